"""The page of what is public in Python: `asterlite doc --api`.

A member of a concept is public because `KINDS` lists it, whatever its name looks like. To list one is to
promise that later releases keep it.
"""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import asterlite

from ..catalogue import NAMES
from ..concepts.concept import Concept
from ..concepts.field import Field
from ..concepts.flow import ModesInFlow
from ..concepts.forced import ForcedResponse
from ..concepts.function import AnyFormula, ComplexFunction, Nappe, Tabulated
from ..concepts.generalized import GeneralizedMatrix, GeneralizedVector
from ..concepts.lists import IntegerList, RealList
from ..concepts.load import Load
from ..concepts.material import MaterialField
from ..concepts.matrix import AssembledMatrix, Numbering
from ..concepts.mesh import MeshConcept
from ..concepts.modal_result import ModalResult, ModalTransient
from ..concepts.model import ElementProperties, Model
from ..concepts.modes import Shapes
from ..concepts.obstacle import ObstacleShape
from ..concepts.orbit import PeriodicOrbit, PoincareSection, RestoredOrbit
from ..concepts.periodic import NonlinearMode
from ..concepts.records import Records
from ..concepts.result import Result
from ..concepts.stochastic import DrawnSignals, SpectralDensities
from ..concepts.table import Table
from ..concepts.table_view import Column, TableView
from ..concepts.transient import LinkedTransient
from ..syntax import Command
from ..syntax.absent import AbsentCommand
from .sweeps.sweep import sweep

_WIDTH = 110

_HEADING = """# Python interface

Written by `asterlite doc --api`. This page and [the commands](commands.md) are all that is public in Python:
[later releases keep them](running.md#what-stays-supported). Any other module, class or attribute is internal,
even if its name has no underscore. The [glossary](glossary.md) defines the terms.
"""

_PACKAGE = """## The package

`import asterlite` gives the exceptions, and the category of the warnings.

| Name | A subclass of | Meaning |
|---|---|---|"""

_HELPERS = """## Beside the commands

`from asterlite.commands import *` gives the commands, the names below, and those of `math` that the importer
has not defined. A command of code_aster that asterlite lacks is there too, and raises `UnsupportedError`.
Under `asterlite run`, a deck also finds `code_aster`, with its `init`, `close` and `TestCase`:
see [Compatibility](compatibility.md#other-versions).
"""

_CONCEPTS = """## Concepts

A concept is what a command returns. Each `plot` draws on the matplotlib axes `ax`, or else in a new figure,
and returns the axes. Each `to_pandas` returns a DataFrame. Names with capitals follow code_aster's.
"""


@dataclass(frozen=True)
class Member:
    names: str  # several, between blanks, if they share a description
    text: str = ""  # in place of the docstring
    usage: str = ""  # in place of the signatures, for operators and attributes; several, between '; '


@dataclass(frozen=True)
class Kind:
    title: str
    classes: tuple[type, ...]  # each has every member, with one signature
    text: str
    members: tuple[Member, ...]


_MESH = Member("getMesh", "The mesh.")
_MODEL = Member("getModel", "The model.")
_TERMS = Member("toNumpy", "A copy of the terms, as a full array.")

KINDS = (
    Kind(
        "Any concept",
        (Concept,),
        "Materials, elementary matrices and vectors, generalized numberings, flows and spectra of turbulence "
        "have no other method.",
        (Member("getName", "Its number by order of creation, as eight hexadecimal digits."),),
    ),
    Kind(
        "Mesh",
        (MeshConcept,),
        "From LIRE_MAILLAGE, CREA_MAILLAGE or `line_mesh`.",
        (
            Member("to_pandas"),
            Member("plot"),
            Member("LIST_GROUP_NO"),
            Member("LIST_GROUP_MA"),
            Member("getDimension", "The number of coordinates: 2 or 3."),
            Member("getNumberOfNodes getNumberOfCells", "How many there are."),
            Member("getGroupsOfNodes getGroupsOfCells", "The names of the groups."),
            Member("hasGroupOfNodes hasGroupOfCells", "Whether a group has this name."),
        ),
    ),
    Kind(
        "Model or field of materials", (Model, MaterialField), "From AFFE_MODELE and AFFE_MATERIAU.", (_MESH,)
    ),
    Kind(
        "Element properties or load",
        (ElementProperties, Load),
        "From AFFE_CARA_ELEM, and from AFFE_CHAR_MECA, AFFE_CHAR_CINE and their `_F` forms.",
        (_MODEL,),
    ),
    Kind("Numbering", (Numbering,), "From NUME_DDL or ASSEMBLAGE.", (_MESH, _MODEL)),
    Kind(
        "Assembled matrix",
        (AssembledMatrix,),
        "From ASSEMBLAGE, ASSE_MATRICE or COMB_MATR_ASSE.",
        (
            Member("to_scipy"),
            _TERMS,
            Member("EXTR_MATR"),
            Member("transpose"),
            Member("transposeConjugate"),
            Member("getDOFNumbering", "The numbering."),
            _MESH,
            _MODEL,
        ),
    ),
    Kind(
        "Generalized matrix",
        (GeneralizedMatrix,),
        "A matrix projected on modes, from PROJ_BASE or PROJ_MATR_BASE.",
        (
            Member("to_pandas"),
            Member("to_scipy", "A copy of the terms, as a sparse array."),
            Member("toNumpy EXTR_MATR_GENE", _TERMS.text),
            Member("RECU_MATR_GENE"),
        ),
    ),
    Kind(
        "Generalized vector",
        (GeneralizedVector,),
        "A vector projected on modes, from PROJ_BASE or PROJ_VECT_BASE.",
        (
            Member("to_pandas"),
            Member("toNumpy EXTR_VECT_GENE EXTR_VECT_GENE_R EXTR_VECT_GENE_C", _TERMS.text),
            Member("RECU_VECT_GENE RECU_VECT_GENE_R RECU_VECT_GENE_C"),
        ),
    ),
    Kind(
        "Field",
        (Field,),
        "Values at the nodes or in the cells, from CREA_CHAMP or a result's `getField`. "
        "An assembled vector is a field too.",
        (
            Member("to_pandas"),
            Member("getValues", "All the values, as one list."),
            Member("getValuesWithDescription"),
            Member("EXTR_COMP"),
        ),
    ),
    Kind(
        "Any result",
        (Records,),
        "A result is a series of records: instants, frequencies, load cases or modes.",
        (
            Member("LIST_PARA"),
            Member("LIST_VARI_ACCES getAccessParameters"),
            Member("getRanks getIndexes"),
            Member("getNumberOfRanks getNumberOfIndexes", "The number of records."),
        ),
    ),
    Kind(
        "Result on dofs",
        (Result,),
        "From MECA_STATIQUE, STAT_NON_LINE, DYNA_NON_LINE, CREA_RESU, REST_GENE_PHYS, or DYNA_VIBRA with "
        "`BASE_CALCUL='PHYS'`. It has the methods of [any result](#any-result) too.",
        (
            Member("to_pandas"),
            Member("plot"),
            Member("getField getRealFieldOnNodes getRealFieldOnCells"),
            Member("getFieldsNames", "The names of its fields, such as DEPL."),
            Member("LIST_CHAMPS"),
            _MESH,
            Member("getModel", "The model, or None if the result does not know it."),
        ),
    ),
    Kind(
        "Modes",
        (Shapes,),
        "From CALC_MODES, MODE_STATIQUE, NORM_MODE or EXTR_MODE. "
        "They are a [result on dofs](#result-on-dofs), but for these two methods.",
        (Member("to_pandas"), Member("plot")),
    ),
    Kind(
        "Result on modes",
        (ModalResult,),
        "From DYNA_VIBRA with `BASE_CALCUL='GENE'`. It has the methods of [any result](#any-result) too.",
        (Member("to_pandas"), Member("plot")),
    ),
    Kind(
        "Transient on modes",
        (ModalTransient,),
        "A [result on modes](#result-on-modes) over time.",
        (Member("LIST_ARCH"),),
    ),
    Kind(
        "Transient with links",
        (LinkedTransient,),
        "The [transient on modes](#transient-on-modes) that DYNA_VIBRA returns. `inoli` is a link's number, "
        "from 1, in the order of COMPORTEMENT.",
        (
            Member("to_pandas"),
            Member("plot"),
            Member("INFO_NONL"),
            Member("VARI_INTERNE"),
            Member("FORCE_NORMALE"),
            Member("FORCE_AXIALE"),
            Member("FORCE_RELATION"),
        ),
    ),
    Kind(
        "Table",
        (Table,),
        "From CREA_TABLE, CALC_TABLE, LIRE_TABLE, RECU_TABLE, and the POST and INFO commands.",
        (
            Member("__getitem__", "A cell, rows counted from 1; None if it is empty.", "table['FREQ', 1]"),
            Member("to_pandas"),
            Member("plot"),
            Member("get_nrow", "The number of rows."),
            Member("TITRE", "The title."),
            Member("EXTR_TABLE"),
            Member("addFunction"),
        ),
    ),
    Kind(
        "Spectral matrix",
        (SpectralDensities,),
        "From the commands of [random vibration](random-vibration.md). It is two-sided and per hertz.",
        (Member("to_pandas"), Member("plot")),
    ),
    Kind("Drawn signals", (DrawnSignals,), "From GENE_FONC_ALEA.", (Member("to_pandas"), Member("plot"))),
    Kind("Modes in a flow", (ModesInFlow,), "From CALC_FLUI_STRU.", (Member("to_pandas"), Member("plot"))),
    Kind(
        "Plain table",
        (TableView,),
        "What a table's `EXTR_TABLE()` returns. It is not a concept.",
        (
            Member("__getattr__", "A [column](#column).", "plain.FREQ"),
            Member("__getitem__", "A plain table of these columns.", "plain['FREQ', 'AMOR']"),
            Member("__and__ __or__", "The rows that are in both selections, or in either.", "a & b; a | b"),
            Member("__len__ __iter__", "The rows, each a dictionary.", "len(plain); for row in plain"),
            Member("values"),
            Member("Array"),
            Member("rows para titr", "The rows, the columns' names and the title.", "rows; para; titr"),
        ),
    ),
    Kind(
        "Column",
        (Column,),
        "One column of a [plain table](#plain-table). A selection of rows is another plain table.",
        (
            Member("values", "The cells as a list, None where they are empty."),
            Member(
                "__len__ __getitem__ __iter__", "As for that list.", "len(column); column[0]; iter(column)"
            ),
            Member(
                "__eq__ __ne__ __lt__ __le__ __gt__ __ge__",
                "The rows that pass. Reals are equal within 0.1 %.",
                "column == 3.0; !=; <; <=; >; >=",
            ),
            Member("MAXI MINI", "The rows where it is highest, or lowest."),
            Member("NON_VIDE", "The rows where it is not empty."),
        ),
    ),
    Kind(
        "Nonlinear mode",
        (NonlinearMode,),
        "From MODE_NON_LINE or CALC_STABILITE: a [table](#table) with a row for each [orbit](#orbit).",
        (Member("plot"), Member("to_html"), Member("orbit"), Member("multipliers")),
    ),
    Kind(
        "Forced response",
        (ForcedResponse,),
        "From DYNA_FORCEE: a [table](#table) with a row for each [orbit](#orbit), or for each frequency of a "
        "stepped sine.",
        (Member("plot"), Member("to_html"), Member("orbit"), Member("multipliers"), Member("poincare")),
    ),
    Kind(
        "Poincaré section",
        (PoincareSection,),
        "A motion seen once in each period of the force, from a stepped sine's `poincare` or NOM_SD.",
        (Member("to_pandas"), Member("plot")),
    ),
    Kind(
        "Orbit",
        (PeriodicOrbit,),
        "One periodic motion, from a nonlinear mode's or a forced response's `orbit` or column NOM_SD.",
        (Member("to_pandas"), Member("plot"), Member("multipliers")),
    ),
    Kind(
        "Restored orbit",
        (RestoredOrbit,),
        "One period in time, from REST_MODE_NONL. "
        "It is a [result on dofs](#result-on-dofs), but for its picture.",
        (Member("plot"),),
    ),
    Kind(
        "Obstacle",
        (ObstacleShape,),
        "From DEFI_OBSTACLE: a [table](#table) of one row, but for its picture.",
        (
            Member(
                "plot", "Draw a DISCRET obstacle in its plane. The others have no `plot`.", "plot(ax=None)"
            ),
        ),
    ),
    Kind(
        "Function",
        (Tabulated,),
        "Known at points: from DEFI_FONCTION, CALC_FONCTION, RECU_FONCTION, LIRE_FONCTION and their kin.",
        (
            Member("__call__", "The value at a number, or the values at an array.", "function(x)"),
            Member("to_pandas", "A row for each point."),
            Member("plot"),
            Member("Absc", "The abscissae."),
            Member("Ordo"),
            Member("Valeurs"),
            Member("getValues"),
            Member("getValuesAsArray"),
            Member("Parametres"),
        ),
    ),
    Kind(
        "Complex function",
        (ComplexFunction,),
        "A [function](#function) with one more method.",
        (Member("OrdoImg", "The imaginary parts of the values."),),
    ),
    Kind(
        "Nappe",
        (Nappe,),
        "A function for each value of a parameter, as from DEFI_NAPPE.",
        (
            Member("__call__", "The value, for numbers or arrays.", "nappe(parameter, x)"),
            Member("to_pandas"),
            Member("plot"),
            Member("Valeurs"),
            Member("Parametres"),
        ),
    ),
    Kind(
        "Formula",
        (AnyFormula,),
        "From FORMULE. It has no points: CALC_FONC_INTERP makes a [function](#function) of it. "
        "It calls a Python function on whole arrays if that function's attribute `elementwise` is True.",
        (
            Member("__call__", "The value, for numbers or arrays in the order of NOM_PARA.", "formula(x, …)"),
            Member("Parametres", "Its NOM_PARA, among the same keys as for a function."),
        ),
    ),
    Kind(
        "List",
        (RealList, IntegerList),
        "From DEFI_LIST_REEL or DEFI_LIST_ENTI.",
        (
            Member("__len__ __getitem__", "As for a Python list.", "len(values); values[0]"),
            Member("Valeurs getValues"),
            Member("getValuesAsArray", "A copy of the values, as an array."),
        ),
    ),
)


def page() -> str:
    contents = " ·\n".join(f"[{kind.title}](#{_anchor(kind.title)})" for kind in KINDS)
    return "\n".join(
        [
            _HEADING,
            _PACKAGE,
            *map(_exception, asterlite.__all__),
            "",
            _HELPERS,
            *(_helper(name, item) for name, item in _helpers().items()),
            _CONCEPTS,
            contents + "\n",
            *map(_section, KINDS),
        ]
    )


def _exception(name: str) -> str:
    item = getattr(asterlite, name)
    summary = (inspect.getdoc(item) or "").split("\n\n")[0]
    return f"| `{name}` | `{item.__base__.__name__}` | {_cell(summary)} |"


def _helpers() -> dict[str, Any]:
    found = {name: item for name, item in NAMES.items() if not isinstance(item, Command | AbsentCommand)}
    return found | {"sweep": sweep}


def _helper(name: str, item: Any) -> str:
    is_dictionary = inspect.isclass(item) and issubclass(item, dict)  # which has no signature
    signature = "(**keywords)" if is_dictionary else _signature(item)
    # As `help` shows it, since these docstrings are laid out for a terminal.
    text = textwrap.fill(name + signature, _WIDTH, subsequent_indent=" " * (len(name) + 1))
    return f"### {name}\n\n```text\n{text}\n\n{inspect.getdoc(item)}\n```\n"


def _section(kind: Kind) -> str:
    rows = "".join(_row(kind.classes[0], member) for member in kind.members)
    return f"### {kind.title}\n\n{kind.text}\n\n| Use | What it gives or does |\n|---|---|\n{rows}"


def _row(owner: type, member: Member) -> str:
    names = member.names.split()
    text = member.text or inspect.getdoc(getattr(owner, names[0]))
    if not text:
        raise ValueError(f"{owner.__name__}.{names[0]} needs a docstring, or a text in KINDS.")
    uses = member.usage.split("; ") if member.usage else [n + _signature(getattr(owner, n)) for n in names]
    return f"| {_cell(', '.join(f'`{use}`' for use in uses))} | {_cell(text)} |\n"


def _signature(function: Callable[..., Any]) -> str:
    """Without `self`, and without the annotations, which name internal types."""
    parameters = inspect.signature(function).parameters.values()
    kept = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(kept))


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def _anchor(title: str) -> str:
    return title.lower().replace(" ", "-")
