"""What physical and generalized results share: numbered records, each with its parameters."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from asterlite.arrays import Integers, Numbers
from asterlite.errors import InputError, counted, listing, nearest

from .concept import Concept

# The parameters by which a deck may ask for a record.
ACCESS_PARAMETERS = ("NUME_ORDRE", "INST", "FREQ", "NUME_MODE", "NOEUD_CMP", "NOM_CAS", "CHAR_CRIT")


@dataclass(eq=False, repr=False, kw_only=True)
class Records(Concept):
    """A record is known by its position from 0 in the code, and by its NUME_ORDRE in a deck."""

    noun = "a result"
    axis: ClassVar[str] = "NUME_ORDRE"  # the parameter along which histories run

    # A value for each record, by name. NUME_ORDRE is always there; an undefined real is NaN, and
    # NOEUD_CMP is the node and the component with one blank between them.
    parameters: dict[str, Numbers]

    def __len__(self) -> int:
        return len(self.parameters["NUME_ORDRE"])

    def __bool__(self) -> bool:
        return True

    def summary(self) -> str:
        count = counted(len(self), "record")
        if self.axis == "NUME_ORDRE" or not len(self):
            return count
        along = self.parameter(self.axis)
        return f"{count}, {self.axis} from {along[0]:.6g} to {along[-1]:.6g}"

    def _repr_html_(self) -> str:
        return f"<p>{self.noun}</p>{pd.DataFrame(self.parameters).to_html(index=False, max_rows=20)}"

    def parameter(self, name: str) -> Numbers:
        if name not in self.parameters:
            raise InputError(
                f"the result has no parameter {name}.{nearest(name, self.parameters)} "
                f"It has {listing(self.parameters, most=30)}."
            )
        return self.parameters[name]

    def find_records(
        self, name: str, wanted: Any, precision: float = 1e-6, relative: bool = True
    ) -> Integers:
        """The record for each wanted value of a parameter, which exactly one must match."""
        values, wanted = self.parameter(name), np.atleast_1d(wanted)
        order = np.argsort(values, kind="stable")
        low = high = wanted
        if values.dtype.kind == "f":
            margin = precision * np.abs(wanted) if relative else precision
            low, high = wanted - margin, wanted + margin
        first = np.searchsorted(values[order], low, side="left")
        matches = np.searchsorted(values[order], high, side="right") - first
        if (matches != 1).any():
            rank = int(np.argmax(matches != 1))
            raise InputError(_mismatch(name, wanted[rank].item(), int(matches[rank]), values))
        return order[first]

    def _taken_parameters(self, records: Integers) -> dict[str, Numbers]:
        return {name: values[records] for name, values in self.parameters.items()}

    def LIST_PARA(self) -> dict[str, list[Any]]:
        """Each parameter's values over the records; None where it is undefined."""
        return {
            name: [None if value != value else value for value in values.tolist()]
            for name, values in self.parameters.items()
        }

    def LIST_VARI_ACCES(self) -> dict[str, list[Any]]:
        """The parameters by which a record can be asked for."""
        return {name: values for name, values in self.LIST_PARA().items() if name in ACCESS_PARAMETERS}

    def getRanks(self) -> list[int]:
        """The NUME_ORDRE of the records."""
        return list(self.parameters["NUME_ORDRE"].tolist())

    def getNumberOfRanks(self) -> int:
        return len(self)

    getAccessParameters = LIST_VARI_ACCES
    getIndexes = getRanks
    getNumberOfIndexes = getNumberOfRanks


def _mismatch(name: str, wanted: Any, matches: int, values: Numbers) -> str:
    if matches:
        return f"{matches} records match {name}={wanted!r}. Tighten the precision, or give NUME_ORDRE."
    if values.dtype.kind not in "fiu" or not len(values):
        return f"no record has {name}={wanted!r}. They have {listing(values)}."
    closest = values[np.argmin(np.nan_to_num(np.abs(values - wanted), nan=np.inf))]
    return (
        f"no record has {name}={wanted!r}. The nearest has {closest:.12g}; "
        f"they run from {values.min():.6g} to {values.max():.6g}."
    )
