"""CALC_FLUI_STRU."""

from pathlib import Path

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError, SolverError, UnsupportedError, listing, warn
from asterlite.flow.connors import connors_ratios
from asterlite.flow.coupling import Coefficient, CoupledMode, Coupling
from asterlite.flow.tube import NEGLIGIBLE_SHARE, Tube
from asterlite.io.data.spectral_files import read_coefficients

from ...concepts.flow import CoefficientSource, CrossFlow, ModesInFlow
from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import Modes
from ...session import current_session
from ...syntax import (
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    Size,
    at_least_one,
    at_most_one,
    command,
    inert,
)
from ..shared.damping import repeated_to
from ..shared.modal_spectra import chosen_modes
from ..shared.tubes import beams_on_line
from .defi_flui_stru import NOT_PUBLIC
from .shapes import motion_at

_OWN_BUNDLES = 1000  # code_aster keeps the higher numbers for its own
_ADVICE = (
    "Give your own by UNITE_CD, UNITE_CK and TYPE_RESEAU. For Connors' ratio alone, give the damping as "
    "AMOR_REDUIT_CONN, and leave out AMOR_REDUIT and AMOR_UNIF."
)


@command(
    TYPE_FLUI_STRU=Instance("The flow.", of=CrossFlow, required=True),
    BASE_MODALE=Factor(
        "The modes in still fluid.",
        at_least_one("AMOR_REDUIT", "AMOR_UNIF", "AMOR_REDUIT_CONN"),
        at_most_one("AMOR_REDUIT", "AMOR_UNIF"),
        MODE_MECA=Instance(
            "From the matrices of RIGI_FLUI_STRU and MASS_FLUI_STRU.", of=Modes, required=True
        ),
        NUME_ORDRE=Integer("Those to use; by default, all.", many=True),
        AMOR_REDUIT=Real(
            "The damping ratio of each; the last serves for the rest.", at_least=0, below=1, many=True
        ),
        AMOR_UNIF=Real("Or one for all.", at_least=0, below=1),
        AMOR_REDUIT_CONN=Real(
            "Those for Connors' ratio, by default the same. Given alone, no fluid-elastic forces are "
            "computed.",
            above=0,
            below=1,
            many=True,
        ),
        required=True,
    ),
    VITE_FLUI=Factor(
        "The speeds: means over the zones, to which the profiles are scaled. By default, the profiles' own.",
        VITE_MIN=Real("The least.", at_least=0, required=True),
        VITE_MAX=Real("The most.", at_least=0, required=True),
        NB_POIN=Size("How many, evenly spaced. One is half-way.", at_least=1, bytes=1000, required=True),
    ),
    IMPRESSION=Factor("`to_pandas()` gives the values.", inert("PARA_COUPLAGE DEFORMEE"), inert=True),
    STOP_ERREUR=Flag(
        "Whether a mode that is not found at some speed is an error, or a warning.", default="OUI"
    ),
)
def CALC_FLUI_STRU(keywords: Keywords) -> ModesInFlow:
    """The frequency and the damping of a tube's modes at each speed of the flow, and Connors' ratio.

    A warning names any mode that is unstable.
    """
    flow, basis = keywords.TYPE_FLUI_STRU, keywords.BASE_MODALE
    modes, speeds = _modes(basis, flow), _speeds(keywords.VITE_FLUI, flow)
    uniform = () if basis.AMOR_UNIF is None else (basis.AMOR_UNIF,)
    given = basis.AMOR_REDUIT or uniform
    still = modes.parameters["FREQ"], repeated_to(len(modes), given or basis.AMOR_REDUIT_CONN)
    frequencies, dampings = (np.tile(each, (len(speeds), 1)) for each in still)
    base = ModesInFlow(flow, modes, speeds, frequencies, dampings)
    if not flow.is_coupled:
        if flow.connors_constants is not None:
            warn("Connors' ratio needs COUPLAGE='OUI', so it is not computed.")
        return base
    if flow.connors_constants is not None:
        _add_connors(base, basis, repeated_to(len(modes), basis.AMOR_REDUIT_CONN or given))
    elif not given:
        raise basis.error("AMOR_REDUIT_CONN", "needs CSTE_CONNORS in DEFI_FLUI_STRU.")
    if given:
        _couple(base, keywords)
    base.lacks_coefficients = not given
    return base


def _modes(basis: Keywords, flow: CrossFlow) -> Modes:
    modes: Modes = basis.MODE_MECA.take(chosen_modes(basis, basis.MODE_MECA))
    with basis.about("MODE_MECA"):
        if flow.mesh not in (None, modes.mesh):
            raise InputError("these modes are on another mesh than the flow.")
        modes.parameter("MASS_GENE")
        if not (modes.parameter("FREQ") > 1e-6 * modes.parameter("FREQ").max()).all():
            raise InputError("some of these shapes have no frequency. Leave them out, by NUME_ORDRE.")
    materials = getattr(modes.origin.mass, "materials", None)
    if flow.tube and materials is not None and materials.added_densities is None:
        warn(
            "These modes' mass is not that of MASS_FLUI_STRU, so it has the fluids only if RHO includes them."
        )
    return modes


def _speeds(given: Keywords | None, flow: CrossFlow) -> Floats:
    if given is None:
        return np.array([flow.tube.mean_speed() if flow.tube else 0.0])
    if given.NB_POIN == 1:
        return np.array([(given.VITE_MIN + given.VITE_MAX) / 2])
    return np.unique(np.linspace(given.VITE_MIN, given.VITE_MAX, given.NB_POIN))


def _add_connors(base: ModesInFlow, basis: Keywords, dampings: Floats) -> None:
    flow, parameters = base.flow, base.modes.parameters
    assert flow.tube is not None and flow.connors_constants is not None
    if not dampings.all():
        raise basis.error("AMOR_REDUIT_CONN", "missing; Connors' ratio needs a damping above 0.")
    shapes = motion_at(base.modes, flow.tube.nodes)[:, :3]
    base.connors = connors_ratios(
        flow.tube,
        flow.wall_density,
        flow.connors_constants,
        shapes,
        flow.axis,
        parameters["FREQ"],
        dampings,
        parameters["MASS_GENE"],
    )
    _check_tube_mass(flow.tube, flow.wall_density, base.modes)
    if not base.connors.ratios.any():
        warn("No mode moves along the flow's NOM_CMP in a zone, so Connors' ratio is zero.")
    ratios = base.ratios()[-1]
    if (is_unstable := ratios >= 1).any():
        worst = ratios.argmax()
        warn(
            f"By Connors' criterion, mode {base.numbers[worst]} is unstable from a speed of "
            f"{base.speeds[-1] / ratios[worst]:.4g} on, for the least constant. At {base.speeds[-1]:g}, the "
            f"unstable modes are {listing(base.numbers[is_unstable])}."
        )


def _check_tube_mass(tube: Tube, wall_density: float, modes: Modes) -> None:
    """Connors' ratio takes the mass from the flow, and the frequencies from the materials."""
    mass = modes.origin.mass
    if not (isinstance(mass, AssembledMatrix) and mass.model and mass.materials):
        return
    beams, ends = beams_on_line(mass.model)
    lengths = np.ptp(tube.abscissae[ends], axis=1)
    of_modes = tube.wall_area * np.average(mass.materials.of_cells(beams).density, weights=lengths)
    if abs((of_flow := tube.mean(tube.mass_per_length(wall_density))) - of_modes) > 0.05 * of_modes:
        warn(
            f"For Connors' ratio, RHO_TUBE and the flow's densities give a mass per length of {of_flow:.4g}. "
            f"The materials of the modes give {of_modes:.4g}."
        )


def _couple(base: ModesInFlow, keywords: Keywords) -> None:
    flow, modes, mass = base.flow, base.modes, base.modes.origin.mass
    assert flow.tube is not None
    if not isinstance(mass, AssembledMatrix):
        raise keywords.BASE_MODALE.error("MODE_MECA", "these modes were not computed from an assembled mass.")
    with keywords.about("TYPE_FLUI_STRU"):
        coupling = Coupling(flow.tube, [_coefficients(source) for source in flow.sources])
    # As in code_aster, the modal mass is lumped, and is that of the motion along the forces.
    masses = (mass.values @ modes.dofs.uniform(np.eye(3)[flow.axis])) @ modes.shapes**2
    shapes, is_extrapolated = motion_at(modes, flow.tube.nodes)[:, flow.axis], np.zeros(len(modes), bool)
    along = flow.tube.integral(flow.tube.outer_density, shapes, shapes) * flow.tube.outer**2
    for rank in np.flatnonzero(along > NEGLIGIBLE_SHARE * modes.parameters["MASS_GENE"]):
        still = CoupledMode(base.frequencies[0, rank], base.dampings[0, rank])
        found = np.array(coupling.follow(shapes[rank], masses[rank], still, base.speeds))
        base.frequencies[:, rank], base.dampings[:, rank], is_extrapolated[rank] = (
            *found.T[:2],
            found[:, 2].any(),
        )
    if is_extrapolated.any():
        warn(
            f"For the modes {listing(base.numbers[is_extrapolated])}, some reduced speeds are beyond the "
            "coefficients' validity."
        )
    if len(lost := np.argwhere(np.isnan(base.frequencies))):
        speed, number = base.speeds[lost[0, 0]], base.numbers[lost[0, 1]]
        message = f"At a speed of {speed:g}, no frequency of mode {number} agrees with its coefficients"
        if keywords.STOP_ERREUR:
            raise SolverError(f"{message}. They may jump there. STOP_ERREUR='NON' goes on without it.")
        warn(f"{message}, and it has no value there.")
    if len(unstable := np.argwhere(base.dampings < 0)):
        warn(
            f"Mode {base.numbers[unstable[0, 1]]} is unstable at a speed of {base.speeds[unstable[0, 0]]:g}: "
            "its damping is negative. The modes that are unstable at some speed: "
            f"{listing(base.numbers[np.unique(unstable[:, 1])])}."
        )


def _coefficients(source: CoefficientSource | None) -> tuple[Coefficient, Coefficient]:
    if source is None:
        raise InputError(f"fluid-elastic forces need coefficients. {NOT_PUBLIC} {_ADVICE}")
    found, key = [], (1 if source.is_square else 2, source.bundle)
    for unit in source.units:
        try:
            path = current_session().units.to_read(unit if isinstance(unit, int) else Path(unit))
        except InputError as error:
            kind = UnsupportedError if source.bundle > _OWN_BUNDLES else InputError
            raise kind(f"{error.message} {NOT_PUBLIC} {_ADVICE}") from None
        if key not in (blocks := read_coefficients(path)):
            raise InputError(
                f"{path} has no block for the pitch and the bundle {key}. It has {listing(blocks)}."
            )
        found.append(Coefficient(*blocks[key]))
    return found[0], found[1]
