"""A command: its declaration, and what happens around each call of its operator."""

import contextlib
import copy
import inspect
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from asterlite.errors import (
    AsterliteError,
    IncompleteError,
    InputError,
    SolverError,
    UnsupportedError,
    each_topic_once,
    naming,
    warn,
)
from asterlite.files import WriteError
from asterlite.progress import Interrupted, Watcher, watched_by

from ..concepts.concept import Concept
from ..session import Call, current_session
from .blocks import Block
from .checked import Keywords
from .checker import check, find_problems
from .keywords import Instance, Keyword
from .manual import manual
from .rules import Rule
from .setting_names import SETTING_NAMES
from .source_locations import assigned_name, keyword_path, locate
from .spellings import respell

Operator = Callable[[Keywords], Any]


class Command:
    def __init__(
        self,
        operator: Operator,
        block: Block,
        reuse: str | bool = False,
        extra: bool = False,
        resume: str = "",
        only_writes: bool = False,
    ) -> None:
        self.__name__ = self.__qualname__ = operator.__name__
        self.operator, self.block, self.reuse, self.extra, self.resume = operator, block, reuse, extra, resume
        self.only_writes = only_writes

    @property
    def description(self) -> str:
        return inspect.getdoc(self.operator) or ""

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        name = self.operator.__name__
        text = manual(name, self.description, self.block)
        if self.__name__ == name:
            return text
        return f"{self.__name__} is an older name or a later one, translated into {name}.\n\n{text}"

    @property
    def __signature__(self) -> inspect.Signature:
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature(inspect.Parameter(name, kind, default=None) for name in self.block.declared)  # type: ignore[arg-type]

    def formerly(self, name: str) -> "Command":
        """The same command under an older name, whose keywords `respell` translates."""
        former = copy.copy(self)
        former.__name__ = former.__qualname__ = name
        return former

    def __repr__(self) -> str:
        return f"<command {self.__name__}>"

    def __call__(self, *unnamed: object, **given: Any) -> Any:
        call = Call.from_frame(self.__name__, sys._getframe(1))
        if call is None:
            return self._apply(given)  # one command's use of another is not the deck's business
        session = current_session()
        start = time.perf_counter()
        with session.calling(call), _located(call), session.console.progress(call.name) as show:
            if unnamed:
                raise InputError("every argument needs its keyword, as in KEYWORD=value.")
            with watched_by(watcher := Watcher(show)):
                try:
                    result = self._apply(given)
                except IncompleteError as error:
                    error.message += " " + _keep_partial(error.partial, call, self.resume)
                    raise
                session.record_command(call, time.perf_counter() - start, result)
                if (by := watcher.stopped_by) is not None:
                    kept = _keep_partial(result, call, self.resume)
                    raise Interrupted(by, f"{call.where}: {call.name} was stopped by {by.name}. {kept}")
        return result

    def problems(self, given: dict[str, Any]) -> list[AsterliteError]:
        """All that can be found wrong in a call without making it. Its values may be UNKNOWN."""
        try:
            problems = find_problems(self.block, self._translated(given), self.extra)
        except AsterliteError as error:
            problems = [error]
        return [] if any(map(self._goes_on_despite, problems)) else problems

    def _goes_on_despite(self, error: AsterliteError) -> bool:
        """Nobody should lose a computation to a picture or a printout."""
        if goes_on := self.only_writes and isinstance(error, UnsupportedError):
            where = f"{keyword_path(error.keyword)}: " if error.keyword else ""
            warn(f"{where}{error.message} Nothing is written, and the run goes on.")
        return goes_on

    def _translated(self, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("reuse") is not None and not self.reuse:
            raise InputError("this command makes a new concept, so it cannot modify one.", ("reuse",))
        return respell(self.__name__, given)

    def _apply(self, given: dict[str, Any]) -> Any:
        try:
            return self._operate(given)
        except AsterliteError as error:
            if self._goes_on_despite(error):
                return None
            if isinstance(error, WriteError) and "UNITE" in self.block.declared:
                error.keyword = ("UNITE",)
            raise

    def _operate(self, given: dict[str, Any]) -> Any:
        keywords = check(self.block, self._translated(given), self.extra)
        reused = keywords.reuse if self.reuse else None
        if reused is not None and isinstance(self.reuse, str) and reused is not keywords[self.reuse]:
            raise keywords.error("reuse", f"must be the concept given to {self.reuse}.")
        try:
            with naming(SETTING_NAMES), each_topic_once():
                return _delivered(self.operator(keywords), reused)
        except IncompleteError as error:
            error.partial = _delivered(error.partial, reused)
            raise


def _delivered(result: Any, reused: Any) -> Any:
    if reused is not None and result is not reused:
        # The operator built the result aside, so a failure has left the reused concept whole.
        reused.__class__, reused.__dict__ = type(result), vars(result) | {"name": reused.name}
        return reused
    if isinstance(result, Concept) and not result.name:
        result.name = current_session().next_concept_name()
    return result


def _keep_partial(result: Any, call: Call, resume: str) -> str:
    """Make the assignment that the deck will not reach, and have the study saved if it can be, and say so."""
    name = assigned_name(call) or "PARTIAL"
    call.namespace[name] = result
    message = f"What it computed is in {name}."
    if rescue := current_session().rescue:
        message += "\n" + rescue(call.variables() | {name: result})
    if resume:
        message += f"\nTo go on, call {call.name} again with {resume.format(name=name)}."
    return message


@contextlib.contextmanager
def _located(call: Call) -> Iterator[None]:
    """Give the errors of a call their place in the deck."""
    try:
        try:
            yield
        except MemoryError as error:
            raise SolverError(f"there is not enough memory. {error}".rstrip()) from error
        except np.linalg.LinAlgError as error:
            raise SolverError(f"the linear algebra failed: {error}.") from error
        except OSError as error:
            raise InputError(f"{error.filename or 'a file'}: {error.strerror or error}.") from error
    except AsterliteError as error:
        locate(error, call)
        raise


def command(
    *parts: Rule | Block,
    reuse: str | bool = False,
    extra: bool = False,
    resume: str = "",
    only_writes: bool = False,
    **keywords: Keyword,
) -> Callable[[Operator], Command]:
    """Declare a command, named after its operator and described by that function's docstring.

    `reuse` lets the command modify a concept: name the keyword that must hold the same concept, or
    give True and check `keywords.reuse` in the operator. The operator returns a new concept, whose
    content then replaces that of the reused one. With `extra`, undeclared names are passed through.
    `resume` holds the keywords that continue an interrupted result, whose variable is `{name}`.
    In a command that `only_writes` files, what is unsupported gives a warning and no error.
    """
    if reuse:
        which = f"the one given to {reuse}" if isinstance(reuse, str) else "an earlier result"
        keywords["reuse"] = Instance(f"Modify this concept, {which}, in place.", of=Concept)
    return lambda operator: Command(operator, Block(*parts, **keywords), reuse, extra, resume, only_writes)
