"""The lowest modes of a pencil, for a caller that asks for more and more of them.

On a solid, a factorisation costs as much as twenty modes. So one is kept, with the modes found so far,
and each extension takes only one more, for its Sturm count.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import ArpackError

from asterlite.arrays import Floats
from asterlite.modal.dense import refuse_mechanism
from asterlite.modal.lanczos import search_near
from asterlite.modal.pencil import Pencil
from asterlite.modal.real import RealModes, checked, modes_between, tidied

COSTLY = 200_000  # terms of K; with fewer, as on beams, it is as quick to start afresh
BLOCK = 20  # the fewest modes to seek at once
SEARCHES = 4  # for copies of a repeated eigenvalue, which Lanczos can miss
CLEAR = 1e-4  # a Sturm count is taken between eigenvalues this far apart, relatively


class LowModes:
    def __init__(self, pencil: Pencil) -> None:
        self._pencil, self._shift = pencil, math.nan
        self._solve: Callable[[Floats], Floats]
        self._values: Floats = np.empty(0)
        self._shapes: Floats = np.empty((pencil.size, 0))
        self._counted = -math.inf  # no mode under this is missing

    def solver(self, shift: float) -> Callable[[Floats], Floats]:
        """The solve with K + shift·M."""
        if not math.isclose(shift, self._shift, rel_tol=1e-14):
            self._solve, self._shift = self._pencil.shifted_solver(-shift), shift
        return self._solve

    def up_to(self, bound: float, shift: float) -> RealModes:
        """The modes with |λ| ≤ `bound`. `shift` is positive, and about the lowest elastic eigenvalue."""
        pencil = self._pencil
        if bound > self._counted and pencil.stiffness.nnz > COSTLY:
            with suppress(ArpackError, linalg.LinAlgError):
                self._extend(bound, shift)
        if bound > self._counted:
            return modes_between(pencil, -bound, bound)
        kept = np.flatnonzero(self._values <= bound)
        return checked(pencil, tidied(pencil, self._values[kept], self._shapes[:, kept], first_rank=0))

    def _extend(self, bound: float, shift: float) -> None:
        """Find the modes up to the bound at least, unless they are too many or the count disagrees."""
        if not len(self._values):
            refuse_mechanism(self._pencil)
        while (top := self._last_gap()) < bound:
            if not self._search(max(BLOCK, len(self._values) // 2), shift):
                return
        count = self._pencil.count_below(top)
        for _ in range(SEARCHES):
            if not (missed := count - np.count_nonzero(self._values < top)):
                self._counted = top
                return
            if missed < 0 or not self._search(int(missed), shift):
                return

    def _last_gap(self) -> float:
        values = self._values
        is_clear = np.diff(values) > CLEAR * np.maximum(values[1:], self._shift)
        return float((values[1:] + values[:-1])[is_clear].max(initial=-math.inf) / 2)

    def _search(self, count: int, shift: float) -> bool:
        if 4 * (len(self._values) + count) > len(self._pencil.massive):
            return False
        values, shapes, _ = search_near(self._pencil, -shift, self.solver(shift), count, self._shapes)
        order = np.argsort(values := np.append(self._values, values))
        self._values, self._shapes = values[order], np.hstack([self._shapes, shapes])[:, order]
        return True
