"""CREA_RESU."""

from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.arrays import Numbers
from asterlite.results.merging import Merge
from asterlite.results.series import Series
from asterlite.structure.dofs import DofMap, PointMap

from ...concepts import roles
from ...concepts.field import Field, FunctionField
from ...concepts.lists import RealList
from ...concepts.material import MaterialField
from ...concepts.matrix import AssembledMatrix
from ...concepts.model import ElementProperties, Model
from ...concepts.modes import ComplexModes, Modes
from ...concepts.result import Harmonic, LoadCases, Origin, Result, Static, Thermal, Transient
from ...syntax import (
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Text,
    When,
    command,
    equals,
    exactly_one,
    inert,
    needs,
    unsupported,
)
from ..shared.records import requested

# The class of each TYPE_RESU, and the parameter that tells its records apart.
_KINDS: dict[str, tuple[type[Result], str]] = {
    "DYNA_TRANS": (Transient, "INST"),
    "EVOL_ELAS": (Static, "INST"),
    "EVOL_THER": (Thermal, "INST"),
    "DYNA_HARMO": (Harmonic, "FREQ"),
    "MODE_MECA": (Modes, "NUME_MODE"),
    "MODE_MECA_C": (ComplexModes, "NUME_MODE"),
    "MULT_ELAS": (LoadCases, "NOM_CAS"),
}

_AFFE = Factor(
    "A field, and the records at which it holds.",
    When(
        equals("TYPE_RESU", "DYNA_TRANS", "EVOL_ELAS", "EVOL_THER"),
        exactly_one("INST", "LIST_INST"),
        needs("NUME_INIT", "LIST_INST"),
        needs("NUME_FIN", "LIST_INST"),
        INST=Real("The instants.", many=True),
        LIST_INST=Instance("The same, as a list.", of=RealList),
        NUME_INIT=Integer("The first of the list to take, from 1.", at_least=1),
        NUME_FIN=Integer("The last.", at_least=1),
    ),
    When(
        equals("TYPE_RESU", "DYNA_HARMO"),
        exactly_one("FREQ", "LIST_FREQ"),
        FREQ=Real("The frequencies.", many=True),
        LIST_FREQ=Instance("The same, as a list.", of=RealList),
    ),
    When(
        equals("TYPE_RESU", "MODE_MECA", "MODE_MECA_C"),
        unsupported("AXE"),
        NUME_MODE=Integer("The mode's number.", required=True),
        FREQ=Real("Its frequency."),
        AMOR_REDUIT=Real("Its damping ratio."),
    ),
    When(equals("TYPE_RESU", "MULT_ELAS"), NOM_CAS=Text("The load case's name.", required=True)),
    unsupported("CHARGE TYPE_MODE"),
    NOM_CHAM=Text("The name under which this field is kept, if it is not given for all."),
    CHAM_GD=Instance(
        "The field. One of functions is evaluated at X, Y, Z and the record.", of=Field, required=True
    ),
    MODELE=Instance("The model, for later commands.", of=Model),
    CHAM_MATER=Instance("Its materials.", of=MaterialField),
    CARA_ELEM=Instance("Its element properties.", of=ElementProperties),
    PRECISION=Real("A record this close to an earlier one replaces it.", at_least=0, default=0.0),
    CRITERE=Choice("How PRECISION is meant.", among="RELATIF ABSOLU", default="RELATIF"),
    many=True,
    required=True,
)


@command(
    unsupported(
        "EXCIT COMPORTEMENT ASSE ECLA_PG PERM_CHAM PROL_RTZ PREP_VRC1 PREP_VRC2 KUCV CONV_CHAR CONV_RESU "
        "RESU_INIT INST_INIT CRITERE PRECISION MAILLAGE_INIT RESU_FINAL MAILLAGE_FINAL PREP_VARC"
    ),
    inert("VERI_VARI", "For internal variables."),
    reuse=True,
    OPERATION=Choice(
        "Assign fields to records.",
        among="AFFE",
        unsupported="ASSE ECLA_PG PERM_CHAM PROL_RTZ PREP_VRC1 PREP_VRC2 KUCV CONV_CHAR CONV_RESU PREP_VARC",
        required=True,
    ),
    TYPE_RESU=Choice(
        "The kind of result.",
        among=tuple(_KINDS),
        unsupported="EVOL_NOLI FOURIER_ELAS FOURIER_THER EVOL_VARC EVOL_CHAR EVOL_SECH",
        required=True,
    ),
    NOM_CHAM=Text("The name under which the fields are kept, such as DEPL."),
    RESULTAT=Instance("A result to add to.", of=Result),
    MATR_RIGI=Instance(
        "The stiffness; nodal fields are put on its dofs.", of=AssembledMatrix, role=roles.STIFFNESS
    ),
    MATR_MASS=Instance("The mass.", of=AssembledMatrix, role=roles.MASS),
    AFFE=_AFFE,
)
def CREA_RESU(keywords: Keywords) -> Result:
    """Make a result from fields, or add fields and records to one."""
    kind, axis = _KINDS[keywords.TYPE_RESU]
    earlier = keywords.reuse or keywords.RESULTAT
    if earlier is not None and not isinstance(earlier, kind):
        raise keywords.error("TYPE_RESU", f"this makes {kind.noun}, which cannot be added to {earlier.noun}.")
    mesh = earlier.mesh if earlier else keywords.AFFE[0].CHAM_GD.mesh
    records = _RecordList(axis, earlier)
    assigned: dict[str, dict[int, Field]] = {}
    for affe in keywords.AFFE:
        if affe.CHAM_GD.mesh is not mesh:
            raise affe.error("CHAM_GD", "all the fields of a result must lie on one mesh.")
        if not (name := affe.NOM_CHAM or keywords.NOM_CHAM):
            raise keywords.error("NOM_CHAM", "this keyword is required, here or in each AFFE.")
        for value in _abscissae(affe, axis):
            assigned.setdefault(name, {})[records.find_or_add(affe, value)] = _field_at(affe, axis, value)
    count = len(records.rows)
    known, fields = (len(earlier), earlier.fields) if earlier else (0, {})
    fields = {
        name: _series(keywords, fields.get(name), assigned.get(name, {}), known, count)
        for name in fields | assigned
    }
    result = kind(
        parameters=records.parameters(),
        mesh=mesh,
        fields=fields,
        origin=_origin(keywords, earlier.origin if earlier else Origin()),
        tables=earlier.tables if earlier else {},
    )
    if isinstance(result, LoadCases):  # like the records of a static result, new cases hold the heat
        result.heated = (*getattr(earlier, "heated", ()), *result.parameters["NOM_CAS"][known:].tolist())
    return result


class _RecordList:
    """The parameters of the result, a row for each record, while records are added."""

    def __init__(self, axis: str, earlier: Result | None) -> None:
        self.axis = axis
        columns = earlier.parameters if earlier else {}
        self.rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def find_or_add(self, affe: Keywords, value: Any) -> int:
        record = self._find(affe, value)
        if record is None:
            record, order = len(self.rows), self.rows[-1]["NUME_ORDRE"] + 1 if self.rows else 1
            self.rows.append({"NUME_ORDRE": order, self.axis: value})
        if self.axis == "NUME_MODE":
            self.rows[record].setdefault("FREQ", np.nan)
            self.rows[record].setdefault("AMOR_REDUIT", np.nan)
            self.rows[record] |= {name: affe[name] for name in affe.given("FREQ", "AMOR_REDUIT")}
        return record

    def parameters(self) -> dict[str, Numbers]:
        names = dict.fromkeys(name for row in self.rows for name in row)
        return {name: np.array([row.get(name, np.nan) for row in self.rows]) for name in names}

    def _find(self, affe: Keywords, value: Any) -> int | None:
        axis = self.axis
        if axis not in ("INST", "FREQ"):
            return next((record for record, row in enumerate(self.rows) if row[axis] == value), None)
        margin = affe.PRECISION * (abs(value) if affe.CRITERE == "RELATIF" else 1)
        if not self.rows or value > self.rows[-1][axis] + margin:
            return None
        for record, row in enumerate(self.rows):
            if abs(row[axis] - value) <= margin:
                return record
        raise affe.error(None, f"{axis} must increase, and {value:g} comes after {self.rows[-1][axis]:g}.")


def _abscissae(affe: Keywords, axis: str) -> list[Any]:
    values = requested(affe, axis, f"LIST_{axis}")
    first, last = affe.NUME_INIT or 1, affe.NUME_FIN or len(values)
    if not first <= last <= len(values):
        raise affe.error(affe.given("NUME_FIN", "NUME_INIT")[0], f"the list runs from 1 to {len(values)}.")
    return list(values[first - 1 : last].tolist())


def _field_at(affe: Keywords, axis: str, value: Any) -> Field:
    field: Field = affe.CHAM_GD
    with affe.about("CHAM_GD"):
        return field.evaluated(**{axis: value}) if isinstance(field, FunctionField) else field


def _series(
    keywords: Keywords, earlier: Series | None, assigned: dict[int, Field], known: int, count: int
) -> Series:
    """The field over `count` records: as it was over the `known` ones, except where it is assigned."""
    merge = Merge.assigning(known, np.array(list(assigned), int), count)
    if not assigned:
        return merge.series(earlier, None)
    sources = [*([] if earlier is None else [earlier.layout]), *(field.layout for field in assigned.values())]
    layout = _common_layout(keywords, list(dict.fromkeys(sources)))

    def moved(vectors: Numbers, source: DofMap | PointMap) -> Numbers:
        if isinstance(layout, DofMap) and isinstance(source, DofMap):
            return layout.transfer(vectors, source)
        return vectors

    if earlier is not None:
        earlier = earlier.with_vectors(layout, moved(earlier.vectors, earlier.layout))
    later = np.array([moved(field.values, field.layout) for field in assigned.values()])
    return merge.series(earlier, Series(layout, later))


def _common_layout(keywords: Keywords, layouts: list[DofMap | PointMap]) -> DofMap | PointMap:
    """For nodal fields, the dofs of the matrices, or else those that any of the fields has."""
    first = layouts[0]
    if not all(type(other) is type(first) and other.components == first.components for other in layouts):
        raise keywords.error("AFFE", "the fields must have the same components, at the same points.")
    if isinstance(first, PointMap):
        if not all(other.same_as(first) for other in layouts):
            raise keywords.error("AFFE", "the fields must lie at the same points of the same cells.")
        return first
    for name in keywords.given("MATR_RIGI", "MATR_MASS"):
        dofs: DofMap = keywords[name].dofs
        if len(dofs.index) != len(first.index):
            raise keywords.error(name, "it lies on another mesh.")
        if dofs.components == first.components:
            return dofs
    present = np.any([layout.present for layout in layouts], axis=0)
    return DofMap.of(present, first.node_names, first.components)


def _origin(keywords: Keywords, earlier: Origin) -> Origin:
    """What AFFE names wins over what the matrices were made from."""
    known: list[tuple[str, Any]] = [("stiffness", keywords.MATR_RIGI), ("mass", keywords.MATR_MASS)]
    for matrix in filter(None, (keywords.MATR_MASS, keywords.MATR_RIGI)):
        known += [(name, getattr(matrix, name)) for name in ("model", "materials", "properties", "numbering")]
    for affe in keywords.AFFE:
        known += [("model", affe.MODELE), ("materials", affe.CHAM_MATER), ("properties", affe.CARA_ELEM)]
    return replace(earlier, **{name: value for name, value in known if value is not None})
