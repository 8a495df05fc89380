"""What a matrix or a vector stands for, so that one given in the place of another is noticed.

A concept's `roles` are those that it can play. It has none when nothing is known, as for typed-in values.
"""

STIFFNESS, MASS, DAMPING = "a stiffness", "a mass", "a damping"
FORCE, MOTION = "a force", "a motion"

OF_OPTIONS = {
    "RIGI_MECA": STIFFNESS,
    "RIGI_GEOM": STIFFNESS,
    "RIGI_MECA_HYST": STIFFNESS,
    "MASS_MECA": MASS,
    "MASS_MECA_DIAG": MASS,
    "AMOR_MECA": DAMPING,
}

# How to get a concept of each role.
REMEDIES = {
    STIFFNESS: "a matrix of OPTION='RIGI_MECA'",
    MASS: "a matrix of OPTION='MASS_MECA'",
    DAMPING: "a matrix of OPTION='AMOR_MECA', or a multiple of K or M by COMB_MATR_ASSE",
    FORCE: "a load, which is projected with TYPE_VECT='FORC'",
    MOTION: "a displacement or its rate, which is projected with TYPE_VECT='DEPL', 'VITE' or 'ACCE'",
}


def of_combination(roles: list[tuple[str, ...]]) -> tuple[str, ...]:
    """Matrices of one kind add up to one of that kind, or to Rayleigh's damping."""
    kinds = {each[:1] for each in roles}
    return tuple(dict.fromkeys([*kinds.pop(), DAMPING])) if len(kinds) == 1 and all(roles) else ()
