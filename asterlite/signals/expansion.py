"""Tables of thermal expansion."""

import numpy as np

from asterlite.signals.curve import Curve


def expansion_from(reference: float, table: Curve, origin: float, near: float) -> Curve:
    """The mean coefficient of expansion from the `reference` temperature, given that from `origin`.

    At a point of the table that is `near` the reference, where the quotient is 0/0, it takes its limit.
    """
    at_reference, rises = float(table(reference)), table.x - reference
    is_near = abs(rises) < near
    strains = table.y * (table.x - origin) - at_reference * (reference - origin)
    values = strains / np.where(is_near | (rises == 0), 1.0, rises)
    for point in np.flatnonzero(is_near | (rises == 0)):
        beside = [each for each in (point - 1, point + 1) if 0 <= each < len(rises) and rises[each]]
        slope = np.mean((table.y[beside] - at_reference) / rises[beside]) if beside else 0.0
        values[point] = at_reference + slope * (reference - origin)
    return table.with_values(values)
