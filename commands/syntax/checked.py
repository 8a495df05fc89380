"""What an operator receives: clean values, by keyword."""

import contextlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from asterlite.errors import AsterliteError, InputError, UnsupportedError

from ..concepts.concept import Concept

KeywordPath = tuple[str | int, ...]


@dataclass(frozen=True, repr=False)
class Keywords:
    """The checked keywords of a command or of one `_F`, defaults filled in: `stop.JEU`, `stop["JEU"]`.

    An absent keyword is None, or () if it takes a list. An undeclared one is an AttributeError.
    """

    _values: dict[str, Any]
    _given: Collection[str]
    _path: KeywordPath = ()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(f"no keyword {name} is declared here")
        return self._values[name]

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __repr__(self) -> str:
        return f"Keywords({ {name: self._values[name] for name in self._given} })"

    def get(self, name: str) -> Any:
        """The value, or None if the keyword is not even declared: for code that serves several commands."""
        return self._values.get(name)

    def given(self, *names: str) -> list[str]:
        """Those of the keywords that the deck wrote; with no name, all that it wrote."""
        return [name for name in names or self._given if name in self._given]

    def written(self, *names: str) -> dict[str, Any]:
        """Those same keywords with their values, as a deck writes them: to hand on to another command."""
        return {name: _as_written(self._values[name]) for name in self.given(*names)}

    def values(self) -> dict[str, Any]:
        """The keywords that have a value, given or by default."""
        return {name: value for name, value in self._values.items() if value is not None and value != ()}

    def bind(self, name: str, concept: Concept) -> None:
        """Create the variable that the keyword's `CO(...)` names."""
        self._values[name].bind(concept)

    def error(self, name: str | None, message: str) -> InputError:
        """An error to raise about one keyword, or about the whole occurrence."""
        return InputError(message, self._path_to(name))

    def unsupported(self, name: str | None, message: str) -> UnsupportedError:
        return UnsupportedError(message, self._path_to(name))

    @contextlib.contextmanager
    def about(self, name: str | None = None) -> Iterator[None]:
        """Lay the errors of the engine, which knows no keyword, on this one."""
        try:
            yield
        except AsterliteError as error:
            error.keyword = error.keyword or self._path_to(name)
            raise

    def _path_to(self, name: str | None) -> KeywordPath:
        return (*self._path, name) if name else self._path


def _as_written(value: Any) -> Any:
    if isinstance(value, Keywords):
        return value.written()
    if isinstance(value, bool):
        return "OUI" if value else "NON"
    return tuple(map(_as_written, value)) if isinstance(value, tuple) else value
