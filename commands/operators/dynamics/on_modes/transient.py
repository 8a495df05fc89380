"""DYNA_VIBRA for a transient on generalized coordinates."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import warn
from asterlite.system.damping import with_modal_damping
from asterlite.system.system import System
from asterlite.transient.on_modes.integrate import integrate_on_modes
from asterlite.transient.on_modes.problem import ModalProblem
from asterlite.transient.on_modes.schemes.scheme import ModalScheme
from asterlite.transient.records import RecordedStates, Sampling
from asterlite.transient.run import Start

from ....concepts import roles
from ....concepts.generalized import GeneralizedMatrix, GeneralizedNumbering, GeneralizedVector
from ....concepts.modal_result import KINEMATIC_FIELDS, AddedMotion, ModalTransient
from ....concepts.transient import LinkedTransient, LinkHistory
from ....syntax import Block, Choice, Factor, Instance, Integer, Keywords, Real, excludes, unsupported
from ...links import contact_warnings
from ...links.flexibility import VERI_CHOC, check_basis
from ...links.placement import place_links
from ...links.printing import IMPRESSION, print_links
from ...links.relations import COMPORTEMENT
from ...shared import archiving
from ...shared.damping import DAMPING_RATIOS, damped_on_modes
from ...shared.matrices import read_matrices
from ...shared.supports import warn_if_unheld
from ...shared.vectors import check_real, check_result_basis, coordinates_of
from .. import timing
from ..restart import check_same_links, continued_on_modes, is_continued
from ..scheme_keywords import ON_MODES, scheme_factor
from .loads import MODAL_LOADS, modal_excitation
from .verification import check_modal_step

ON_MODES_KEYWORDS = Block(
    timing.INCREMENT,
    MODAL_LOADS,
    COMPORTEMENT,
    VERI_CHOC,
    IMPRESSION,
    unsupported("MATR_GYRO MATR_RIGY ACCE_ROTA COUPLAGE_EDYOS BASE_ELAS_FLUI NUME_VITE_FLUI ROTOR_FISS"),
    MATR_MASS=Instance("The generalized mass.", of=GeneralizedMatrix, role=roles.MASS, required=True),
    MATR_RIGI=Instance(
        "The generalized stiffness.", of=GeneralizedMatrix, role=roles.STIFFNESS, required=True
    ),
    MATR_AMOR=Instance("The generalized damping.", of=GeneralizedMatrix, role=roles.DAMPING),
    AMOR_MODAL=Factor("Damping by mode, if there is no MATR_AMOR.", DAMPING_RATIOS),
    SCHEMA_TEMPS=scheme_factor(tuple(ON_MODES)),
    RESULTAT=Instance("As reuse: the result of ETAT_INIT, to which records are added.", of=ModalTransient),
    ETAT_INIT=Factor(
        "The initial state, by default at rest.",
        timing.restart_keywords(ModalTransient),
        excludes("RESULTAT", "DEPL", "VITE"),
        DEPL=Instance(
            "The displacement, projected with TYPE_VECT='DEPL'.", of=GeneralizedVector, role=roles.MOTION
        ),
        VITE=Instance(
            "The velocity, projected with TYPE_VECT='VITE'.", of=GeneralizedVector, role=roles.MOTION
        ),
    ),
    ARCHIVAGE=Factor(
        "The records to keep, besides the first and the last. A step is cut to meet an instant.",
        archiving.KEPT_INSTANTS,
        PAS_ARCH=Integer("Steps between records, instants or not; 0 for none.", at_least=0, default=1),
        implied=True,
    ),
    TRAITEMENT_NONL=Choice(
        "With IMPLICITE, NEWMARK and ITMI iterate on the forces at the end of each step.",
        among="EXPLICITE IMPLICITE",
        default="EXPLICITE",
    ),
    VITESSE_VARIABLE=Choice("For rotors.", among="NON", unsupported="OUI"),
    VITE_ROTA=Real("For rotors: only 0 is supported."),
)


def transient_on_modes(keywords: Keywords) -> LinkedTransient:
    if keywords.VITE_ROTA:
        raise keywords.unsupported("VITE_ROTA", "asterlite does not support rotors.")
    numbering = keywords.MATR_MASS.numbering
    basis, first = numbering.basis, timing.start_time(keywords)
    end, step = _end_and_step(keywords.INCREMENT, first)
    check_real(keywords, "MATR_MASS", "MATR_RIGI", "MATR_AMOR")
    origin = read_matrices(keywords)
    system = _damped(keywords, origin.system, numbering)
    excitation, added = modal_excitation(keywords, origin, system, np.array([first, end]))
    placed = place_links(keywords.COMPORTEMENT, basis.mesh.mesh, system)
    problem = ModalProblem(excitation, tuple(each.link for each in placed))
    scheme, histories = _scheme(keywords, step), [each.history for each in placed]

    contact_warnings.check_placements(placed, problem)
    if not any(contact_warnings.holds(link.law) for link in problem.links):
        warn_if_unheld(keywords, basis.origin.stiffness, has_stops=bool(placed))
    check_modal_step(keywords, problem, scheme, step)
    if keywords.VERI_CHOC:
        check_basis(keywords.VERI_CHOC, basis, problem)

    start = _start(keywords, first, histories)
    sampling = Sampling(keywords.ARCHIVAGE.PAS_ARCH, archiving.kept_instants(keywords.ARCHIVAGE))
    with archiving.advising_on_memory(keywords):
        records = integrate_on_modes(problem, scheme, start, end, step, sampling)
    result = _result(records, numbering, added, histories)

    archiving.warn_if_cut_short(records, end, "PAS_ARCH")
    contact_warnings.check_default_clearances(placed, result.links)
    contact_warnings.check_directions(problem, result.links)
    if keywords.IMPRESSION:
        print_links(keywords.IMPRESSION, result, basis, problem)
    if is_continued(keywords) and (restart := timing.restart_record(keywords)):
        return continued_on_modes(keywords.ETAT_INIT.RESULTAT, result, restart[1])
    return result


def _scheme(keywords: Keywords, step: float) -> ModalScheme:
    name, implicit = keywords.SCHEMA_TEMPS.SCHEMA, keywords.TRAITEMENT_NONL == "IMPLICITE"
    scheme = ON_MODES[name](keywords.SCHEMA_TEMPS, step, implicit)
    if implicit and not scheme.iterate:
        warn(
            f"{name} is explicit, so TRAITEMENT_NONL='IMPLICITE' has no effect. NEWMARK and ITMI can iterate."
        )
    if scheme.limits and scheme.limits.adaptive:
        timing.check_adaptive_increment(keywords)
    return scheme


def _end_and_step(increment: Keywords, first: float) -> tuple[float, float]:
    if increment.PAS is not None:
        return timing.end_time(increment, first), increment.PAS
    instants, steps = timing.listed_instants(increment, first), np.diff(increment.LIST_INST.values)
    if np.ptp(steps) > 1e-4 * steps.mean():
        raise increment.error(
            "LIST_INST",
            f"on modes the instants must be evenly spaced, and these steps go from {steps.min():g} to "
            f"{steps.max():g}. To change the step, continue the run with ETAT_INIT.",
        )
    last = (
        instants[-1]
        if increment.INST_FIN is None
        else min(increment.INST_FIN, increment.LIST_INST.values[-1])
    )
    return float(last), float(steps.mean())


def _damped(keywords: Keywords, system: System, numbering: GeneralizedNumbering) -> System:
    """As in code_aster, modes that are kept diagonal bring their own ratios, if nothing else is given."""
    own = numbering.basis.parameters.get("AMOR_REDUIT")
    if numbering.diagonal and own is not None and not keywords.given("MATR_AMOR", "AMOR_MODAL"):
        return with_modal_damping(system, np.nan_to_num(own))
    return damped_on_modes(keywords, system)


def _start(keywords: Keywords, time: float, links: list[LinkHistory]) -> Start:
    state, mass, restart = keywords.ETAT_INIT, keywords.MATR_MASS, timing.restart_record(keywords)
    if state is None:
        return Start(time)
    if restart is None:
        check_real(state, "DEPL", "VITE")
        given = {name: coordinates_of(state, name, mass) for name in state.given("DEPL", "VITE")}
        return Start(time, given.get("DEPL"), given.get("VITE"))
    earlier, record, numbering = state.RESULTAT, restart[1], mass.numbering
    with state.about("RESULTAT"):
        check_result_basis(earlier, numbering)
    if is_continued(keywords):
        check_same_links(earlier, links)
    # As in code_aster, a field that the result lacks is zero, even the acceleration.
    q, v, a = (
        earlier.coordinates[name][record] if name in earlier.coordinates else np.zeros(numbering.size)
        for name in KINEMATIC_FIELDS
    )
    return Start(time, q, v, a, _link_states(getattr(earlier, "links", ()), record, links))


def _link_states(earlier: tuple[LinkHistory, ...], record: int, links: list[LinkHistory]) -> Floats | None:
    """Each link goes on from the first earlier one of the same kind on the same nodes, if there is one."""
    left, states = list(earlier), []
    for link in links:
        same = next(filter(link.same_link_as, left), None)
        states.append(np.zeros(len(link.slots)))
        if same is not None:
            shared = min(len(same.slots), len(link.slots))  # only one rule of friction sums the work of wear
            states[-1][:shared] = same.values[record, :shared]
            left.remove(same)
    return np.concatenate(states) if len(left) < len(earlier) else None


def _result(
    records: RecordedStates,
    numbering: GeneralizedNumbering,
    added: dict[str, tuple[AddedMotion, ...]],
    links: list[LinkHistory],
) -> LinkedTransient:
    widths = [numbering.size] * 3 + [len(link.slots) for link in links]
    blocks = np.split(records.values, np.cumsum(widths[:-1]), axis=1)
    return LinkedTransient(
        parameters={"NUME_ORDRE": records.counts, "INST": records.times, "PTEM": records.steps},
        basis=numbering.basis,
        coordinates=dict(zip(KINEMATIC_FIELDS, blocks, strict=False)),
        added=added,
        links=tuple(replace(link, values=values) for link, values in zip(links, blocks[3:], strict=True)),
    )
