"""CONTACT: the shape of a scar."""

import math

from asterlite.errors import warn
from asterlite.life.wear import FlatScar, HoleScar, Scar, UniformScar

from ...syntax import Block, Choice, Keywords, Real, needs, unsupported

_CRESCENTS = {"TUBE_ALESAGE": 2.0, "TUBE_4_ENCO": 1.0, "TUBE_3_ENCO": 0.5}

SCAR = Block(
    needs("CONTACT", "RAYON_MOBILE"),
    *(needs(name, "CONTACT") for name in ("ANGL_INCLI", "ANGL_ISTHME")),
    unsupported("ANGL_IMPACT"),
    CONTACT=Choice(
        "The support, for the depth: a flat bar, another tube, a round hole, or a broached one.",
        among=("TUBE_BAV", "TUBE_TUBE", *_CRESCENTS),
        unsupported="GRAPPE_ALESAGE GRAPPE_1_ENCO GRAPPE_2_ENCO",
    ),
    RAYON_MOBILE=Real("The tube's outer radius.", above=0),
    RAYON_OBST=Real("The hole's. Without it, TUBE_ALESAGE wears the tube all round.", above=0),
    LARGEUR_OBST=Real("The support's width, along the tube.", above=0),
    ANGL_INCLI=Real("Its tilt to the tube, in degrees.", at_least=0, below=90),
    ANGL_ISTHME=Real("The angle of a land's flanks in a broached hole, in degrees.", at_least=0, below=90),
)


def scar_of(keywords: Keywords) -> Scar | None:
    contact, radius, tilt = keywords.CONTACT, keywords.RAYON_MOBILE, math.radians(keywords.ANGL_INCLI or 0.0)
    if contact is None:
        if keywords.given("RAYON_MOBILE", "RAYON_OBST", "LARGEUR_OBST") and not keywords.SECTEUR:
            warn("Without CONTACT, the depth P_USUR_TUBE is not computed, and is given as 0.")
        return None
    if contact == "TUBE_TUBE":
        if not tilt:
            warn("Without ANGL_INCLI, two tubes touch all along, and the depth P_USUR_TUBE is given as 0.")
        return FlatScar(radius, math.inf, tilt) if tilt else None
    if (width := keywords.LARGEUR_OBST) is None:
        raise keywords.error("LARGEUR_OBST", f"missing; {contact} needs it.")
    if contact == "TUBE_BAV":
        return FlatScar(radius, width, tilt)
    if keywords.RAYON_OBST is None and contact == "TUBE_ALESAGE":
        return UniformScar(radius, width)
    if (keywords.RAYON_OBST or 0.0) <= radius:
        raise keywords.error("RAYON_OBST", f"{contact} needs a hole that is wider than RAYON_MOBILE.")
    flanks = math.radians(keywords.ANGL_ISTHME or 0.0) * (contact != "TUBE_ALESAGE")
    return HoleScar(radius, width, keywords.RAYON_OBST, _CRESCENTS[contact], tilt, flanks)
