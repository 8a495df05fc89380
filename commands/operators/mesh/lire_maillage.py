"""LIRE_MAILLAGE and PRE_GMSH."""

from asterlite.errors import warn
from asterlite.files import replacing
from asterlite.io.meshes.mail_writer import mail_lines
from asterlite.io.meshes.reading import file_format, read_mesh

from ...concepts.mesh import MeshConcept
from ...session import current_session
from ...syntax import INFO, Choice, Factor, Flag, Integer, Keywords, Real, Text, Unit, command, unsupported


@command(
    INFO,
    unsupported("CREA_GROUP_COUL RENOMME"),
    UNITE=Unit("The file.", default=20),
    FORMAT=Choice(
        "The format: ASTER is a .mail file, and INP an input file of CalculiX or Abaqus. "
        "It is always recognised by the file's content.",
        among="ASTER MED GMSH INP",
        unsupported="GIBI IDEAS",
    ),
    NOM_MED=Text("The mesh to read in a MED file. By default, the first."),
    VERI_MAIL=Factor(
        "code_aster's checks. asterlite always makes its own.",
        VERIF=Flag("Whether to check."),
        APLAT=Real("The flatness from which a cell is reported."),
        inert=True,
    ),
    INFO_MED=Integer("How much code_aster prints.", at_least=0, at_most=3, inert=True),
    PARTITIONNEUR=Choice("How code_aster shares the mesh out.", among="SANS PTSCOTCH", inert=True),
)
def LIRE_MAILLAGE(keywords: Keywords) -> MeshConcept:
    """Read a mesh from a .mail, a MED, a Gmsh or an .inp file."""
    with keywords.about("UNITE"):
        path = current_session().units.to_read(keywords.UNITE)
    found = file_format(path)
    if keywords.NOM_MED and found != "MED":
        raise keywords.error("NOM_MED", f"{path} is not a MED file.")
    mesh = read_mesh(path, keywords.NOM_MED)
    if keywords.FORMAT not in (None, found):
        warn(f"{path} is in the format {found}, not {keywords.FORMAT}. It is read as {found}.")
    return MeshConcept(mesh)


@command(
    UNITE_GMSH=Unit("The Gmsh file.", default=19),
    UNITE_MAILLAGE=Unit("The .mail file to write.", default=20),
)
def PRE_GMSH(keywords: Keywords) -> None:
    """Convert a Gmsh file to a .mail one. LIRE_MAILLAGE also reads Gmsh files directly."""
    units = current_session().units
    with keywords.about("UNITE_GMSH"):
        source = units.to_read(keywords.UNITE_GMSH)
    if file_format(source) != "GMSH":
        raise keywords.error("UNITE_GMSH", f"{source} is not a Gmsh mesh: it has no $MeshFormat.")
    mesh = read_mesh(source)
    target = units.to_write(keywords.UNITE_MAILLAGE)
    if target.is_file() and target.stat().st_size and file_format(target) != "ASTER":
        raise keywords.error("UNITE_MAILLAGE", f"this would replace {target}, which is not a .mail file.")
    with replacing(target) as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in mail_lines(mesh))
