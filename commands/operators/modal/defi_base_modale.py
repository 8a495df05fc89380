"""DEFI_BASE_MODALE."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Booleans
from asterlite.errors import listing, warn
from asterlite.results.series import Series
from asterlite.structure.dofs import DofMap
from asterlite.system.projection import orthonormalised

from ...concepts.lists import RealList
from ...concepts.matrix import AssembledMatrix, Numbering
from ...concepts.modes import Modes
from ...concepts.result import LoadCases, Result, Static
from ...syntax import (
    INFO,
    SOLVEUR,
    TITRE,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    When,
    command,
    equals,
    exactly_one,
    given,
    unsupported,
)
from ..shared.damping import repeated_to
from .scaling import measures

_MATRICE = Instance("The matrix A, for φᵀAφ = 1.", of=AssembledMatrix, required=True)
_KEPT = {"FREQ": 0.0, "OMEGA2": 0.0, "AMOR_REDUIT": np.nan, "NOEUD_CMP": "", "TYPE_DEFO": ""}  # or else these


@command(
    exactly_one("RITZ", "ORTHO_BASE"),
    unsupported("CLASSIQUE DIAG_MASS INTERF_DYNA", "It does no substructuring."),
    When(
        given("RITZ"),
        When(equals("ORTHO", "OUI"), MATRICE=_MATRICE),
        NUME_REF=Instance("The dofs of the basis; by default, those of the first shapes.", of=Numbering),
        ORTHO=Flag(
            "Whether to make the shapes orthonormal, and drop those that repeat others.", default="NON"
        ),
        LIST_AMOR=Instance("The damping of the modes, kept as their AMOR_REDUIT.", of=RealList),
    ),
    SOLVEUR,
    INFO,
    TITRE,
    reuse=True,
    RITZ=Factor(
        "Shapes to join.",
        exactly_one("MODE_MECA", "BASE_MODALE", "MODE_INTF"),
        MODE_MECA=Instance("Modes.", of=Modes, many=True),
        BASE_MODALE=Instance("An earlier basis.", of=Modes),
        MODE_INTF=Instance("Static shapes, which come last.", of=(Modes, LoadCases, Static)),
        NMAX_MODE=Integer("How many to take from each; by default, all.", at_least=0, many=True),
        count=(1, 2),
    ),
    ORTHO_BASE=Factor(
        "Make a basis orthonormal. A shape that repeats the earlier ones becomes zero.",
        BASE=Instance("The shapes.", of=(Modes, LoadCases), required=True),
        MATRICE=_MATRICE,
    ),
)
def DEFI_BASE_MODALE(keywords: Keywords) -> Modes:
    """Join modes and static shapes in one basis, on which to project."""
    if how := keywords.ORTHO_BASE:
        basis, is_independent = _orthonormal(how, _joined(keywords, [how.BASE]))
        if not is_independent.all():
            numbers = np.flatnonzero(~is_independent) + 1
            warn(f"These shapes repeat earlier ones, and are now zero: {listing(numbers)}.")
    else:
        occurrences = sorted(keywords.RITZ, key=lambda each: each.MODE_INTF is not None)
        basis = _joined(keywords, [part for each in occurrences for part in _parts(each)])
        if keywords.LIST_AMOR:
            is_mode = basis.parameters["FREQ"] > 0
            basis.parameters["AMOR_REDUIT"][is_mode] = repeated_to(is_mode.sum(), keywords.LIST_AMOR.values)
        if keywords.ORTHO:
            basis, is_independent = _orthonormal(keywords, basis)
            basis = basis.take(np.flatnonzero(is_independent))
    numbers = np.arange(1, len(basis) + 1)
    basis.parameters = {"NUME_ORDRE": numbers, "NUME_MODE": numbers} | {
        name: basis.parameters[name] for name in _KEPT
    }
    matrix = basis.origin.stiffness
    if (
        isinstance(matrix, AssembledMatrix)
        and matrix.dofs.same_as(basis.dofs)
        and basis.shapes.any(axis=0).all()
    ):
        basis.parameters |= measures(basis)
    return basis


def _parts(keywords: Keywords) -> list[Result]:
    sources = keywords.MODE_MECA or [keywords.BASE_MODALE or keywords.MODE_INTF]
    counts = keywords.NMAX_MODE or [len(each) for each in sources]
    if len(counts) not in (1, len(sources)):
        raise keywords.error("NMAX_MODE", f"takes one value, or one for each of the {len(sources)} results.")
    return [
        each.take(np.arange(min(count, len(each))))
        for each, count in zip(sources, np.resize(counts, len(sources)), strict=True)
    ]


def _joined(keywords: Keywords, parts: list[Result]) -> Modes:
    fields, first = [part.series("DEPL") for part in parts], parts[0]
    dofs, shapes = (keywords.NUME_REF.dofs if keywords.NUME_REF else fields[0].layout), []
    for part, series in zip(parts, fields, strict=True):
        if part.mesh is not (keywords.NUME_REF or first).mesh:
            raise keywords.error(None, "the shapes must all lie on one mesh.")
        assert isinstance(dofs, DofMap) and isinstance(series.layout, DofMap)
        shapes.append(dofs.transfer(series.at(), series.layout))
    if not sum(map(len, parts)):
        raise keywords.error(None, "the basis has no shape.")
    parameters = {
        name: np.concatenate([part.parameters.get(name, np.full(len(part), blank)) for part in parts])
        for name, blank in (_KEPT | {"NUME_ORDRE": 0}).items()
    }
    origin = replace(first.origin, excitations=())
    return Modes(
        parameters=parameters,
        mesh=first.mesh,
        fields={"DEPL": Series(dofs, np.vstack(shapes))},
        origin=origin,
    )


def _orthonormal(keywords: Keywords, basis: Modes) -> tuple[Modes, Booleans]:
    matrix = keywords.MATRICE
    if matrix.mesh is not basis.mesh or not matrix.dofs.same_as(basis.dofs) or np.iscomplexobj(matrix.values):
        raise keywords.error("MATRICE", "must be real, and on the dofs of the shapes.")
    shapes = orthonormalised(basis.shapes, matrix.values)
    fields = {"DEPL": Series(basis.dofs, np.ascontiguousarray(shapes.T))}
    return replace(basis, fields=fields), np.linalg.norm(shapes, axis=0) > 0
