"""A matrix as a file or an array gives it, before the names of its rows are settled."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from asterlite.arrays import Integers, Numbers
from asterlite.errors import InputError
from asterlite.io.matrices.dof_names import DofNames


@dataclass(frozen=True, eq=False)
class Terms:
    """Rows and columns count from 0. A file may give one of two symmetric terms, but here both stand."""

    rows: Integers
    columns: Integers
    values: Numbers
    source: str  # for messages
    size: int | None = None  # if it is stated; otherwise the last rows may be empty
    names: DofNames | None = None  # of the rows, if the file has them

    @classmethod
    def of_array(cls, matrix: Any, source: str) -> "Terms":
        try:
            array = matrix if sparse.issparse(matrix) else np.asarray(matrix)
        except ValueError:
            raise InputError(f"{source} has rows of different lengths.") from None
        if array.dtype.kind not in "iufc":
            raise InputError(
                f"{source} must be a scipy or numpy matrix of numbers, or the path of a file; "
                f"got {type(matrix).__name__}."
            )
        if len(array.shape) != 2 or array.shape[0] != array.shape[1]:
            raise InputError(f"{source} must be square, and its shape is {array.shape}.")
        terms = sparse.coo_array(array.astype(complex if array.dtype.kind == "c" else float))
        return cls(terms.row, terms.col, terms.data, source, array.shape[0])

    def on(self, names: DofNames, named_by: str) -> sparse.csr_array:
        """The matrix whose rows have these names, which come from `named_by`."""
        rows, columns, size = self.rows, self.columns, len(names)
        if self.names is not None:
            if (places := names.find(self.names)).min() < 0:
                name = self.names.describe(int(places.argmin()))
                raise InputError(f"{self.source} has terms on {name}, which {named_by} lacks.")
            rows, columns = places[rows], places[columns]
        elif self._reach > size or self.size not in (None, size):
            raise self._sizes_differ(names, named_by)
        return sparse.csr_array((self.values, (rows, columns)), (size, size))

    def check_reaches(self, names: DofNames, named_by: str) -> None:
        """For a stiffness. A file of masses may well stop short, if the last dofs have none."""
        if self.names is None and self._reach < len(names):
            raise self._sizes_differ(names, named_by)

    @property
    def _reach(self) -> int:
        return self.size or int(max(self.rows.max(initial=-1), self.columns.max(initial=-1))) + 1

    def _sizes_differ(self, names: DofNames, named_by: str) -> InputError:
        return InputError(
            f"the sizes differ: {self.source} has {self._reach} rows, and {named_by} names {len(names)} dofs."
        )
