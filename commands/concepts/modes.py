"""Modes: results whose records are shapes, each defined up to a factor or by a unit load."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from asterlite.arrays import Numbers
from asterlite.errors import InputError, counted
from asterlite.mesh.drawing import draw
from asterlite.stored import stored
from asterlite.structure.dofs import DofMap

from .result import Result

# The parameters that give the acceleration r, whose inertia M r loads a pseudo-mode of the whole.
GROUND_ACCELERATION = ("COEF_X", "COEF_Y", "COEF_Z")


@dataclass(eq=False, repr=False, kw_only=True)
class Shapes(Result):
    """The shapes are the field DEPL, on every dof, supports included."""

    noun = "modes"

    @property
    def dofs(self) -> DofMap:
        layout = self.series("DEPL").layout
        assert isinstance(layout, DofMap)
        return layout

    @property
    def shapes(self) -> Numbers:
        """Φ: a column for each mode."""
        self.check_global()
        return self.series("DEPL").at().T

    def restored(self) -> Self:
        """Modes of generalized matrices, held on the dofs from now on, and so normed on them."""
        fields = {name: each.expanded() for name, each in self.fields.items()}
        return replace(self, fields=fields)

    def summary(self) -> str:
        count = counted(len(self), "mode")
        if not len(self) or "FREQ" not in self.parameters:
            return count
        lowest, highest = self.parameters["FREQ"].min(), self.parameters["FREQ"].max()
        return f"{count}, {lowest:.6g} Hz" if len(self) == 1 else f"{count}, {lowest:.6g} to {highest:.6g} Hz"

    def _title(self, record: int) -> str:
        frequency = self.parameters["FREQ"][record]
        return f"Mode {self.parameters['NUME_MODE'][record]}: {frequency:.5g} Hz"

    def to_pandas(self, field: str | None = None, nodes: str | list[str] | None = None) -> pd.DataFrame:
        """A row of parameters for each mode. With a `field` such as 'DEPL', or `nodes`, the shapes."""
        if field is None and nodes is None:
            return pd.DataFrame(self.parameters)
        return super().to_pandas(field, nodes)

    def plot(self, ax: Any = None, mode: int | None = None) -> Any:  # type: ignore[override]
        """Draw the shape whose NUME_ORDRE is `mode`, by default the first. Returns the matplotlib axes."""
        if not len(self):
            raise InputError("there is no mode to draw.")
        record = 0 if mode is None else int(self.find_records("NUME_ORDRE", mode)[0])
        shape = self.series("DEPL").at(record)
        if np.iscomplexobj(shape):  # at the instant when its largest component peaks
            shape = (shape * np.exp(-1j * np.angle(shape[np.argmax(abs(shape))]))).real
        return draw(self.mesh.mesh, self.dofs.table(shape), ax, self._title(record))


@stored("real modes")
@dataclass(eq=False, repr=False, kw_only=True)
class Modes(Shapes):
    """Real shapes, which can serve as a basis. `origin` holds the matrices that they come from."""

    noun = "real modes"


@stored("static modes")
@dataclass(eq=False, repr=False, kw_only=True)
class StaticModes(Modes):
    noun = "static modes"

    def summary(self) -> str:
        return counted(len(self), "shape")

    def _title(self, record: int) -> str:
        return f"{self.parameters['TYPE_DEFO'][record]} {self.parameters['NOEUD_CMP'][record]}"


@stored("complex modes")
@dataclass(eq=False, repr=False, kw_only=True)
class ComplexModes(Shapes):
    noun = "complex modes"

    def _title(self, record: int) -> str:
        return f"{super()._title(record)}, damping {100 * self.parameters['AMOR_REDUIT'][record]:.3g} %"


@stored("general modes")
@dataclass(eq=False, repr=False, kw_only=True)
class GeneralModes(Shapes):
    """Solutions of A φ = μ B φ. A is held as the stiffness of `origin`, and B as its mass."""

    noun = "modes of a general problem"

    def _title(self, record: int) -> str:
        value = self.parameters["CHAR_CRIT"][record]
        return f"Mode {self.parameters['NUME_MODE'][record]}: CHAR_CRIT = {value:.5g}"


@stored("buckling modes")
@dataclass(eq=False, repr=False, kw_only=True)
class BucklingModes(GeneralModes):
    """CHAR_CRIT is the factor on the load at which the structure buckles; if negative, on its reverse."""

    noun = "buckling modes"

    def summary(self) -> str:
        factors = self.parameters["CHAR_CRIT"]
        critical = (
            f", the least positive factor being {factors[factors > 0].min():.6g}"
            if (factors > 0).any()
            else ""
        )
        return super().summary() + critical
