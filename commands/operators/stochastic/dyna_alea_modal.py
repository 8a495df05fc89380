"""DYNA_ALEA_MODAL."""

from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import counted, warn
from asterlite.stochastic.grids import even_grid, for_power_laws, resonance_grid
from asterlite.stochastic.matrix import SpectralMatrix, warn_if_extended
from asterlite.stochastic.response import Oscillators, resolves_integral, under_forces, under_support_motion

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import ComplexModes, Modes, Shapes
from ...concepts.stochastic import Key, SpectralDensities
from ...syntax import (
    INFO,
    TITRE,
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    Size,
    Text,
    When,
    at_most_one,
    command,
    equals,
    exactly_one,
    given,
    together,
)
from ..shared.damping import repeated_to, warn_if_critical
from ..shared.modal_spectra import TERMS, chosen_modes, oscillators_of
from ..shared.selection import NODES
from ..shared.vectors import on_dofs_of
from .places import dofs_named, static_records

_DERIVATION: dict[str, Any] = {"at_least": 0, "at_most": 2, "default": 0}


@command(
    INFO,
    TITRE,
    BASE_MODALE=Factor(
        "The modes.",
        exactly_one("NUME_ORDRE", "BANDE"),
        exactly_one("AMOR_UNIF", "AMOR_REDUIT"),
        MODE_MECA=Instance(
            "Real ones; of complex ones, the real parts.", of=(Modes, ComplexModes), required=True
        ),
        NUME_ORDRE=Integer("Those to use.", many=True),
        BANDE=Real("Or the frequencies between which they lie.", count=2),
        AMOR_UNIF=Real("One damping ratio for all.", above=0),
        AMOR_REDUIT=Real("Or one for each; the last serves for the rest.", above=0, many=True),
        required=True,
    ),
    MODE_STAT=Instance("The static modes of the supports that move.", of=Modes),
    EXCIT=Factor(
        "The random loads.",
        exactly_one("NUME_ORDRE_I", "NOEUD_I"),
        together("NOEUD_I", "NOM_CMP_I"),
        When(equals("MODAL", "NON"), NODES, exactly_one("NOEUD", "GROUP_NO", "CHAM_NO")),
        When(
            given("NOEUD", "GROUP_NO"),
            NOM_CMP=Text("The dof at each node, or at all.", many=True, required=True),
        ),
        at_most_one("NOEUD", "GROUP_NO"),
        INTE_SPEC=Instance(
            "Their spectral matrix, two-sided and per hertz.", of=SpectralDensities, required=True
        ),
        NUME_ORDRE_I=Integer("Its signals, by their numbers: one for each node, field or mode.", many=True),
        NOEUD_I=Text("Or by their nodes.", many=True),
        NOM_CMP_I=Text("And their components.", many=True),
        CHAM_NO=Instance(
            "In place of nodes: forces that a signal multiplies.", of=NodalField, role=roles.FORCE, many=True
        ),
        GRANDEUR=Choice(
            "At nodes, whether the signals are motions of supports, or forces.",
            among="DEPL_R EFFO",
            unsupported="SOUR_DEBI_VOLU SOUR_DEBI_MASS SOUR_PRESS SOUR_FORCE",
            default="DEPL_R",
        ),
        DERIVATION=Integer(
            "0, 1 or 2 if those motions are displacements, velocities or accelerations.", **_DERIVATION
        ),
        MODAL=Flag("Whether the signals are forces on the modes themselves.", default="NON"),
        OPTION=TERMS,
        NUME_VITE_FLUI=Integer("A matrix is for one speed.", inert=True),
        required=True,
    ),
    REPONSE=Factor(
        "The response. By default, its frequencies crowd round each mode.",
        together("FREQ_MIN", "FREQ_MAX"),
        DERIVATION=Integer("0, 1 or 2 for displacements, velocities or accelerations.", **_DERIVATION),
        OPTION=TERMS,
        FREQ_MIN=Real("The first of evenly spaced frequencies.", at_least=0),
        FREQ_MAX=Real("The last.", above=0),
        PAS=Real("Their step; by default, a hundredth of the range.", above=0),
        FREQ_EXCIT=Choice(
            "Whether the default ones include the loads' own.", among="AVEC SANS", default="AVEC"
        ),
        NB_POIN_MODE=Size("The fewest of them round each mode.", at_least=2, bytes=500, default=50),
        implied=True,
    ),
)
def DYNA_ALEA_MODAL(keywords: Keywords) -> SpectralDensities:
    """The spectral matrix of the modal coordinates, under random forces or a random motion of the supports.

    Spectra are two-sided and per hertz. The signals are numbered from 1: the supports, then the modes.
    """
    basis, excitation, response = keywords.BASE_MODALE, keywords.EXCIT, keywords.REPONSE
    modes = basis.MODE_MECA.take(chosen_modes(basis, basis.MODE_MECA))
    oscillators, loads = _oscillators(basis, modes), _loads(excitation)
    grid, diagonal = _grid(response, oscillators, loads), response.OPTION == "DIAG"
    supports, derivative, is_resolved = [], response.DERIVATION, True
    if excitation.MODAL or excitation.CHAM_NO or excitation.GRANDEUR == "EFFO":
        forces = _modal_forces(excitation, modes, loads.size)
        matrix = under_forces(oscillators, forces, loads, grid, derivative, diagonal)
    else:
        supports, derivative = dofs_named(excitation, modes.mesh.mesh), derivative - excitation.DERIVATION
        _check_count(excitation, len(supports), loads.size, "node")
        if derivative < 0:  # the supports' own spectrum is then steep at low frequencies
            grid = for_power_laws(grid) if response.FREQ_MIN is None else grid
            is_resolved = resolves_integral(loads, grid, derivative)
        inertias = _inertias(keywords, modes, supports)
        matrix = under_support_motion(oscillators, inertias, loads, grid, derivative, diagonal)
    warn_if_extended("The loads' spectrum", loads.frequencies, grid, matrix.powers())
    keys = tuple(range(1, matrix.size + 1))
    return SpectralDensities(matrix, keys, modes, tuple(supports), response.DERIVATION, is_resolved)


def _oscillators(basis: Keywords, modes: Shapes) -> Oscillators:
    dampings = repeated_to(len(modes), basis.AMOR_REDUIT or [basis.AMOR_UNIF])
    warn_if_critical(dampings.max())
    with basis.about("MODE_MECA"):
        oscillators = oscillators_of(modes, modes.parameter("FREQ"), dampings)
    if (is_free := ~(oscillators.frequencies > 1e-6 * oscillators.frequencies.max())).any():
        raise basis.error(
            "MODE_MECA",
            f"mode {oscillators.numbers[is_free][0]} has no frequency, and so no steady response. Leave it "
            "out.",
        )
    return oscillators


def _loads(excitation: Keywords) -> SpectralMatrix:
    keys: list[Key] = list(excitation.NUME_ORDRE_I)
    if excitation.NOEUD_I:
        if len(excitation.NOM_CMP_I) != len(excitation.NOEUD_I):
            raise excitation.error(
                "NOM_CMP_I", f"takes one for each of the {len(excitation.NOEUD_I)} of NOEUD_I."
            )
        keys = list(zip(excitation.NOEUD_I, excitation.NOM_CMP_I, strict=True))
    with excitation.about(excitation.given("NUME_ORDRE_I", "NOEUD_I")[0]):
        ranks = np.array([excitation.INTE_SPEC.rank(key) for key in keys])
    return excitation.INTE_SPEC.matrix.part(ranks, excitation.OPTION == "DIAG")


def _grid(response: Keywords, oscillators: Oscillators, loads: SpectralMatrix) -> Floats:
    if response.FREQ_MIN is None:
        own = loads.frequencies[(loads.frequencies >= 0) & (response.FREQ_EXCIT == "AVEC")]
        if response.PAS:
            own = np.append(own, even_grid(0.0, 2 * oscillators.frequencies.max(), response.PAS))
        return resonance_grid(oscillators.frequencies, oscillators.dampings, response.NB_POIN_MODE, own)
    if (span := response.FREQ_MAX - response.FREQ_MIN) <= 0:
        raise response.error("FREQ_MAX", "must be above FREQ_MIN.")
    grid = even_grid(response.FREQ_MIN, response.FREQ_MAX, response.PAS or span / 100)
    oscillators.warn_if_coarse(grid, "Give such a PAS, or leave out FREQ_MIN and FREQ_MAX.")
    natural = oscillators.frequencies
    is_driven = np.interp(natural, loads.frequencies, loads.powers().sum(axis=1), left=0, right=0) > 0
    if (is_left_out := is_driven & (natural != natural.clip(grid[0], grid[-1]))).any():
        warn(
            f"The loads drive mode {oscillators.numbers[is_left_out][0]}, at {natural[is_left_out][0]:.4g} "
            "Hz. That is not between FREQ_MIN and FREQ_MAX, so variances leave out its peak."
        )
    return grid


def _modal_forces(excitation: Keywords, modes: Shapes, signals: int) -> Floats:
    """(modes, signals)."""
    if excitation.given("DERIVATION") and excitation.DERIVATION:
        warn("The DERIVATION of EXCIT has no effect on forces.")
    if excitation.MODAL:
        if excitation.GRANDEUR != "EFFO":
            raise excitation.unsupported("GRANDEUR", "with MODAL='OUI', asterlite takes forces: give 'EFFO'.")
        _check_count(excitation, len(modes), signals, "mode")
        return np.eye(len(modes))
    if fields := excitation.CHAM_NO:
        _check_count(excitation, len(fields), signals, "field")
        with excitation.about("CHAM_NO"):
            forces = np.array([on_dofs_of(modes, each.mesh, each.layout, each.values) for each in fields])
        return (forces @ modes.shapes.real).T
    mesh, places = modes.mesh.mesh, dofs_named(excitation, modes.mesh.mesh)
    _check_count(excitation, len(places), signals, "node")
    with excitation.about("NOM_CMP"):
        dofs = [modes.dofs.dof(mesh.find_nodes([node])[0], component) for node, component in places]
    if not (forces := modes.shapes.real[dofs].T).any():
        warn("No mode moves the dofs on which these forces act, so the response is zero.")
    return forces


def _inertias(keywords: Keywords, modes: Shapes, supports: list[tuple[str, str]]) -> Floats:
    """ΦᵀMΨ."""
    static, mass = keywords.MODE_STAT, modes.origin.mass
    if static is None:
        raise keywords.error(
            "MODE_STAT",
            "missing; by default the signals move supports. For forces, give GRANDEUR='EFFO' in EXCIT.",
        )
    if not isinstance(mass, AssembledMatrix):
        raise keywords.BASE_MODALE.error("MODE_MECA", "these modes were not computed from an assembled mass.")
    with keywords.about("MODE_STAT"):
        shapes = on_dofs_of(mass, static.mesh, static.dofs, static.shapes.T[static_records(static, supports)])
    return modes.shapes.real.T @ (mass.values @ shapes.T)


def _check_count(excitation: Keywords, count: int, signals: int, what: str) -> None:
    if count != signals:
        name = excitation.given("NUME_ORDRE_I", "NOEUD_I")[0]
        raise excitation.error(name, f"has {counted(signals, 'signal')}, for {counted(count, what)}.")
