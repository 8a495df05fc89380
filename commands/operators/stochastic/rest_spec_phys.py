"""REST_SPEC_PHYS."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError, counted, listing, warn
from asterlite.stochastic.matrix import NOTABLE
from asterlite.structure.dofs import DofMap

from ...concepts.flow import ModesInFlow
from ...concepts.modal_result import KINEMATIC_FIELDS
from ...concepts.modes import ComplexModes, Modes, Shapes
from ...concepts.stochastic import SpectralDensities
from ...syntax import (
    TITRE,
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    Text,
    When,
    at_least_one,
    at_most_one,
    command,
    exactly_one,
    given,
)
from ..shared.modal_spectra import SPEED, chosen_modes, speed_rank, warn_of_another_speed
from ..shared.selection import CELLS, NODES, listed_cells
from .places import dofs_named, static_records

_IN_CELLS = ("EFGE_ELNO", "SIPO_ELNO")


@command(
    at_least_one("BASE_ELAS_FLUI", "MODE_MECA"),
    When(given("BASE_ELAS_FLUI"), SPEED),
    NODES,
    CELLS,
    exactly_one("NOEUD", "GROUP_NO"),
    at_most_one("MAILLE", "GROUP_MA"),
    at_most_one("NUME_ORDRE", "BANDE"),
    TITRE,
    INTE_SPEC_GENE=Instance("That of the modal coordinates.", of=SpectralDensities, required=True),
    MODE_MECA=Instance("The modes, with the field asked for.", of=(Modes, ComplexModes)),
    BASE_ELAS_FLUI=Instance("Or modes in a flow.", of=ModesInFlow),
    NUME_ORDRE=Integer("The modes to count; by default, those of the matrix.", many=True),
    BANDE=Real("Or the frequencies between which they lie.", count=2),
    TOUT_ORDRE=Flag("All, as by default.", inert=True),
    NOM_CHAM=Choice(
        "The field. One in cells needs a cell for each node.",
        among=(*KINEMATIC_FIELDS, *_IN_CELLS, "FORC_NODA"),
        unsupported="SIGM_ELNO",
        required=True,
    ),
    NOM_CMP=Text("The component at each node, or at all.", many=True, required=True),
    MODE_STAT=Instance("The static modes of the supports that move, with that field.", of=Modes),
    EXCIT=Factor(
        "Those supports; by default, the matrix's.",
        NODES,
        exactly_one("NOEUD", "GROUP_NO"),
        NOM_CMP=Text("The dof at each.", many=True, required=True),
    ),
    MOUVEMENT=Choice(
        "The whole motion, that of the modes, or that of the static modes.",
        among="ABSOLU RELATIF DIFFERENTIEL",
        default="ABSOLU",
    ),
    OPTION=Choice(
        "Whether to give the cross terms between places; then whether to count those between modes and "
        "supports.",
        among="DIAG_DIAG DIAG_TOUT TOUT_DIAG TOUT_TOUT",
        default="DIAG_DIAG",
    ),
)
def REST_SPEC_PHYS(keywords: Keywords) -> SpectralDensities:
    """The spectral matrix of a field at some nodes, two-sided and per hertz, from that of the modes."""
    spectra, base = keywords.INTE_SPEC_GENE, keywords.BASE_ELAS_FLUI
    if base:
        warn_of_another_speed(spectra, base.speeds[speed_rank(keywords)])
    source: Shapes = keywords.MODE_MECA or base.modes
    places = dofs_named(keywords, source.mesh.mesh)
    supports = dofs_named(keywords.EXCIT, source.mesh.mesh) if keywords.EXCIT else list(spectra.supports)
    modes, columns = _coordinates(keywords, source, len(supports))
    transfer = np.zeros((len(places), spectra.matrix.size))
    if keywords.MOUVEMENT != "DIFFERENTIEL":
        with keywords.about("MODE_MECA" if keywords.MODE_MECA else "BASE_ELAS_FLUI"):
            transfer[:, columns] = _values(keywords, modes, places)
    if keywords.MOUVEMENT == "DIFFERENTIEL" or (supports and keywords.MOUVEMENT == "ABSOLU"):
        transfer[:, _support_columns(keywords, supports)] = _of_supports(keywords, source, supports, places)

    physical, modal = (word == "DIAG" for word in keywords.OPTION.split("_"))
    matrix = spectra.matrix.through(transfer, None, physical)
    if modal and not spectra.matrix.is_diagonal:
        whole, independent = matrix, spectra.matrix.part(np.arange(spectra.matrix.size), diagonal=True)
        matrix = independent.through(transfer, None, physical)
        _warn_of_cross_terms(
            *(np.trapezoid(each.powers(), matrix.frequencies, axis=0) for each in (matrix, whole))
        )
    elif not modal and spectra.matrix.is_diagonal and spectra.modes is not None and spectra.matrix.size > 1:
        warn(
            "INTE_SPEC_GENE has no cross terms for this OPTION to count: it was computed with OPTION='DIAG'."
        )
    if order := _missing_derivative(keywords):
        matrix = replace(
            matrix, terms=matrix.terms * (2 * np.pi * matrix.frequencies[:, None]) ** (2 * order)
        )
    return SpectralDensities(matrix, tuple(places))


def _coordinates(keywords: Keywords, source: Shapes, supports: int) -> tuple[Shapes, Integers]:
    """The modes to count, and the rank of each among the matrix's signals."""
    spectra, records = keywords.INTE_SPEC_GENE, chosen_modes(keywords, source)
    if spectra.modes is None:  # the deck's own matrix, whose signals are in the order of the modes
        if supports + len(records) != spectra.matrix.size:
            raise keywords.error(
                "INTE_SPEC_GENE",
                f"has {counted(spectra.matrix.size, 'signal')}, for {counted(supports, 'support')} and "
                f"{counted(len(records), 'mode')}.",
            )
        return source.take(records), supports + np.arange(len(records))
    own, numbers = spectra.modes.parameters["NUME_ORDRE"], source.parameters["NUME_ORDRE"]
    if not keywords.given("NUME_ORDRE", "BANDE"):
        with keywords.about("INTE_SPEC_GENE"):
            records = source.find_records("NUME_ORDRE", own)
    if not (is_known := np.isin(numbers[records], own)).all():
        warn(f"INTE_SPEC_GENE has no response for the modes {listing(numbers[records][~is_known])}.")
    modes = source.take(records[is_known])
    ranks = spectra.modes.find_records("NUME_ORDRE", modes.parameters["NUME_ORDRE"])
    if not np.array_equal(modes.shapes, spectra.modes.shapes[:, ranks]):
        raise keywords.error("INTE_SPEC_GENE", "this lies on other modes, or on the same with another norm.")
    return modes, len(spectra.supports) + ranks


def _support_columns(keywords: Keywords, supports: list[tuple[str, str]]) -> list[int]:
    spectra = keywords.INTE_SPEC_GENE
    if spectra.modes is None:
        return list(range(len(supports)))
    if sorted(supports) != sorted(spectra.supports):
        known = listing(" ".join(each) for each in spectra.supports)
        raise keywords.error("EXCIT", f"must name the supports that DYNA_ALEA_MODAL moved: {known}.")
    return [spectra.supports.index(each) for each in supports]


def _of_supports(
    keywords: Keywords, source: Shapes, supports: list[tuple[str, str]], places: list[tuple[str, str]]
) -> Floats:
    static = keywords.MODE_STAT
    if not supports:
        raise keywords.error("MOUVEMENT", "no support moves, so there is no such motion.")
    if static is None or static.mesh is not source.mesh:
        raise keywords.error(
            "MODE_STAT", "give the supports' static modes, on the same mesh; or MOUVEMENT='RELATIF'."
        )
    if not keywords.INTE_SPEC_GENE.resolves_supports:
        warn(
            "The supports' motion is an integral of their spectrum. It is steep at low frequencies, and "
            "grows without bound if that spectrum reaches 0 Hz. Here its variance depends on the frequencies "
            "chosen. Start the spectrum higher, take the default frequencies, or give MOUVEMENT='RELATIF'."
        )
    with keywords.about("MODE_STAT"):
        return _values(keywords, static.take(static_records(static, supports)), places)


def _values(keywords: Keywords, shapes: Shapes, places: list[tuple[str, str]]) -> Floats:
    """(places, shapes)."""
    name, mesh = "DEPL" if keywords.NOM_CHAM in KINEMATIC_FIELDS else keywords.NOM_CHAM, shapes.mesh.mesh
    if name not in shapes.fields:
        raise InputError(f"these shapes have no {name}. Compute it on them first, by CALC_CHAMP.")
    series, nodes = shapes.series(name), mesh.find_nodes([node for node, _ in places])
    layout, points = series.layout, nodes
    if not isinstance(layout, DofMap):
        if len(cells := listed_cells(keywords, mesh)) != len(nodes):
            raise keywords.error("MAILLE", f"{name} needs a cell for each of the {len(nodes)} nodes.")
        points = np.zeros(len(nodes), int)
        for rank, (cell, node) in enumerate(zip(cells, nodes, strict=True)):
            if not len(found := np.flatnonzero((layout.cells == cell) & (layout.nodes == node))):
                raise keywords.error(
                    "MAILLE", f"{name} has no value at {places[rank][0]} in cell {mesh.cell_names[cell]}."
                )
            points[rank] = found[0]
    with keywords.about("NOM_CMP"):
        positions = layout.index[points, [layout.column(component) for _, component in places]]
    if (positions < 0).any():
        raise keywords.error("NOM_CMP", f"{name} has no value for {' '.join(places[positions.argmin()])}.")
    if len(set(zip(places, positions, strict=True))) > len(set(places)):
        warn(
            "A node and a component come in several cells. Where they name a signal, it is the first.",
            "same names",
        )
    return series.history(positions).real.T


def _missing_derivative(keywords: Keywords) -> int:
    """How many times to differentiate. As in code_aster, only the response to a flow is."""
    own = keywords.INTE_SPEC_GENE.derivative
    wanted = KINEMATIC_FIELDS.index(keywords.NOM_CHAM) if keywords.NOM_CHAM in KINEMATIC_FIELDS else 0
    if own is None and keywords.INTE_SPEC_GENE.modes is not None:
        raise keywords.error(
            "INTE_SPEC_GENE", "these are forces on the modes. DYNA_SPEC_MODAL gives their response."
        )
    if (keywords.BASE_ELAS_FLUI or keywords.INTE_SPEC_GENE.speed is not None) and not own:
        return wanted
    if own not in (None, wanted):
        warn(
            f"The modal response is of {KINEMATIC_FIELDS[own]}, and nothing is differentiated or integrated "
            f"here. For {keywords.NOM_CHAM}, give DERIVATION={wanted} in the REPONSE of DYNA_ALEA_MODAL."
        )
    return 0


def _warn_of_cross_terms(without: Floats, whole: Floats) -> None:
    acts = whole > 1e-12 * whole.max()
    errors = without[acts] / whole[acts] - 1
    if len(errors) and abs(worst := errors[np.abs(errors).argmax()]) > NOTABLE:
        warn(
            f"This OPTION leaves out the cross terms between modes and supports, which changes a variance by "
            f"{worst:+.0%}. 'DIAG_TOUT' counts them."
        )
