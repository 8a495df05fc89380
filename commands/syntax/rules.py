"""Which keywords go together. A rule looks at what the deck gives, not at defaults."""

from collections.abc import Callable, Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    text: str
    names: tuple[str, ...]
    holds: Callable[[list[str]], bool]  # of those among `names` that are given

    def breach(self, given: Collection[str]) -> str | None:
        present = [name for name in self.names if name in given]
        if self.holds(present):
            return None
        return f"{self.text}; got {' and '.join(present) or 'none'}."


def exactly_one(*names: str) -> Rule:
    text = f"give exactly one of {', '.join(names)}" if len(names) > 1 else f"give {names[0]}"
    return Rule(text, names, lambda present: len(present) == 1)


def at_least_one(*names: str) -> Rule:
    return Rule(f"give at least one of {', '.join(names)}", names, bool)


def at_most_one(*names: str) -> Rule:
    return Rule(f"give at most one of {', '.join(names)}", names, lambda present: len(present) <= 1)


def together(*names: str) -> Rule:
    return Rule(f"give all of {', '.join(names)}, or none", names, lambda p: len(p) in (0, len(names)))


def needs(name: str, *others: str) -> Rule:
    text = f"{name} needs {' and '.join(others)}"
    return Rule(text, (name, *others), lambda present: name not in present or len(present) > len(others))


def excludes(name: str, *others: str) -> Rule:
    text = f"{name} cannot go with {' or '.join(others)}"
    return Rule(text, (name, *others), lambda present: name not in present or len(present) == 1)
