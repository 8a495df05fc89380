"""A structure and its stops as the time loop takes them, at ever finer resolutions.

Time is in units of 1/√shift, and each stop's motion in gaps, as in the `ModalModel`.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats
from asterlite.links import obstacles
from asterlite.links.laws.impact import GradualImpact, Impact
from asterlite.links.link import Attachment, Link
from asterlite.periodic.balance.condensation import MODES_BEYOND, condense
from asterlite.periodic.balance.laws import Ring, TwoWalls, Wall
from asterlite.periodic.balance.modal_model import RIGID, Contact, ModalModel, StructureWithStops
from asterlite.system.excitation import Excitation
from asterlite.system.system import System
from asterlite.transient.on_modes.periods import shortest_period_in_contact
from asterlite.transient.on_modes.problem import ModalProblem

FIRST_CUTOFF = 20.0  # times the highest frequency of the load
YIELDING = 0.01  # times a stop's flexibility: what the modes left out may add to it, at first
MOST_MODES = 250  # so many may leave out as much as that flexibility, and fewer as the square of their number
FASTEST = 1.5  # times the cutoff: a faster shape gains mass, and keeps its flexibility
TOKEN_DAMPING = 0.05  # the least damping ratio of such a shape, whose own motion means nothing
STEPS_PER_SHORTEST_PERIOD = 6
DAMPER_STEP = 0.3  # of the time in which a stop's damper would stop its node


@dataclass(frozen=True, eq=False)
class TimeModel:
    model: ModalModel
    cutoff: float  # the ω up to which the shapes are true modes
    fineness: float  # the steps that the shortest period takes, at least

    @classmethod
    def first(
        cls, structure: StructureWithStops, omegas: tuple[float, float], precision: float
    ) -> "TimeModel":
        """With the modes that an impact excites. Fewer could settle on a motion that is not a true one."""
        low, cutoff = min(omegas), FIRST_CUTOFF * max(omegas)
        while True:
            model = condense(structure, low, cutoff / MODES_BEYOND, terms=1)
            beyond = (model.omegas > cutoff) & (model.mass > 0)
            yielding = model.at_stops[:, beyond] ** 2 @ (1 / model.stiffness[beyond])
            allowed = max(YIELDING, (np.count_nonzero(~beyond) / MOST_MODES) ** 2)
            if all(each.weight * yielding[each.components].max() <= allowed for each in model.contacts):
                return cls(model, cutoff, precision**-0.5)
            cutoff *= 2

    def finer(self, structure: StructureWithStops) -> "TimeModel":
        """With modes up to twice the frequency, and half the step."""
        cutoff, model = 2 * self.cutoff, self.model
        if model.cutoff < cutoff:
            model = condense(structure, model.omega, cutoff / MODES_BEYOND, terms=1)
        finer = TimeModel(model, cutoff, STEPS_PER_SHORTEST_PERIOD)
        return replace(finer, fineness=max(2 * finer.shortest_period / self.step, STEPS_PER_SHORTEST_PERIOD))

    @cached_property
    def mass(self) -> Floats:
        return np.maximum(
            self.model.mass, self.model.stiffness * self.model.shift / (FASTEST * self.cutoff) ** 2
        )

    @cached_property
    def damping(self) -> Floats:
        least = 2 * TOKEN_DAMPING * np.sqrt(self.model.stiffness * self.mass) * (self.mass > self.model.mass)
        return self.model.damping_matrix + np.diag(np.maximum(least - self.model.own_damping, 0.0))

    @cached_property
    def decay(self) -> float:
        """The rate at which the slowest vibration dies out; 0 if one does not."""
        model, elastic = self.model, self.model.stiffness > RIGID
        damping, stiffness = self.damping.diagonal()[elastic], model.stiffness[elastic]
        rates = np.minimum(damping / (2 * self.mass[elastic]), stiffness / np.maximum(damping, 1e-300))
        return float(rates.min()) if len(rates) else 0.0

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return tuple(_link(self.model, contact) for contact in self.model.contacts)

    @cached_property
    def shortest_period(self) -> float:
        undamped = System.of(np.diag(self.model.stiffness), np.diag(self.mass))
        return shortest_period_in_contact(ModalProblem(Excitation(undamped), self.links))

    @cached_property
    def step(self) -> float:
        """The longest."""
        braking = sum(
            link.law.damping * (self.model.at_stops[contact.components] ** 2 @ (1 / self.mass)).max()
            for link, contact in zip(self.links, self.model.contacts, strict=True)
            if isinstance(link.law, Impact)
        )
        steps = max(self.fineness, STEPS_PER_SHORTEST_PERIOD)
        return min(self.shortest_period / steps, DAMPER_STEP / braking if braking else math.inf)

    def system(self, step: float) -> System:
        """The scheme takes the velocity half a step behind. This much more mass makes up for that."""
        return System.of(
            np.diag(self.model.stiffness), np.diag(self.mass) + step / 2 * self.damping, self.damping
        )


def _link(model: ModalModel, contact: Contact) -> Link:
    """Its y is the stop's first component, and its z and x are the next two."""
    stop, law, rest = model.stops[contact.number], contact.law, np.zeros(6)
    if isinstance(law, Ring):
        obstacle, rest[1:3] = obstacles.Obstacle(obstacles.HOLE, law.radius), np.negative(law.centre)
    elif isinstance(law, TwoWalls):
        obstacle, rest[1] = obstacles.Obstacle(obstacles.SLOT_Y, law.gap), -law.centre
    else:
        assert isinstance(law, Wall)
        thickness = 1 + abs(law.clearance)  # so that the wall lies towards +y, even if it is pressed in
        obstacle = obstacles.Obstacle(obstacles.PLATES_Y, thicknesses=(thickness, 0.0))
        rest[1] = -law.clearance - thickness
    rows = np.vstack([np.roll(model.in_space[contact.number], 1, axis=0), np.zeros((3, len(model.mass)))])
    unit = contact.weight / stop.stiffness
    impact = GradualImpact(
        obstacle,
        contact.weight,
        unit * stop.damping * model.omega,
        unit * stop.tangential_stiffness,
        static_friction=stop.friction,
        sliding_friction=stop.friction,
    )
    return Link(f"stop {contact.number + 1}", impact, Attachment(np.eye(3), rest, sparse.csr_array(rows)))
