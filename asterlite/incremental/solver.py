"""A run's state, and the arrays with which the compiled loop advances it, stage after stage."""

import functools
import math

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.curves import ScalarFunction
from asterlite.compiled.runner import Runner, python_functions
from asterlite.errors import warn
from asterlite.incremental import step
from asterlite.incremental.history import StateLayout
from asterlite.incremental.newton import Newton, try_laws, work_room
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schemes import IncrementalScheme, Weights
from asterlite.incremental.stage import Factorised, Stage
from asterlite.links.link_set import commit, law_set
from asterlite.structure.factorization import SingularError
from asterlite.transient.loop import Stepping, loop_of
from asterlite.transient.on_dofs.equations import dof_equations, dof_states, unbalanced, update_forces
from asterlite.transient.sampling import NEAREST

_TARGET = 1e-10  # the residual to iterate to, over the links' forces: those iterations cost little
_SIZES_KEPT = 4  # of the step, whose factors are kept, so that going back from a cut needs none


class Solver:
    def __init__(self, problem: IncrementalProblem, scheme: IncrementalScheme, with_energy: bool) -> None:
        self.problem, self.scheme, self._with_energy = problem, scheme, with_energy
        self.layout = layout = StateLayout(problem)
        n = problem.linear.size
        self.state, self._before = dof_states(n, more=layout.size - layout.parts["x"].start)
        self._own = {name: self.state.whole[part] for name, part in layout.parts.items()}
        self._largest_force = np.zeros(1)
        laws = [link.law for link in problem.first.links]
        curves = [*problem.curves, ScalarFunction(function=self._find_sparse_step)]
        self.functions = python_functions(
            curves, [law.respond for law in laws], [law.curve() for law in laws]
        )
        self._enter(Stage(problem, problem.first))
        self.stepper: step.Stepper

    def runner(self) -> Runner:
        linear, rows = self.stage.linear, 3 * len(self.stage.structure.links)
        operations = 40 * linear.size + linear.damping.nnz + 4 * linear.stiffness.nnz + 300 * rows
        operations += 6 * linear.modal_dampers.rows.size + (rows**3 // 2 if self.stage.is_dense else 0)
        loop = loop_of(Stepping(step.advance, step.conclude, NEAREST))
        return Runner(loop, self.functions, operations * (1 + self._with_energy))

    def set_step(self, h: float) -> None:
        self.factorised, self.stepper = self._for_weights(self.scheme.weights(h))

    def heat_to(self, time: float) -> None:
        """Go on with the structure of this instant. The state's internal forces stay what they were."""
        last = self.stage.linear.stiffness
        self._enter(Stage(self.problem, self.problem.structure_at(time)))
        self.state.carried[:] += (last - self.stage.linear.stiffness) @ self.state.u

    def initialise(self, h: float) -> None:
        state, start, linear = self.state, self.problem.start, self.stage.linear
        state.u[:], state.v[:] = linear.unknowns_of(start.displacement), linear.unknowns_of(start.velocity)
        self._own["slots"][:] = self.problem.first_states
        self.set_step(h)
        stepper, newton = self.stepper, self.stepper.newton
        with np.errstate(all="ignore"):
            update_forces(self.functions, stepper.equations, state, float(start.time))
            newton.last_x[:] = self.problem.first_elongations
            step.place_links(stepper, state, math.inf)
            try_laws(self.functions, newton, 0.0, 0.0)
        commit(newton.links)
        step.assemble_carried(stepper, state)
        stepper.g[:] = newton.links.forces
        for k, link in enumerate(self.problem.first.links):
            if not link.law.is_open(self.states_of(k, self._own["slots"])):
                stepper.secants[3 * k : 3 * k + 3] = link.law.greatest_stiffness()
                newton.tangents[k] = np.diag(link.law.greatest_stiffness())
        if self.scheme.is_static:  # so that the first step's work starts from the forces that hold it
            state.f[:] = linear.stiffness @ state.u + state.carried
        elif start.acceleration is None:
            self._balance_by_inertia()
        else:
            state.a[:] = linear.unknowns_of(start.acceleration)

    def states_of(self, link: int, states: Floats) -> Floats:
        return states[self.problem.slot_starts[link] : self.problem.slot_starts[link + 1]]

    def undo_step(self) -> None:
        self.state.whole[:] = self.state.saved

    def _balance_by_inertia(self) -> None:
        state, equations, forces = self.state, self.stepper.equations, np.zeros(len(self.state.u))
        unbalanced(equations, state, forces)
        forces[: equations.free] -= state.carried[: equations.free]
        try:
            state.a[:] = self.stage.mass_inverse()(forces)
        except SingularError:
            warn("The mass matrix is singular, so the initial acceleration is taken as zero.")
        if self.scheme.is_explicit:
            state.a[equations.free :] = state.f[equations.free :]

    def _enter(self, stage: Stage) -> None:
        self.stage = stage
        laws = [link.law for link in stage.structure.links]
        self._links = law_set(laws, np.zeros((len(laws), 6)))._replace(committed=self._own["slots"])
        self._equations = dof_equations(stage.linear, self._with_energy)
        self._for_weights = functools.lru_cache(_SIZES_KEPT)(self._prepared)

    def _prepared(self, weights: Weights) -> tuple[Factorised, step.Stepper]:
        stage, own, parts, criteria = self.stage, self._own, self.layout.parts, self.problem.criteria
        factorised, linear, count = stage.factorised(weights), stage.linear, len(stage.structure.links)
        free, slots = linear.system.constraints.free, self.problem.force_slots
        allowed = np.broadcast_to(criteria.absolute, linear.system.size)[free].astype(float)
        newton = Newton(
            self._links,
            stage.structure.greatest_stiffness,
            stage.acts,
            factorised.reference,
            factorised.flexibility,
            len(self.problem.curves),
            factorised.is_loose,
            int(criteria.most_iterations),
            min(_TARGET, criteria.relative),
            float(allowed.min(initial=math.inf)) / max(count, 1),
            own["x"],
            own["tangents"].reshape(-1, 3, 3),
            self.state.saved[parts["x"]],
            self.state.saved[parts["g"]],
            *work_room(count, int(stage.acts.sum()) if stage.is_dense else 0),
        )
        return factorised, step.Stepper(
            self._equations,
            stage.prestress,
            stage.ties,
            Weights(*map(float, weights)),
            factorised.inverse,
            factorised.responses,
            np.cumsum(stage.acts, dtype=np.int64) - 1,
            newton,
            allowed,
            float(criteria.relative),
            self._before,
            (slots @ np.arange(1, slots.shape[1] + 1) - 1).astype(np.int64),
            self.state.saved[parts["slots"]],
            own["g"],
            own["secants"],
            own["iterations"],
            np.zeros(linear.size),
            np.zeros(linear.size),
            self._largest_force,
        )

    def _find_sparse_step(self, _: float) -> float:
        self.stage.find_sparse_step(self.factorised, self.stepper.newton)
        return 0.0
