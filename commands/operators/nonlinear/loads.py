"""EXCIT: forces, supports, and supports that an earthquake moves."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.curves import ScalarFunction
from asterlite.elements.bar import Bar
from asterlite.system.excitation import Excitation, LoadTerm, SupportMotion

from ...concepts.load import Load, placement
from ...concepts.matrix import AssembledMatrix
from ...concepts.modal_result import AddedMotion
from ...concepts.result import Origin
from ...syntax import Block, Choice, Instance, Keywords
from ..shared.curves import curve_of
from ..shared.excitation import read_excitation
from ..shared.supports import support_motion
from .start import Start

_CHECKED_INSTANTS = 200

LOAD = Block(
    CHARGE=Instance("The load.", of=Load, required=True),
    TYPE_CHARGE=Choice(
        "With DIDI, the displacements that it imposes count from the initial state.",
        among="FIXE_CSTE DIDI",
        unsupported="FIXE_PILO SUIV SUIV_PILO",
        default="FIXE_CSTE",
    ),
)


def excitation_of(
    keywords: Keywords, origin: Origin, start: Start, instants: Floats, is_explicit: bool
) -> tuple[Excitation, list[AddedMotion]]:
    """With the motions of the supports that have MULT_APPUI."""
    stiffness, system = origin.stiffness, origin.system
    assert isinstance(stiffness, AssembledMatrix)
    excitation = read_excitation(keywords, origin, system, "INST", instants[[0, -1]], supports_agree=False)
    terms, added, felt = list(excitation.terms), [], []
    for occurrence in keywords.EXCIT:
        _check_strains(occurrence, start)
        counts_from_start = occurrence.TYPE_CHARGE == "DIDI" and not is_explicit  # as accelerations do anyway
        if counts_from_start and (reference := start.reference_displacement()) is not None:
            load = occurrence.CHARGE
            imposed = placement(stiffness.supports, load) @ (load.relations @ reference)
            terms.append(LoadTerm.scaled(0 * reference, np.ones_like, ScalarFunction.constant(1.0), imposed))
        if occurrence.get("MULT_APPUI"):
            added.append(support_motion(occurrence, keywords.MODE_STAT, stiffness))
            felt.append(
                SupportMotion(added[-1].shape, curve_of(occurrence, "DEPL"), curve_of(occurrence, "VITE"))
            )
    excitation = replace(excitation, terms=tuple(terms), supports=tuple(felt))
    # A few instants tell a function that ends too soon, or supports that disagree, before any time is spent.
    sample = instants[np.unique(np.linspace(1, len(instants) - 1, _CHECKED_INSTANTS).astype(int))]
    is_redundant = system.constraints.is_redundant and excitation.imposed.nnz
    factors = excitation.factors(sample if is_redundant else sample[-1:])
    if is_redundant:
        with keywords.about("EXCIT"):
            system.constraints.offset(excitation.imposed @ factors, system.describe)
    return excitation, added


def _check_strains(occurrence: Keywords, start: Start) -> None:
    laws, strains = start.laws, occurrence.CHARGE.pre_strains
    if strains and (laws.relations[laws.model.cells_with(strains.cells, Bar)] != "ELAS").any():
        raise occurrence.unsupported(
            "CHARGE", "asterlite does not apply PRE_EPSI to a plastic bar. Cool it instead."
        )
