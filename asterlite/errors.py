"""The three ways in which a study fails, and its warnings."""

import contextlib
import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import ClassVar


class AsterliteError(Exception):
    """A failure that the user can act on, so it is shown without a traceback.

    The engine says what is wrong. As the error rises, the language adds where: the keyword, the
    command and the deck's line.
    """

    status: ClassVar[str]
    exit_code: ClassVar[int]

    def __init__(self, message: str, keyword: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.keyword = keyword  # such as ("CHOC", 2, "JEU"): the gap of the second stop
        self.place = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows in place of the traceback."""
        return [f"{type(self).__name__}: {self}"]


class InputError(AsterliteError):
    """A mistake in a deck, a file or the command line."""

    status = "input_error"
    exit_code = 2


class SolverError(AsterliteError):
    """No convergence, or a singular or unstable problem."""

    status = "solver_error"
    exit_code = 3


class IncompleteError(SolverError):
    """A run that failed on the way. `partial` is the result of its steps so far."""

    def __init__(self, message: str, partial: object) -> None:
        super().__init__(message)
        self.partial = partial


class UnsupportedError(AsterliteError):
    """Valid code_aster that asterlite does not do."""

    status = "unsupported"
    exit_code = 4


class AsterliteWarning(UserWarning):
    """The study goes on, but its author should know this."""


# Python shows a warning once per line; in a deck's loop each one concerns another result.
warnings.filterwarnings("always", category=AsterliteWarning, append=True)


_topics_told: ContextVar[set[str] | None] = ContextVar("topics told", default=None)


@contextlib.contextmanager
def each_topic_once() -> Iterator[None]:
    token = _topics_told.set(set())
    try:
        yield
    finally:
        _topics_told.reset(token)


def warn(message: str, topic: str = "") -> None:
    """Warn at the user's own line, however deep in asterlite the cause was found.

    Within `each_topic_once`, only the first warning on a topic is given.
    """
    if topic and (told := _topics_told.get()) is not None:
        if topic in told:
            return
        told.add(topic)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("asterlite.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AsterliteWarning, stacklevel=level)


_setting_names: ContextVar[Mapping[str, str] | None] = ContextVar("setting names", default=None)


def setting(name: str) -> str:
    """What to call one of the engine's settings in a message: its caller's word for it, given to `naming`."""
    return (_setting_names.get() or {}).get(name, f"`{name}`")


@contextlib.contextmanager
def naming(names: Mapping[str, str]) -> Iterator[None]:
    """Have the engine's errors and warnings advise in these words, given by the settings' own names."""
    token = _setting_names.set(names)
    try:
        yield
    finally:
        _setting_names.reset(token)


def nearest(name: str, valid: Iterable[str]) -> str:
    """A sentence to append to a message, naming the valid name that `name` may stand for, or ''."""
    by_upper_case = {candidate.upper(): candidate for candidate in valid}
    matches = difflib.get_close_matches(name.upper(), by_upper_case, n=1)
    return f" Did you mean {by_upper_case[matches[0]]}?" if matches else ""


def counted(count: int, noun: str) -> str:
    """Such as "1 mode" or "2 modes"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short when they are many."""
    texts = [str(name) for name in names]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most} more"
    return ", ".join(texts) or "none"
