"""INTERPOL, PROL_GAUCHE and PROL_DROITE: how a function is read between its points, and beyond them."""

from dataclasses import replace
from typing import Any

from asterlite.signals.curve import Interpolation

from ...concepts.function import EXTENSIONS
from ...syntax import Block, Choice, Keywords


def interpolation(suffix: str = "", of: str = "", defaults: bool = False) -> Block:
    """INTERPOL, PROL_GAUCHE and PROL_DROITE. Without `defaults`, an absent one leaves the function's own."""
    scales = Choice(
        f"The scales in which the points{of} are joined: one for both, or that of x then that of y.",
        among="LIN LOG",
        count=(1, 2),
        default="LIN" if defaults else None,
    )
    ends = {
        f"{name}{suffix}": Choice(
            f"The extension{of} {where}; EXCLU makes it an error.",
            among=tuple(EXTENSIONS),
            default="EXCLU" if defaults else None,
        )
        for name, where in (
            ("PROL_GAUCHE", "before the first point"),
            ("PROL_DROITE", "after the last point"),
        )
    }
    return Block(**{f"INTERPOL{suffix}": scales}, **ends)


def rule_of(keywords: Keywords, base: Interpolation | None = None, suffix: str = "") -> Interpolation:
    """The keywords of `interpolation`, over a rule that supplies the absent ones."""
    changes: dict[str, Any] = {}
    if scales := keywords.get(f"INTERPOL{suffix}"):
        changes |= {"log_x": scales[0] == "LOG", "log_y": scales[-1] == "LOG"}
    for side, name in (("left", "PROL_GAUCHE"), ("right", "PROL_DROITE")):
        if extension := keywords.get(f"{name}{suffix}"):
            changes[side] = EXTENSIONS[extension]
    return replace(base or Interpolation(), **changes)
