"""The motion of modes along a tube."""

import numpy as np

from asterlite.arrays import Floats, Integers

from ...concepts.modes import Modes


def motion_at(modes: Modes, nodes: Integers) -> Floats:
    """(modes, DX to DRZ, nodes). A dof that a node lacks is zero."""
    return np.array([modes.dofs.table(shape)[nodes, :6].T for shape in modes.shapes.T])
