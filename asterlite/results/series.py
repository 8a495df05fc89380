"""One field at many instants, frequencies or modes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from asterlite.arrays import Booleans, Integers, Numbers
from asterlite.stored import stored
from asterlite.structure.dofs import DofMap, PointMap


@stored("series")
@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """Record r is `values[r]`, or `values[r] @ shapes` for a field that is kept on a few shapes.

    So a modal result costs no more than its coordinates until a node is asked for. The arrays are
    shared between results: never write in them.
    """

    layout: DofMap | PointMap
    values: Numbers  # (records, layout.size), or (records, shapes)
    shapes: Numbers | None = None  # (shapes, layout.size)
    present: Booleans | None = None  # the records that hold the field; None for all

    def __len__(self) -> int:
        return len(self.values)

    @property
    def records(self) -> Integers:
        """Those that hold the field."""
        return np.arange(len(self)) if self.present is None else np.flatnonzero(self.present)

    @property
    def held(self) -> Booleans:
        """For each record, whether it holds the field."""
        return np.ones(len(self), bool) if self.present is None else self.present

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.at(slice(0)))

    def holds(self, record: int) -> bool:
        return self.present is None or bool(self.present[record])

    def at(self, records: int | slice | Integers = slice(None)) -> Numbers:
        """The whole field at one record, or a row for each of several."""
        return self.values[records] if self.shapes is None else self.values[records] @ self.shapes

    def history(self, positions: int | Integers) -> Numbers:
        """One value of the field over all the records, or a column for each of several."""
        return self.values[:, positions] if self.shapes is None else self.values @ self.shapes[:, positions]

    def expanded(self) -> Self:
        """The same field, with each record written out."""
        return replace(self, values=self.at(), shapes=None)

    def combined(self, weights: Numbers) -> "Series":
        """The field whose records are these sums (records, len(self)) of this one's.

        This is how physical values come back from generalized coordinates: `self` is then the basis.
        """
        return Series(self.layout, weights, self.at())

    def with_added(self, weights: Numbers, shapes: Numbers) -> Self:
        """Plus `weights @ shapes`, such as the motion of the supports."""
        if self.shapes is None:
            return replace(self, values=weights @ shapes + self.values)
        return replace(
            self, values=np.hstack([self.values, weights]), shapes=np.vstack([self.shapes, shapes])
        )

    def scaled(self, factors: Numbers) -> Self:
        """With a factor for each record."""
        return replace(self, values=factors[:, None] * self.values)

    @property
    def vectors(self) -> Numbers:
        """The rows on the layout that every record is a sum of: the shapes, or else the records."""
        return self.values if self.shapes is None else self.shapes

    def with_vectors(self, layout: DofMap | PointMap, vectors: Numbers) -> Self:
        """The image of the field by a linear map, given the image of its `vectors`."""
        if self.shapes is None:
            return replace(self, layout=layout, values=vectors)
        return replace(self, layout=layout, shapes=vectors)

    def take(self, records: Integers) -> Self:
        present = None if self.present is None else self.present[records]
        return replace(self, values=self.values[records], present=present)

    def restricted(self, places: ArrayLike) -> Self:
        layout, positions = self.layout.restricted(places)
        return self.with_vectors(layout, self.vectors[:, positions])


def total(terms: Sequence[Series]) -> Series:
    """The sum of fields on one layout. It is kept on their shapes, if these are fewer than the records."""
    layout, shapes = terms[0].layout, [term.shapes for term in terms if term.shapes is not None]
    if len(shapes) == len(terms) and sum(map(len, shapes)) < len(terms[0]):
        return Series(layout, np.hstack([term.values for term in terms]), np.vstack(shapes))
    return Series(layout, sum((term.at() for term in terms[1:]), terms[0].at()))


def interpolate_records(abscissae: Numbers, values: Numbers, wanted: Numbers) -> Numbers:
    """Rows of `values` between records, linearly. `abscissae` increase and span `wanted`."""
    if len(abscissae) == 1:
        return values[np.zeros(len(wanted), int)]
    before = np.clip(np.searchsorted(abscissae, wanted, side="right") - 1, 0, len(abscissae) - 2)
    weight = (wanted - abscissae[before]) / (abscissae[before + 1] - abscissae[before])
    weight = np.clip(weight, 0, 1).reshape(-1, *[1] * (values.ndim - 1))
    return (1 - weight) * values[before] + weight * values[before + 1]


def end_to_end(parts: Sequence[Series]) -> Series:
    """The records of each of several fields on one layout, in turn."""
    if len(parts) == 1:
        return parts[0]
    held = np.concatenate([part.held for part in parts])
    return Series(
        parts[0].layout, np.vstack([part.at() for part in parts]), None, None if held.all() else held
    )
