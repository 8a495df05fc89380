"""CALC_CHAMP."""

from dataclasses import replace
from typing import Any

from asterlite.errors import warn
from asterlite.results.merging import Merge
from asterlite.results.recovery import NoElementError
from asterlite.results.series import Series, end_to_end

from ...concepts.function import COMPLEX_FUNCTIONS, REAL_FUNCTIONS
from ...concepts.load import AppliedLoad, Load
from ...concepts.modal_result import ModalResult
from ...concepts.nonlinear import NonlinearResult
from ...concepts.result import Harmonic, LoadCases, Result
from ...syntax import (
    INFO,
    TITRE,
    Block,
    Choice,
    Complex,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Text,
    at_least_one,
    at_most_one,
    command,
    excludes,
    inert,
    unsupported,
)
from ..shared.elements import selected_elements
from ..shared.excitation import applied_load
from ..shared.records import RECORDS, select_records
from ..shared.selection import CELLS, EVERYWHERE
from .fields import FIELDS
from .meca_statique import TYPE_CHARGE
from .state import SOURCES, LoadedModel, origin_of

HARMONIC_ONLY = ("COEF_MULT_C", "FONC_MULT_C", "PHAS_DEG", "PUIS_PULS")
_OTHER_KINDS = ("CRITERES", "PROPRIETES", "ACOUSTIQUE", "HYDRAULIQUE", "THERMIQUE")


class _FieldName(Choice):
    """A field that the elements lack passes too, to be left out with a warning."""

    def convert(self, value: Any) -> Any:
        return (
            value.strip()
            if isinstance(value, str) and value.strip() in self.unsupported
            else super().convert(value)
        )


def _everywhere(quantities: str) -> str:
    return " ".join(f"{name}_{place}" for name in quantities.split() for place in ("ELGA", "ELNO", "NOEU"))


def _fields(keyword: str, doc: str, others: str = "") -> Block:
    """The `others` are fields of code_aster that asterlite's elements lack."""
    lacking = tuple(others.split())
    return Block(**{keyword: _FieldName(doc, among=tuple(FIELDS[keyword]), unsupported=lacking, many=True)})


@command(
    _fields(
        "CONTRAINTE",
        "Section forces from the displacements alone (SIEF), or with the loads and the inertia along "
        "beams (EFGE_ELNO); the stress due to each force (SIPO); the extreme axial stresses (SIPM).",
        f"{_everywhere('SIGM')} SIRO_ELEM STRX_ELGA EGRU_ELNO SIMY_ELGA",
    ),
    _fields(
        "DEFORMATION",
        "The strains and curvatures of beams (DEGE), and the strain of bars (EPSI).",
        _everywhere("EPFD EPFP EPME EPMG EPSG EPSL EPSP EPVC"),
    ),
    _fields(
        "ENERGIE",
        "The strain energy and the kinetic energy of each element.",
        f"{_everywhere('DISS ENEL ETOT')} DISS_ELEM ENEL_ELEM ENTR_ELEM ETOT_ELEM",
    ),
    _fields("FORCE", "The internal forces, K u if linear; and the reactions, which add M a − f."),
    Block(VARI_INTERNE=Text("VARI_ELNO or VARI_NOEU: a nonlinear result's internal variables.", many=True)),
    Block(
        **{
            name: Text("Fields that these elements lack: left out, with a warning.", many=True)
            for name in _OTHER_KINDS
        }
    ),
    at_least_one(*FIELDS, *_OTHER_KINDS),
    unsupported("CHAM_UTIL NOM_VARI SOUS_POINT"),
    SOURCES,
    RECORDS,
    EVERYWHERE,
    CELLS,
    excludes("TOUT", "GROUP_MA", "MAILLE"),
    INFO,
    TITRE,
    inert("PARALLELISME_TEMPS", "How code_aster shares the work."),
    reuse="RESULTAT",
    RESULTAT=Instance(
        "A static, transient or harmonic result, or modes.", of=(Result, ModalResult), required=True
    ),
    EXCIT=Factor(
        "The loads, for EFGE and REAC_NODA. By default, those that the result was given as CHARGE.",
        at_most_one("FONC_MULT", "COEF_MULT", "FONC_MULT_C", "COEF_MULT_C"),
        CHARGE=Instance("A load.", of=Load, required=True),
        FONC_MULT=Instance("Its factor, as a function of INST or FREQ.", of=REAL_FUNCTIONS),
        COEF_MULT=Real("Its factor.", default=1.0),
        FONC_MULT_C=Instance("Its complex factor, as a function of FREQ.", of=COMPLEX_FUNCTIONS),
        COEF_MULT_C=Complex("Its complex factor."),
        PHAS_DEG=Real("Its phase, in degrees.", default=0.0),
        PUIS_PULS=Integer("The power of the angular frequency in its factor.", default=0),
        TYPE_CHARGE=TYPE_CHARGE,
        many=True,
    ),
)
def CALC_CHAMP(keywords: Keywords) -> Result:
    """Add section forces, stresses, strains, energies or reactions to a result.

    Without `reuse`, the new result holds the records chosen alone.
    """
    source = keywords.RESULTAT
    if isinstance(source, ModalResult):
        raise keywords.error("RESULTAT", f"this is {source.noun}: restore it first, with REST_GENE_PHYS.")
    model, origin = origin_of(keywords, source.origin)
    if keywords.EXCIT:
        origin = replace(origin, excitations=tuple(_excitation(each, source) for each in keywords.EXCIT))
    elif "REAC_NODA" in keywords.FORCE and not _tells_its_loads(source):
        warn("The result does not tell its loads, so REAC_NODA includes them. If it has any, give EXCIT.")
    records = select_records(keywords, source)
    if not len(records):
        raise keywords.error("RESULTAT", "the result has no record.")
    chosen = (
        source if len(records) == len(source) and (records[1:] > records[:-1]).all() else source.take(records)
    )
    cells = selected_elements(keywords, model) if keywords.given("GROUP_MA", "MAILLE") else None
    state = LoadedModel(replace(chosen, origin=origin), cells)

    result = source if keywords.reuse else chosen
    fields, merge = dict(result.fields), Merge.assigning(len(source), records, len(source))
    for keyword in (*FIELDS, *_OTHER_KINDS):
        for name in keywords[keyword]:
            with keywords.about(keyword):
                if (series := _computed(keyword, name, state)) is None:
                    continue
            fields[name] = merge.series(fields.get(name), series) if keywords.reuse else series
    return replace(result, fields=fields, origin=replace(origin, excitations=source.origin.excitations))


def _tells_its_loads(result: Result) -> bool:
    excitations = result.origin.excitations
    if isinstance(result, NonlinearResult):
        return True
    if isinstance(result, LoadCases) and result.origin.numbering:
        loaded = {name for each in excitations for name in each.cases or result.parameters["NOM_CAS"]}
        return loaded | set(result.heated) >= set(result.parameters["NOM_CAS"])
    return bool(excitations) or result.axis == "NUME_ORDRE"


def _computed(keyword: str, name: str, state: LoadedModel) -> Series | None:
    if name not in FIELDS.get(keyword, ()):
        warn(
            f"{name} is left out: asterlite's springs, bars and beams do not have it. Their forces are in "
            "EFGE_ELNO, and their stresses in SIPO_ELNO and SIPM_ELNO."
        )
        return None
    try:
        return end_to_end([FIELDS[keyword][name](part) for part in state.by_temperature()])
    except NoElementError as error:
        warn(f"{name} is left out: {error.message}")
        return None


def _excitation(occurrence: Keywords, result: Result) -> AppliedLoad:
    if not isinstance(result, Harmonic) and (
        misplaced := [name for name in HARMONIC_ONLY if occurrence[name]]
    ):
        raise occurrence.error(misplaced[0], f"applies to a harmonic result, not to {result.noun}.")
    return applied_load(occurrence)
