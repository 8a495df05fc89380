"""The running study."""

import contextlib
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .call import Call
from .console import Console, hide_tracebacks_of_mistakes
from .records import Check, CommandRecord
from .units import MESSAGE_UNIT, Units

OUTSIDE_ANY_CALL = Call("", "", 0)


@dataclass
class Bases:
    """The folders from which POURSUITE reads and to which FIN saves."""

    source: Path | None = None
    target: Path | None = None
    imposed: bool = False  # by the command line or the .export, which a deck's BASE does not override
    locks: dict[Path, contextlib.ExitStack] = field(default_factory=dict)
    finished: bool = False  # the running deck has reached its FIN


@dataclass
class Session:
    units: Units = field(default_factory=Units)
    console: Console = field(default_factory=Console)
    reference_only: bool = False  # a miss of VALE_CALC does not fail the run
    bases: Bases = field(default_factory=Bases)
    managed: bool = False  # by `asterlite run`, as opposed to plain Python
    call: Call = OUTSIDE_ANY_CALL
    commands: list[CommandRecord] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    concept_count: int = 0
    generator: random.Random = field(default_factory=lambda: random.Random(0))  # of GENE_FONC_ALEA
    including: list[Path] = field(default_factory=list)
    # Saves the variables after a solve was cut short, and says how to go on from them.
    rescue: Callable[[dict[str, Any]], str] | None = None

    def next_concept_name(self) -> str:
        self.concept_count += 1
        return f"{self.concept_count:08x}"

    def write(self, unit: int | Path, text: str) -> None:
        """Add text to a unit's file, atomically. The unit of messages is the console."""
        if unit == MESSAGE_UNIT:
            self.console.say(text.rstrip("\n"))
        else:
            self.units.append(unit, text)

    def record_check(self, check: Check, line: str) -> None:
        self.checks.append(check)
        self.console.say(line)

    @property
    def failed_checks(self) -> list[Check]:
        return [check for check in self.checks if not check.holds(self.reference_only)]

    @contextlib.contextmanager
    def calling(self, call: Call) -> Iterator[None]:
        outer, self.call = self.call, call
        if not self.managed:
            hide_tracebacks_of_mistakes()
        if not self.managed and outer is OUTSIDE_ANY_CALL:
            self.units.deck = Path(call.file)
        try:
            yield
        finally:
            self.call = outer

    def record_command(self, call: Call, seconds: float, result: Any) -> None:
        self.commands.append(CommandRecord(call.name, call.file_name, call.line, seconds))
        made = "" if result is None else repr(result).removeprefix("<").removesuffix(">").split("\n")[0]
        self.console.say(f"{call.where:<22} {call.name:<17}{seconds:7.2f} s  {made}".rstrip())


_sessions = [Session()]


def current_session() -> Session:
    return _sessions[-1]


@contextlib.contextmanager
def running(session: Session) -> Iterator[Session]:
    _sessions.append(session)
    try:
        yield session
    finally:
        _sessions.pop()
