"""TYPE_CHAM, such as 'NOEU_DEPL_R'."""

import re
from dataclasses import dataclass
from typing import Any

from asterlite.elements.components import COMPONENTS
from asterlite.errors import UnsupportedError, nearest
from asterlite.structure.dofs import DofMap, PointMap

from ...syntax import Keyword

# The components of each quantity; none for one whose components are whichever the deck names.
QUANTITIES: dict[str, tuple[str, ...]] = {
    "DEPL": COMPONENTS,
    "GEOM": ("X", "Y", "Z"),
    "FORC": ("FX", "FY", "FZ", "MX", "MY", "MZ"),
    "INST": ("INST",),
    "FREQ": ("FREQ",),
    "NEUT": (),
    "SIEF": (),
    "VARI": (),
    "SIEFMX": (),
    "EPSI": (),
    "ENER": (),
    "TEMP": (),
}
_USUAL = [f"{at}_{name}_{scalar}" for at in ("NOEU", "ELNO") for name in QUANTITIES for scalar in "RC"]
_FORM = re.compile(r"(NOEU|ELNO|ELGA|ELEM|CART)_([A-Z0-9_]+?)(?:_([RCFI]|K\d+))?")


@dataclass(frozen=True)
class TypeOfField:
    support: str
    quantity: str
    scalar: str  # R, C or F


def support_of(layout: DofMap | PointMap) -> str:
    if isinstance(layout, DofMap):
        return "NOEU"
    return "ELGA" if layout.nodes is None else "ELNO"


class FieldType(Keyword):
    expects = f"NOEU, ELNO, ELGA or ELEM, then {', '.join(QUANTITIES)}, then R, C or F, as in 'NOEU_DEPL_R'"

    def convert(self, value: Any) -> TypeOfField:
        match = _FORM.fullmatch(value.strip()) if isinstance(value, str) else None
        support, quantity, scalar = match.groups() if match else ("", "", "")
        if quantity in QUANTITIES and support != "CART" and scalar in ("R", "C", "F"):
            return TypeOfField(support, quantity, scalar)
        misspelt = (
            not scalar
            if quantity in QUANTITIES
            else not match or sorted(quantity) == sorted("DEPL") or quantity in "DEPL"
        )
        if misspelt:
            raise self.refusal(value, nearest(str(value), _USUAL))
        raise UnsupportedError(
            f"asterlite does not support fields of type {value!r}. It takes {self.expects}."
        )
