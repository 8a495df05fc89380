"""PROJ_SPEC_BASE."""

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError, UnsupportedError, listing, warn
from asterlite.flow.given_forces import cross_spectra_on_modes, point_forces, shape_coordinates
from asterlite.flow.turbulence import modal_force_spectra
from asterlite.stochastic.matrix import SpectralMatrix, check_room, warn_if_extended

from ...concepts.flow import ModesInFlow, Turbulence
from ...concepts.modes import Modes
from ...concepts.stochastic import SpectralDensities
from ...syntax import (
    TITRE,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    at_most_one,
    command,
    exactly_one,
    given,
    inert,
    unsupported,
)
from ..shared.modal_spectra import SPEED, TERMS, modes_within, speed_rank, warn_if_not_positive
from ..shared.selection import CELLS, EVERYWHERE, selected_cells
from ..shared.tubes import profile_of
from .shapes import motion_at


@command(
    exactly_one("BASE_ELAS_FLUI", "MODE_MECA"),
    When(given("BASE_ELAS_FLUI"), SPEED),
    EVERYWHERE,
    CELLS,
    at_most_one("TOUT", "GROUP_MA", "MAILLE"),
    unsupported("CHAM_NO"),
    inert("MODELE_INTERFACE VECT_X VECT_Y ORIG_AXE", "For pressures on surfaces."),
    TITRE,
    SPEC_TURB=Instance(
        "The forces, which are independent and add up.", of=Turbulence, many=True, required=True
    ),
    BASE_ELAS_FLUI=Instance("Modes in a flow. Only those within the frequencies are kept.", of=ModesInFlow),
    MODE_MECA=Instance("Or plain modes, for forces that do not depend on a flow.", of=Modes),
    FREQ_INIT=Real("The first frequency.", at_least=0, required=True),
    FREQ_FIN=Real("The last.", above=0, required=True),
    NB_POIN=Integer("How many, evenly spaced.", at_least=2, required=True),
    TOUT_CMP=Flag(
        "Whether the forces of a zone act along X, Y and Z, or along the flow's NOM_CMP.", default="OUI"
    ),
    OPTION=TERMS,
)
def PROJ_SPEC_BASE(keywords: Keywords) -> SpectralDensities:
    """The spectral matrix of a flow's forces on modes, two-sided and per hertz.

    Each signal has the number of its mode.
    """
    if keywords.FREQ_FIN <= keywords.FREQ_INIT:
        raise keywords.error("FREQ_FIN", "must be above FREQ_INIT.")
    modes = keywords.MODE_MECA or _modes_in_band(keywords)
    check_room(keywords.NB_POIN, len(modes))
    grid = np.linspace(keywords.FREQ_INIT, keywords.FREQ_FIN, keywords.NB_POIN)
    with keywords.about("SPEC_TURB"):
        total = sum(_projected(keywords, each, modes, grid) for each in keywords.SPEC_TURB)
    matrix = SpectralMatrix.of(grid, np.asarray(total), keywords.OPTION == "DIAG")
    if any(each.kind == "SPEC_CORR_CONV_3" for each in keywords.SPEC_TURB):
        warn_if_not_positive(matrix)
    follows_flow = any("profile" in each.values for each in keywords.SPEC_TURB)
    speed = float(keywords.BASE_ELAS_FLUI.speeds[speed_rank(keywords)]) if follows_flow else None
    return SpectralDensities(matrix, tuple(modes.parameters["NUME_ORDRE"].tolist()), modes, speed=speed)


def _modes_in_band(keywords: Keywords) -> Modes:
    base: ModesInFlow = keywords.BASE_ELAS_FLUI
    frequencies = base.frequencies[speed_rank(keywords)]
    frequencies = np.where(np.isnan(frequencies), base.modes.parameters["FREQ"], frequencies)
    records = modes_within(keywords, "FREQ_FIN", frequencies, keywords.FREQ_INIT, keywords.FREQ_FIN)
    if (is_below := frequencies < keywords.FREQ_INIT).any():
        warn(f"Modes below FREQ_INIT get no force: {listing(base.numbers[is_below])}.")
    return base.modes.take(records)


def _projected(keywords: Keywords, turbulence: Turbulence, modes: Modes, grid: Floats) -> Numbers:
    values = turbulence.values
    if "profile" in values:
        return _on_zone(keywords, turbulence, modes, grid)
    if "terms" in values:
        mesh = modes.mesh.mesh
        cells = selected_cells(keywords, mesh, all_by_default=True)
        if not len(cells := cells[mesh.cell_dimensions[cells] > 0]):
            raise InputError("none of the cells given is a segment.")
        ends = mesh.cell_nodes(cells, "SEG2")
        shapes = motion_at(modes, ends.ravel())[:, :3].reshape(len(modes), 3, -1, 2)
        terms = [(first, second, function.at) for first, second, function in values["terms"]]
        return cross_spectra_on_modes(terms, mesh.coordinates[ends], shapes, grid)
    signals = values["spectra"].matrix
    forces = signals.through(_of_signals(turbulence, modes), grid, diagonal=False)
    warn_if_extended(f"The spectrum of {turbulence.kind}", signals.frequencies, grid, forces.powers())
    return forces.at()


def _on_zone(keywords: Keywords, turbulence: Turbulence, modes: Modes, grid: Floats) -> Floats:
    base = keywords.BASE_ELAS_FLUI
    if base is None or (tube := base.flow.tube) is None:
        raise InputError(f"{turbulence.kind} needs BASE_ELAS_FLUI, from a flow that has FAISCEAU_TRANS.")
    if keywords.given("GROUP_MA", "MAILLE"):
        warn(f"{turbulence.kind} acts on its whole zone, whatever the cells given.")
    profile = profile_of(turbulence.values["profile"], tube.abscissae)
    if (zone := next((each for each in tube.zones if np.array_equal(each.profile, profile)), None)) is None:
        raise InputError("its PROF_VITE_FLUI is that of no zone of DEFI_FLUI_STRU.")
    shapes = motion_at(modes, tube.nodes)[:, slice(3) if keywords.TOUT_CMP else [base.flow.axis]]
    return modal_force_spectra(
        tube, zone, turbulence.values["spectrum"], base.speeds[speed_rank(keywords)], shapes, grid
    )


def _of_signals(turbulence: Turbulence, modes: Modes) -> Floats:
    """(modes, signals): the modal forces of each."""
    values, model = turbulence.values, turbulence.values["model"]
    if model.mesh is not modes.mesh:
        raise InputError("its MODELE is on another mesh than the modes.")
    nodes = np.flatnonzero(model.dofs.present.any(axis=1))
    points = model.mesh.mesh.coordinates[nodes]
    extents = np.ptp(points, axis=0)
    if np.sort(extents)[1] > 1e-6 * extents.max() or not extents.any():
        raise UnsupportedError(
            f"{turbulence.kind} needs a straight tube along {listing(axis[1] for axis in TRANSLATIONS)}."
        )
    axis = int(extents.argmax())
    if turbulence.kind == "SPEC_EXCI_POINT":
        is_moment = np.array(values["natures"]) == "MOMENT"
        return point_forces(motion_at(modes, values["nodes"]), axis, is_moment, np.radians(values["angles"]))
    order = np.argsort(points[:, axis])
    along = points[order, axis] - model.mesh.mesh.coordinates[values["node"], axis]
    curves = [[function.curve for function in pair] for pair in values["shapes"]]
    return shape_coordinates(motion_at(modes, nodes[order]), axis, along, curves)
