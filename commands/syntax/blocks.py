"""Keywords in groups: plain blocks, conditional blocks and factor keywords."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .conditions import Condition
from .keywords import Anything, Keyword, Unsupported, names_in
from .rules import Rule


class Block:
    """Keywords, their rules and their conditional blocks.

    A plain block given as a part is merged in, which is how commands share keywords. A keyword
    declared here replaces one of the same name in such a part.
    """

    def __init__(self, *parts: "Rule | Block", **keywords: Keyword) -> None:
        self.keywords: dict[str, Keyword] = {}
        self.rules: list[Rule] = []
        self.conditionals: list[When] = []
        for part in parts:
            if isinstance(part, Rule):
                self.rules.append(part)
            elif isinstance(part, When):
                self.conditionals.append(part)
            else:
                self.keywords |= part.keywords
                self.rules += part.rules
                self.conditionals += part.conditionals
        self.keywords = keywords | {name: k for name, k in self.keywords.items() if name not in keywords}

    def walk(self, conditions: tuple[str, ...] = ()) -> Iterator[tuple[str, Keyword, tuple[str, ...]]]:
        """Every declaration, with the conditions under which it applies."""
        for name, keyword in self.keywords.items():
            yield name, keyword, conditions
        for block in self.conditionals:
            yield from block.walk((*conditions, block.condition.text))

    @cached_property
    def declared(self) -> dict[str, list[Keyword]]:
        """Each name's declarations, under any condition."""
        found: dict[str, list[Keyword]] = {}
        for name, keyword, _ in self.walk():
            found.setdefault(name, []).append(keyword)
        return found


class When(Block):
    """A block that applies only under a condition. Its keywords replace those of the same name outside."""

    def __init__(self, condition: Condition, *parts: Rule | Block, **keywords: Keyword) -> None:
        super().__init__(*parts, **keywords)
        self.condition = condition


@dataclass(frozen=True, init=False)
class Factor(Keyword):
    """A keyword whose value is `_F(...)`, or several with `many`.

    With `implied`, an absent factor stands for `_F()`, so that its defaults are always there. A
    `deferred` one holds data that a study may never use: what is wrong in it gives a warning, and its
    value is then the error, to be raised on use.
    """

    expects = "_F(...)"

    block: Block = Block()  # noqa: RUF009
    deferred: bool = False

    def __init__(
        self,
        doc: str,
        *parts: Rule | Block,
        required: bool = False,
        many: bool = False,
        count: int | tuple[int, int | None] | None = None,
        implied: bool = False,
        inert: bool = False,
        deferred: bool = False,
        **keywords: Keyword,
    ) -> None:
        default: Any = {} if implied else None
        Keyword.__init__(self, doc, required=required, default=default, many=many, count=count, inert=inert)
        object.__setattr__(self, "block", Block(*parts, **keywords))
        object.__setattr__(self, "deferred", deferred)

    def convert(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.refusal(value)
        return value


def unsupported(names: str, advice: str = "") -> Block:
    """Keywords of code_aster that asterlite refuses, with blanks between their names."""
    return Block(**{name: Unsupported(advice) for name in names_in(names)})


def inert(names: str, doc: str = "") -> Block:
    """Keywords that are accepted with any value and have no effect on results."""
    return Block(**{name: Anything(doc, inert=True) for name in names_in(names)})
