"""What a law provides: the force in a link, from the motion of its two nodes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.curves import ScalarFunction
from asterlite.compiled.kernels import kernel

# A link's `motion`: the positions of its two nodes in its own axes, then their velocities.
X1, Y1, Z1, X2, Y2, Z2, VX1, VY1, VZ1, VX2, VY2, VZ2 = range(12)
POSITIONS = ("x1", "y1", "z1", "x2", "y2", "z2")
FORCES = ("axial_force", "force_y", "force_z")  # the slots in which a law on a cell keeps its section forces

# What a law returns.
HOLDS, FAILS = 0.0, 1.0


class Law(ABC):
    """How a link's force follows from its motion, whatever the solver: see `link_set`.

    `respond(parameters, state, motion, force, dt, function)` is a kernel. Its arrays may run on beyond
    their own entries, so it indexes them from 0, and never measures or slices them.

    parameters
        What `parameters()` returned.
    state
        A number for each of `slots`, all zero at first. It comes in as it was `dt` ago, and the law brings it
        up to date. This is a trial: the solver may commit it or undo it, so a law keeps nothing elsewhere.
    motion
        Twelve numbers, in the link's axes: see X1 to VZ2. The velocities hold over `dt`; but if the law
        `has_dampers`, they are those at its end, and zero in statics.
    force
        Zero as it comes in. It receives the force on the first node, along the link's x, y and z. The second
        node takes the opposite.
    dt
        The time since the state's instant. It may be 0.
    function
        Goes with `curve()`.

    It returns HOLDS, or FAILS to end the run with the message `failure`. It gives no derivative:
    `link_set.tangent` takes that from `respond` itself.
    """

    respond: ClassVar[Callable[..., float]]
    slots: ClassVar[tuple[str, ...]]  # the names of the entries of `state`, which a run records
    failure: ClassVar[str] = ""
    path_dependent: ClassVar[bool] = False  # the force depends on the way by which the nodes came
    feels_supports: ClassVar[bool] = True  # or else only the motion relative to them
    has_dampers: ClassVar[bool] = False  # it takes its travel from positions, and velocities serve dampers
    opens: ClassVar[bool] = False  # in some states it holds nothing: see `is_open`

    @abstractmethod
    def parameters(self, rest: Floats) -> Floats:
        """The numbers that `respond` needs, given the six positions at rest."""

    @abstractmethod
    def greatest_stiffness(self) -> tuple[float, float, float]:
        """Along each of the link's axes, to choose a time step."""

    def curve(self) -> ScalarFunction:
        """A function that the user gives, for `respond` to `evaluate`."""
        return ScalarFunction()

    # The rest serves a law that a cell carries, in `asterlite.incremental`.

    def axes(self) -> tuple[bool, bool, bool]:
        """Whether it acts along each of the link's axes."""
        x, y, z = (bool(stiffness > 0) for stiffness in self.greatest_stiffness())
        return x, y, z

    def greatest_damping(self) -> tuple[float, float, float]:
        """That of its dampers which have no spring in series, along each axis."""
        return 0.0, 0.0, 0.0

    def is_open(self, state: Floats) -> bool:
        """Whether it holds nothing in this state."""
        return False

    def derived(self, slots: Mapping[str, Floats]) -> dict[str, Floats]:
        """Other quantities, from the histories of its slots."""
        return {}

    def resumed(self, known: Mapping[str, float]) -> Floats:
        """Its state, from the `time`, its elongations `x`, `y` and `z`, its FORCES, and whichever other slots
        or derived quantities were kept."""
        return np.array([known.get(slot, 0.0) for slot in self.slots])


@kernel
def keep_positions(motion: Floats, state: Floats, start: int) -> None:
    for i in range(6):
        state[start + i] = motion[i]
