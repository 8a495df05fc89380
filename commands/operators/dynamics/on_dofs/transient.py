"""DYNA_VIBRA for a transient on physical dofs."""

from dataclasses import replace

import numpy as np

from asterlite.errors import listing, warn
from asterlite.transient.on_dofs.integrate import integrate_on_dofs
from asterlite.transient.on_dofs.intervals import Interval, intervals_through, step_ends_near
from asterlite.transient.on_dofs.problem import DofProblem
from asterlite.transient.on_dofs.schemes import DofScheme
from asterlite.transient.records import Sampling
from asterlite.transient.run import Start

from ....concepts import roles
from ....concepts.field import NodalField
from ....concepts.material import MaterialField
from ....concepts.matrix import AssembledMatrix
from ....concepts.modal_result import KINEMATIC_FIELDS
from ....concepts.model import ElementProperties, Model
from ....concepts.result import Origin, Transient
from ....syntax import Block, Choice, Factor, Instance, Integer, Keywords, When, at_least_one, excludes, given
from ...shared import archiving
from ...shared.damping import DAMPED_MODES, dampers_on_dofs
from ...shared.excitation import applied_loads
from ...shared.matrices import read_matrices
from ...shared.supports import support_motion
from ...shared.transients import ENERGIE, continued_on_dofs, warn_if_ringing
from ...shared.vectors import check_real, coordinates_of, on_dofs_of
from .. import timing
from ..restart import is_continued
from ..scheme_keywords import ON_DOFS, scheme_factor
from ..timing import check_step
from .loads import PHYSICAL_LOADS, physical_excitation
from .observation import OBSERVATION, Observer, observations, probe_for
from .result import Archive

_EXPLICIT = ("DIFF_CENTRE", "ADAPT_ORDRE2")

ON_DOFS_KEYWORDS = Block(
    timing.INCREMENT,
    PHYSICAL_LOADS,
    OBSERVATION,
    MATR_MASS=Instance("The mass.", of=AssembledMatrix, role=roles.MASS, required=True),
    MATR_RIGI=Instance(
        "The stiffness, whose supports hold.", of=AssembledMatrix, role=roles.STIFFNESS, required=True
    ),
    MATR_AMOR=Instance("The damping.", of=AssembledMatrix, role=roles.DAMPING),
    MODELE=Instance("The model of the matrices.", of=Model, inert=True),
    CHAM_MATER=Instance("The materials, by default those of the matrices.", of=MaterialField),
    CARA_ELEM=Instance("The sections, by default those of the matrices.", of=ElementProperties),
    AMOR_MODAL=Factor("Damping by mode, added as an explicit force.", DAMPED_MODES),
    SCHEMA_TEMPS=scheme_factor(tuple(ON_DOFS)),
    RESULTAT=Instance("As reuse: the result of ETAT_INIT, to which records are added.", of=Transient),
    ETAT_INIT=Factor(
        "The initial state. Without it all is zero, even the acceleration under a load.",
        timing.restart_keywords(Transient),
        at_least_one("RESULTAT", *KINEMATIC_FIELDS),
        excludes("RESULTAT", *KINEMATIC_FIELDS),
        DEPL=Instance("The displacement.", of=NodalField, role=roles.MOTION),
        VITE=Instance("The velocity.", of=NodalField, role=roles.MOTION),
        ACCE=Instance(
            "The acceleration, by default the one that balances the forces.", of=NodalField, role=roles.MOTION
        ),
    ),
    ARCHIVAGE=Factor(
        "The records to keep, besides the first and the last.",
        archiving.KEPT_INSTANTS,
        When(given("INST", "LIST_INST"), archiving.PRECISION),
        PAS_ARCH=Integer("Steps between records, if no instant is given.", at_least=1, default=1),
        CHAM_EXCLU=Choice("Fields to keep at the last instant alone.", among=KINEMATIC_FIELDS, count=(1, 2)),
        implied=True,
    ),
    ENERGIE=ENERGIE,
)


def transient_on_dofs(keywords: Keywords) -> Transient:
    origin, first = _origin(keywords), timing.start_time(keywords)
    stiffness, intervals = keywords.MATR_RIGI, _intervals(keywords, first)
    scheme = ON_DOFS[keywords.SCHEMA_TEMPS.SCHEMA](keywords.SCHEMA_TEMPS, intervals[0].step)
    excitation = physical_excitation(keywords, origin, np.array([first, intervals[-1].end]))
    problem = DofProblem.of(excitation, dampers_on_dofs(keywords, stiffness, excitation.system))
    _check_scheme(keywords, problem, intervals)
    archive = Archive(
        origin,
        stiffness.mesh,
        problem,
        [name for name in KINEMATIC_FIELDS if name not in keywords.ARCHIVAGE.CHAM_EXCLU],
        [support_motion(e, keywords.MODE_STAT, stiffness) for e in keywords.EXCIT if e.MULT_APPUI],
        with_energy=keywords.ENERGIE is not None,
    )
    observers = [Observer.of(occurrence, stiffness, problem.expansion) for occurrence in keywords.OBSERVATION]
    start, probe = _start(keywords, stiffness, first), probe_for(observers)
    sampling = _sampling(keywords.ARCHIVAGE, scheme, intervals)
    with archiving.advising_on_memory(keywords):
        outcome = integrate_on_dofs(problem, scheme, start, intervals, archive.probe(sampling), probe)
    archiving.warn_if_cut_short(outcome.observations, intervals[-1].end, "PAS_OBSE")
    result = archive.result(outcome)
    warn_if_ringing(problem, result, min(each.step for each in intervals))
    if observers:
        result.tables["OBSERVATION"] = observations(observers, outcome.observations, probe)
    if is_continued(keywords) and (restart := timing.restart_record(keywords)):
        return continued_on_dofs(keywords.ETAT_INIT.RESULTAT, result, restart[1])
    return result


def _origin(keywords: Keywords) -> Origin:
    origin = read_matrices(keywords)
    if np.iscomplexobj(keywords.MATR_RIGI.values):
        raise keywords.error("MATR_RIGI", "must be real: hysteretic damping has no meaning in a transient.")
    if not keywords.MATR_RIGI.constraints.free.size:
        raise keywords.error("MATR_RIGI", "every dof is blocked, so nothing can move.")
    return replace(origin, excitations=applied_loads(keywords))


def _intervals(keywords: Keywords, first: float) -> list[Interval]:
    increment, adaptive = keywords.INCREMENT, keywords.SCHEMA_TEMPS.SCHEMA == "ADAPT_ORDRE2"
    if adaptive:
        timing.check_adaptive_increment(keywords)
    if increment.PAS is None:
        return intervals_through(timing.listed_instants(increment, first))
    end, step = timing.end_time(increment, first), increment.PAS
    reached = first + max(1, round((end - first) / step)) * step
    if adaptive or abs(reached - end) < 1e-9 * (end - first):
        return [Interval(first, end, step)]
    if abs(reached - end) > 1e-3 * step:
        warn(f"INST_FIN={end:g} is not at a whole number of steps of {step:g}: the run ends at {reached:g}.")
    return [Interval(first, reached, step)]


def _check_scheme(keywords: Keywords, problem: DofProblem, intervals: list[Interval]) -> None:
    name = keywords.SCHEMA_TEMPS.SCHEMA
    if problem.imposed and not keywords.SCHEMA_TEMPS.BETA:
        raise keywords.error(
            "EXCIT", "a load imposes displacements, which only NEWMARK can do, with BETA above 0."
        )
    if name in _EXPLICIT and (massless := problem.massless()).size:
        dofs = listing(map(problem.describe, massless), most=3)
        warn(f"{name} holds still what has no mass: {dofs}. NEWMARK does not.")
    if name == "DIFF_CENTRE":
        check_step(keywords, max(i.step for i in intervals), problem.shortest_period(), steps=20, fatal=True)


def _start(keywords: Keywords, matrix: AssembledMatrix, time: float) -> Start:
    state, rest = keywords.ETAT_INIT, np.zeros(matrix.dofs.size)
    if state is None:
        return Start(time, acceleration=rest)
    if (restart := timing.restart_record(keywords)) is None:
        check_real(state, *KINEMATIC_FIELDS)
        found = {name: coordinates_of(state, name, matrix) for name in state.given()}
        return Start(time, found.get("DEPL"), found.get("VITE"), found.get("ACCE"))
    earlier = state.RESULTAT
    with state.about("RESULTAT"):
        fields = {
            name: earlier.field_at(name, restart[1]) for name in KINEMATIC_FIELDS if name in earlier.fields
        }
        found = {name: on_dofs_of(matrix, f.mesh, f.layout, f.values) for name, f in fields.items()}
    if is_continued(keywords) and not all(f.layout.same_as(matrix.dofs) for f in fields.values()):
        raise keywords.error("reuse", "this result is not on all the dofs of the matrices. Leave out reuse.")
    if missing := [name for name in KINEMATIC_FIELDS if name not in fields]:
        warn(f"The result in ETAT_INIT has no {' and no '.join(missing)}: it is taken as zero.")
    return Start(time, *(found.get(name, rest) for name in KINEMATIC_FIELDS))


def _sampling(keywords: Keywords, scheme: DofScheme, intervals: list[Interval]) -> Sampling:
    first, last = intervals[0].start, intervals[-1].end
    if not keywords.given("INST", "LIST_INST"):
        return Sampling(keywords.PAS_ARCH)
    wanted = archiving.kept_instants(keywords)
    if scheme.limits is not None:
        return Sampling(None, wanted)
    nearest = step_ends_near(intervals, wanted)
    met = archiving.is_near(nearest, wanted, keywords)
    archiving.warn_if_missed(wanted[~met & (wanted > first) & (wanted < last)])
    return Sampling(None, nearest[met])
