"""Every name that a deck finds predefined."""

import math
from types import ModuleType
from typing import Any

from .operators import (
    checks,
    control,
    dynamics,
    flow,
    functions,
    life,
    links,
    loads,
    macros,
    matrices,
    mesh,
    modal,
    model,
    nonlinear,
    output,
    periodic,
    projection,
    results,
    spectra,
    statics,
    stochastic,
    tables,
)
from .syntax import _F, CO, Command
from .syntax.absent import CODE_ASTER_COMMANDS, AbsentCommand
from .syntax.spellings import FORMER_COMMANDS

FAMILIES = (
    control,
    mesh,
    model,
    loads,
    matrices,
    statics,
    modal,
    projection,
    dynamics,
    macros,
    nonlinear,
    spectra,
    links,
    periodic,
    stochastic,
    flow,
    life,
    results,
    functions,
    tables,
    output,
    checks,
)


def declared_by(family: ModuleType) -> dict[str, Any]:
    """The commands and the functions that a family's package imports, by name."""
    return {name: item for name, item in sorted(vars(family).items()) if callable(item)}


_DECLARED = {name: item for family in FAMILIES for name, item in declared_by(family).items()}

COMMANDS: dict[str, Command] = {name: item for name, item in _DECLARED.items() if isinstance(item, Command)}

_FORMER = {old: COMMANDS[new].formerly(old) for old, new in FORMER_COMMANDS.items() if new in COMMANDS}

NAMES: dict[str, Any] = (
    {name: AbsentCommand(name) for name in CODE_ASTER_COMMANDS.split()}
    | _DECLARED
    | _FORMER
    | {"_F": _F, "CO": CO}
)

MATHEMATICS = {name: value for name, value in vars(math).items() if not name.startswith("_")}
