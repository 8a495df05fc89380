"""Linear elastic materials."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from asterlite.arrays import Integers
from asterlite.stored import stored


@stored("elastic")
@dataclass(frozen=True, eq=False)
class Elastic:
    """An isotropic material, or with arrays as fields, one per element. NaN stands for not given."""

    young: Any = np.nan
    poisson: Any = np.nan
    density: Any = np.nan
    stiffness_damping: Any = 0.0  # α in Rayleigh's αK + βM
    mass_damping: Any = 0.0  # β
    loss_factor: Any = 0.0  # η in K(1 + iη)
    expansion: Any = np.nan  # the strain for each degree
    thermal_strain: Any = 0.0  # of an element that is free, at its temperature

    @property
    def shear_modulus(self) -> Any:
        return self.young / (2 * (1 + self.poisson))


def gather(materials: Sequence[Elastic], index: Integers) -> Elastic:
    """The arrays of `materials[index]`, where −1 stands for no material."""
    table = np.array([astuple(material) for material in (*materials, Elastic())], float)
    return Elastic(*table[index].T)
