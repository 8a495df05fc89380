"""SECTION='COUDE': the factors of straight beams that stand for a bend, whose section flattens."""

from dataclasses import replace

import numpy as np

from asterlite.elements.beam import EulerBeam, TimoshenkoBeam
from asterlite.elements.properties import Properties
from asterlite.errors import warn

from ...syntax import Block, Keywords, Real, excludes
from ..shared.elements import selected_elements


def _factor(name: str, doc: str) -> Block:
    return Block(
        excludes(name, f"{name}_XY", f"{name}_XZ"),
        **{
            name: Real(doc, above=0, default=1.0),
            f"{name}_XY": Real("The same, for bending about y alone.", above=0),
            f"{name}_XZ": Real("For bending about z alone.", above=0),
        },
    )


ELBOW = Block(
    _factor("COEF_FLEX", "The flexibility factor, which divides the inertias of a POU_D_T."),
    _factor("INDI_SIGM", "The stress factor, which multiplies its bending stresses."),
)


def with_elbows(keywords: Keywords, values: Properties) -> Properties:
    """For properties whose sections are known."""
    model, elbows = keywords.MODELE, [each for each in keywords.POUTRE if each.SECTION == "COUDE"]
    if not elbows:
        return values
    flexibilities, stresses = np.ones((2, len(values.angles), 2))
    for elbow in elbows:
        cells = selected_elements(elbow, model, TimoshenkoBeam)
        if len(ignored := model.cells_with(cells, EulerBeam)):
            warn(
                f"As in code_aster, SECTION='COUDE' has no effect on {model.label(ignored[0])}, nor on any "
                "POU_D_E. Model the bend with POU_D_T."
            )
        cells = np.setdiff1d(cells, ignored)
        for name, factors in (("COEF_FLEX", flexibilities), ("INDI_SIGM", stresses)):
            if not elbow.given(name, f"{name}_XY", f"{name}_XZ") and (factors[cells] != 1).any():
                warn(f"A later SECTION='COUDE' sets {name} back to 1. Give both factors in one occurrence.")
            factors[cells] = [elbow[name + suffix] or elbow[name] for suffix in ("_XY", "_XZ")]
    is_round = values.sections.circular[values.section_index, 0]
    if (stresses[is_round, 0] != stresses[is_round, 1]).any():
        warn("As in code_aster, a round section takes INDI_SIGM_XY for both moments, and not INDI_SIGM_XZ.")
        stresses[is_round, 1] = stresses[is_round, 0]
    return replace(values, flexibility_factors=flexibilities, stress_factors=stresses)
