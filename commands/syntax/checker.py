"""Checking what a deck gives against a declaration."""

from collections.abc import Mapping
from typing import Any

from asterlite.errors import AsterliteError, InputError, UnsupportedError, listing, nearest, warn

from .blocks import Block, Factor
from .checked import KeywordPath, Keywords
from .keywords import Keyword, Unsupported
from .rules import Rule
from .source_locations import keyword_path
from .values import UNKNOWN, Respelt, is_sequence, shown


def check(block: Block, given: Mapping[str, Any], extra: bool = False) -> Keywords:
    """The clean keywords, or the error that best explains the call. With `extra`, any other name passes."""
    problems: list[AsterliteError] = []
    keywords = _Occurrence(block, given, (), None, problems).check(extra)
    if problems:
        # In valid code_aster, whatever else looks wrong follows from the unsupported part.
        raise next((p for p in problems if isinstance(p, UnsupportedError)), problems[0])
    return keywords


def find_problems(block: Block, given: Mapping[str, Any], extra: bool = False) -> list[AsterliteError]:
    """All that is wrong in a call, where a value may be UNKNOWN, and so may a name (from `**keywords`)."""
    problems: list[AsterliteError] = []
    _Occurrence(block, given, (), None, problems).check(extra)
    scopes = [problem.keyword[:-1] for problem in problems if isinstance(problem, UnsupportedError)]
    return [
        problem
        for problem in problems
        if not (isinstance(problem, _OutOfPlace) and any(problem.keyword[: len(at)] == at for at in scopes))
    ]


class _OutOfPlace(InputError):
    """A keyword is missing, or does not go with the rest. Beside an unsupported one, it proves nothing."""


class _Undecided(Exception):
    """A condition rests on an UNKNOWN value."""


def _is_absent(value: object) -> bool:
    return value is None or (is_sequence(value) and len(value) == 0)  # type: ignore[arg-type]


def _path_of(occurrence: object, keyword: KeywordPath, rank: int, count: int) -> KeywordPath:
    if isinstance(occurrence, Respelt):
        return occurrence.path
    return (*keyword, rank) if count > 1 else keyword


class _Occurrence:
    """The checking of one command's keywords, or of one `_F`."""

    def __init__(
        self,
        block: Block,
        given: Mapping[str, Any],
        path: KeywordPath,
        parent: "_Occurrence | None",
        problems: list[AsterliteError],
    ) -> None:
        self.block, self.path, self.parent, self.problems = block, path, parent, problems
        self.complete = UNKNOWN not in given
        self.given = {name: v for name, v in given.items() if name is not UNKNOWN and not _is_absent(v)}
        self.values: dict[str, Any] = {}
        self.applying: dict[str, Keyword] = {}
        self.perhaps_applying: dict[str, list[Keyword]] = {}
        self.rules: list[Rule] = []
        self.conditions_met: set[str] = set()

    def check(self, extra: bool = False) -> Keywords:
        undeclared = [name for name in self.given if name not in self.block.declared]
        if not extra:
            for name in undeclared:
                self._refuse_name(name)
        self._enter(self.block)
        for name in self.applying:
            self._clean(name)
        for name in self.given:
            if name not in self.applying and name not in undeclared:
                self._check_outside_its_block(name)
        if self.complete:
            self._check_presence()
        absent = {name: () if found[0].is_list else None for name, found in self.block.declared.items()}
        extras = {name: self.given[name] for name in undeclared}
        return Keywords(absent | self.values | extras, self.given.keys(), self.path)

    def is_given(self, name: str) -> bool:
        if name not in self.block.declared and self.parent:
            return self.parent.is_given(name)
        if name not in self.given and not self.complete:
            raise _Undecided
        return name in self.given

    def value(self, name: str) -> Any:
        if name not in self.block.declared and self.parent:
            return self.parent.value(name)
        self.is_given(name)
        if name in self.applying:
            self._clean(name)
        elif name in self.perhaps_applying:
            raise _Undecided
        if self.values.get(name) is UNKNOWN:
            raise _Undecided
        return self.values.get(name)

    def _enter(self, block: Block) -> None:
        self.applying |= block.keywords
        for name in block.keywords:
            self.values.pop(name, None)
        self.rules += block.rules
        for conditional in block.conditionals:
            try:
                if conditional.condition.holds(self):
                    self.conditions_met.add(conditional.condition.text)
                    self._enter(conditional)
            except _Undecided:
                for name, found in conditional.declared.items():
                    self.perhaps_applying.setdefault(name, []).extend(found)

    def _clean(self, name: str) -> None:
        if name in self.values:
            return
        keyword = self.applying[name]
        if name in self.perhaps_applying and name in self.given:
            self.values[name] = UNKNOWN
            self._try_each(name, [keyword, *self.perhaps_applying[name]])
        elif (value := self.given.get(name, keyword.default)) is None:
            self.values[name] = () if keyword.is_list else None
        elif isinstance(keyword, Factor) and keyword.deferred:
            problems: list[AsterliteError] = []
            self.values[name] = self._cleaned(name, keyword, value, problems)
            if problems:
                self.values[name] = error = problems[0]
                warn(f"{keyword_path(error.keyword)}: {error.message} So {name} cannot be used.")
        else:
            self.values[name] = self._cleaned(name, keyword, value, self.problems)

    def _cleaned(self, name: str, keyword: Keyword, value: Any, problems: list[AsterliteError]) -> Any:
        path = (*self.path, name)
        try:
            clean = keyword.clean(value)
        except AsterliteError as error:
            error.keyword = path
            problems.append(error)
            return UNKNOWN
        if doubt := keyword.doubt(clean):
            warn(f"{keyword_path(path)} {doubt}")
        if not isinstance(keyword, Factor):
            return clean
        items = list(keyword.items(value))
        occurrences = tuple(
            _Occurrence(keyword.block, item, _path_of(item, path, rank, len(items)), self, problems).check()
            for rank, item in enumerate(items, start=1)
            if item is not UNKNOWN
        )
        if clean is UNKNOWN:
            return UNKNOWN
        return occurrences if keyword.is_list else occurrences[0]

    def _try_each(self, name: str, keywords: list[Keyword]) -> None:
        """Not knowing which declaration applies, report the one that fits best."""
        outcomes: list[list[AsterliteError]] = [[] for _ in keywords]
        for keyword, problems in zip(keywords, outcomes, strict=True):
            self._cleaned(name, keyword, self.given[name], problems)
        self.problems.extend(sorted(outcomes, key=len)[0])

    def _refuse_name(self, name: str) -> None:
        if self.parent and (cases := self.parent.cases_with(self.path, name)):
            self._report(self.parent.applies_only(cases), name)
            return
        supported = [
            known
            for known, found in self.block.declared.items()
            if not all(isinstance(keyword, Unsupported) for keyword in found)
        ]
        advice = nearest(str(name), supported) or nearest(str(name), self.block.declared)
        message = f"no such keyword (given {shown(self.given[name])}).{advice}"
        message += f" Allowed here: {listing(supported, most=40)}."
        self.problems.append(InputError(message, (*self.path, str(name))))

    def cases_with(self, path: KeywordPath, name: str) -> list[tuple[str, ...]]:
        """The conditions under which the factor keyword at the end of `path` takes this name."""
        return [
            when
            for factor, keyword, when in self.block.walk()
            if factor in path[-2:] and isinstance(keyword, Factor) and name in keyword.block.declared
        ]

    def _check_outside_its_block(self, name: str) -> None:
        if name in self.perhaps_applying:
            self._try_each(name, self.perhaps_applying[name])
        elif all(isinstance(keyword, Unsupported) for keyword in self.block.declared[name]):
            self._cleaned(name, self.block.declared[name][0], self.given[name], self.problems)
        else:
            self._report(
                self.applies_only([when for known, _, when in self.block.walk() if known == name]), name
            )

    def applies_only(self, cases: list[tuple[str, ...]]) -> str:
        """Name the conditions that are not met, in the cases that lack fewest."""
        unmet = [[text for text in case if text not in self.conditions_met] or case for case in cases]
        closest = (" and ".join(case) for case in unmet if len(case) == min(map(len, unmet)))
        return f"applies only when {', or when '.join(dict.fromkeys(closest))}."

    def _check_presence(self) -> None:
        for name, keyword in self.applying.items():
            if keyword.required and name not in self.given and name not in self.perhaps_applying:
                self._report(f"missing; it takes {keyword.allowed}. {keyword.doc}".rstrip(), name)
        for rule in self.rules:
            if breach := rule.breach(self.given):
                self._report(breach)

    def _report(self, message: str, *name: str) -> None:
        self.problems.append(_OutOfPlace(message, (*self.path, *name)))
