"""IMPR_RESU."""

from collections.abc import Iterator
from pathlib import Path

from asterlite.errors import warn
from asterlite.io.meshes.mail_writer import mail_lines

from ...concepts.field import Field
from ...concepts.mesh import MeshConcept
from ...concepts.modal_result import ModalResult
from ...concepts.model import ElementProperties, Model
from ...concepts.result import Result
from ...session import current_session
from ...session.units import MESSAGE_UNIT
from ...syntax import (
    INFO,
    Anything,
    Block,
    Choice,
    Factor,
    Flag,
    Instance,
    Keywords,
    Real,
    Text,
    Unit,
    When,
    at_least_one,
    at_most_one,
    command,
    equals,
    given,
    inert,
    unsupported,
)
from ..shared.records import RECORDS
from ..shared.selection import CELLS, EVERYWHERE, NODES
from ..shared.text_formats import RealFormat
from .field_files import write_med_file, write_xdmf_file
from .listing import listing_lines
from .request import Request

_DEFAULT_UNITS = {"RESULTAT": 8, "ASTER": 26, "MED": 80, "XDMF": Path("results.xdmf")}
_SUFFIXES = {".xdmf": "XDMF", ".xmf": "XDMF", ".mail": "ASTER", ".resu": "RESULTAT", ".txt": "RESULTAT"}
_NUMBER_FORMAT = "%21.14E"

_TEXT = Block(
    TOUT_PARA=Flag("Print every parameter of the records."),
    FORM_TABL=Choice("Print them as a table, or with semicolons.", among="NON OUI EXCEL", default="NON"),
    VALE_MAX=Choice("Print the greatest value of each component only.", among="OUI"),
    VALE_MIN=Choice("Print the least value of each component only.", among="OUI"),
    BORNE_INF=Real("Leave out the values below this one."),
    BORNE_SUP=Real("Leave out the values above this one."),
    IMPR_COOR=Flag("Print the coordinates of the nodes too.", default="NON"),
)

_RESU = Factor(
    "A mesh, a field or a result to write.",
    at_least_one("MAILLAGE", "RESULTAT", "CHAM_GD"),
    at_most_one("RESULTAT", "CHAM_GD"),
    at_most_one("TOUT_CMP", "NOM_CMP"),
    at_most_one("TOUT_PARA", "NOM_PARA"),
    EVERYWHERE,
    NODES,
    CELLS,
    When(
        given("RESULTAT"),
        RECORDS,
        at_most_one("TOUT_CHAM", "NOM_CHAM"),
        TOUT_CHAM=Flag("Every field, as by default, or none."),
        NOM_CHAM=Text("The fields, such as 'DEPL'.", many=True),
        NOM_PARA=Text("Parameters of the records, such as 'FREQ', in text or in MED.", many=True),
    ),
    When(~equals("FORMAT", "MED", "XDMF", "ASTER"), _TEXT),
    When(~equals("FORMAT", "MED", "XDMF"), FORMAT_R=RealFormat("The format of reals. By default 1PE21.14.")),
    When(
        ~equals("FORMAT", "RESULTAT", "ASTER"),
        at_most_one("NOM_CHAM_MED", "NOM_RESU_MED"),
        NOM_CHAM_MED=Text("The name that each field of NOM_CHAM takes in the file.", many=True),
        NOM_RESU_MED=Text("The start of the names of the fields in the file."),
    ),
    unsupported("TYPE_CHAM"),
    inert("VISU_SP TYPE_NOM", "For multi-fibre beams, and for code_aster's names."),
    MAILLAGE=Instance("A mesh. In MED and XDMF, that of a result is always written.", of=MeshConcept),
    RESULTAT=Instance("A result. One on modes is written on the nodes.", of=(Result, ModalResult)),
    CHAM_GD=Instance("A field.", of=Field),
    TOUT_CMP=Choice("Every component, as by default.", among="OUI"),
    NOM_CMP=Text("The components.", many=True),
    PARTIE=Choice(
        "The part of a complex field, PHASE being in degrees. By default, both REEL and IMAG.",
        among="REEL IMAG MODULE PHASE",
    ),
    SOUS_TITRE=Text("A title, printed in text."),
    CARA_ELEM=Instance("Needed by code_aster for multi-fibre beams.", of=ElementProperties, inert=True),
    INFO_MAILLAGE=Flag("Whether code_aster describes the mesh that it writes.", inert=True),
    IMPR_NOM_VARI=Flag("How code_aster names internal variables.", inert=True),
    many=True,
)


@command(
    INFO,
    unsupported("VERSION NIVE_GIBI"),
    inert("FICHIER_UNIQUE", "For a parallel code_aster."),
    at_least_one("RESU", "CONCEPT"),
    CONCEPT=Anything("Sections and materials as fields. They are not written: a warning says so."),
    RESTREINT=Anything("A part of the mesh. The whole is written: a warning says so."),
    only_writes=True,
    RESU=_RESU,
    FORMAT=Choice(
        "RESULTAT is text, XDMF is for ParaView, and ASTER is a .mail mesh. By default MED, unless the "
        "file's suffix, unit 6 or 8, or a keyword of the text format shows another.",
        among="MED RESULTAT XDMF ASTER",
        unsupported="IDEAS GMSH CASTEM GIBI ENSIGHT",
    ),
    UNITE=Unit("The file. By default unit 80 (MED), 8 (RESULTAT) or 26 (ASTER), or results.xdmf."),
    MODELE=Instance("A model on the mesh, which is written whole.", of=Model, inert=True),
    VERSION_MED=Choice(
        "Files are in MED 3.3, which all of these read.", among="3.3.1 4.0.0 4.1.0", inert=True
    ),
    PROC0=Flag("Which process writes, in a parallel code_aster.", inert=True),
)
def IMPR_RESU(keywords: Keywords) -> None:
    """Write meshes, fields and results as text, in MED, or in XDMF for ParaView.

    In text and in MED, a call adds to what the run has already written on the unit. An XDMF file is made
    by one call, and has its arrays beside it, under its own name followed by `.h5`.
    """
    if keywords.CONCEPT is not None:
        warn("asterlite does not write sections and materials as fields, so CONCEPT is left out.")
    if keywords.RESTREINT is not None:
        warn("RESTREINT has no effect: the whole mesh is written. In RESU, GROUP_MA restricts the fields.")
    if not keywords.RESU:
        return
    file_format, session = keywords.FORMAT or _implied_format(keywords), current_session()
    unit = keywords.UNITE
    if unit is None:
        unit = _DEFAULT_UNITS[file_format]
        unit = session.units.folder / unit if isinstance(unit, Path) else unit
    if unit == MESSAGE_UNIT and file_format in ("MED", "XDMF"):
        raise keywords.error("UNITE", f"unit {MESSAGE_UNIT} is the console, and {file_format} needs a file.")
    for resu in keywords.RESU:
        _refuse_misplaced(resu, file_format)
    requests = [Request.of(resu) for resu in keywords.RESU]
    if file_format in ("MED", "XDMF", "ASTER"):
        for request in requests:
            request.mesh.mesh.check_placed(f"the format {file_format}")
    if file_format == "MED":
        write_med_file(unit, requests)
    elif file_format == "XDMF":
        write_xdmf_file(unit, requests)
    else:
        session.write(
            unit, "".join(f"{line}\n" for request in requests for line in _lines(request, file_format))
        )


def _implied_format(keywords: Keywords) -> str:
    """Up to version 12 the default was text, and decks of that time say so in other ways."""
    if isinstance(keywords.UNITE, Path):
        if keywords.UNITE.suffix.lower() in (".med", ".rmed"):
            return "MED"
        if found := _SUFFIXES.get(keywords.UNITE.suffix.lower()):
            return found
    of_text = any(resu.given(*_TEXT.keywords, "FORMAT_R") for resu in keywords.RESU)
    return "RESULTAT" if of_text or keywords.UNITE in (MESSAGE_UNIT, _DEFAULT_UNITS["RESULTAT"]) else "MED"


def _refuse_misplaced(resu: Keywords, file_format: str) -> None:
    """The declaration cannot know a format that is only implied."""
    if file_format == "ASTER" and (names := resu.given("RESULTAT", "CHAM_GD")):
        raise resu.unsupported(
            names[0], "the format ASTER takes a mesh only. Write fields in RESULTAT or MED."
        )
    foreign = {
        "RESULTAT": ("NOM_CHAM_MED", "NOM_RESU_MED"),
        "ASTER": (*_TEXT.keywords, "NOM_CHAM_MED", "NOM_RESU_MED"),
        "MED": (*_TEXT.keywords, "FORMAT_R"),
        "XDMF": (*_TEXT.keywords, "FORMAT_R", "NOM_PARA"),
    }
    if names := resu.given(*foreign[file_format]):
        raise resu.error(names[0], f"does not apply to the format {file_format}.")
    if not resu.given("RESULTAT", "CHAM_GD") and (names := resu.given(*NODES.keywords, *CELLS.keywords)):
        raise resu.error(names[0], "applies to fields. For a part of a mesh, use RESTREINT of CREA_MAILLAGE.")


def _lines(request: Request, file_format: str) -> Iterator[str]:
    if file_format == "ASTER":
        return mail_lines(request.mesh.mesh, request.keywords.FORMAT_R or "%r")
    return listing_lines(request, request.keywords.FORMAT_R or _NUMBER_FORMAT)
