"""What the commands that make or open tables share."""

import cmath
import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from ...concepts.concept import Concept
from ...concepts.table import Table
from ...session import current_session
from ...syntax import Block, Choice, Keyword, Keywords, Text

TITLE = Block(TITRE=Text("The table's title.", many=True))
TYPE_TABLE = Block(
    TYPE_TABLE=Choice(
        "Any table can hold concepts.", among="TABLE TABLE_FONCTION TABLE_CONTAINER", inert=True
    )
)


class Cell(Keyword):
    expects = "a finite number, a string, a concept or None"

    def convert(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, str | Concept | None) or (
            isinstance(value, numbers.Complex) and cmath.isfinite(value)
        ):
            return value
        raise self.refusal(value)


def titled(table: Table, keywords: Keywords) -> Table:
    """With the keywords of TITLE."""
    return replace(table, title="\n".join(keywords.TITRE)) if keywords.TITRE else table


def concept_in(cell: Any, table: Table | None = None) -> Any:
    """The concept that a cell names, by its variable or by `getName()`; else the cell itself."""
    if not isinstance(cell, str):
        return cell
    concepts = {n: v for n, v in current_session().call.namespace.items() if isinstance(v, Concept)}
    named = (*concepts.values(), *(table.attached if table else ()))
    return (concepts | {concept.name: concept for concept in named}).get(cell.strip(), cell)
