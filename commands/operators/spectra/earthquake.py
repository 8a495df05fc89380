"""What shakes the structure, from either syntax."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from asterlite.arrays import Integers
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import listing, nearest, warn

from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import Modes
from ...syntax import Keywords
from ..shared.selection import selected_nodes, single_node
from .oscillators import Spectrum

AXES = "XYZ"
UNEXCITED = 1e-3  # a direction's component that counts for nothing


@dataclass(frozen=True, eq=False)
class Support:
    """Nodes that move as one along an axis."""

    name: str
    axis: int
    dofs: Integers | None  # None for the whole structure's supports
    spectrum: Spectrum
    group: int = 0  # supports of one group move in phase
    keeps_sign: bool = True


@dataclass(frozen=True, eq=False)
class Displacement:
    """A peak displacement of some blocked dofs."""

    axis: int
    dofs: Integers
    value: float
    keywords: Keywords  # the occurrence that gives it, with its MODE_STAT


@dataclass(frozen=True, eq=False)
class Earthquake:
    supports: list[Support]
    pseudo_modes: Modes | None
    displacements: dict[Support, Displacement] = field(default_factory=dict)
    displacement_rule: str = "LINE"  # for those of one group
    # Displacements whose effects are kept apart: for each record, its terms and their rule.
    apart: list[tuple[list[Displacement], str]] = field(default_factory=list)

    @property
    def axes(self) -> list[int]:
        return sorted({each.axis for each in self.supports})

    @property
    def is_uniform(self) -> bool:
        return self.supports[0].dofs is None

    def groups(self, axis: int) -> list[list[Support]]:
        found: dict[int, list[Support]] = {}
        for each in self.supports:
            if each.axis == axis:
                found.setdefault(each.group, []).append(each)
        return list(found.values())


def read_earthquake(keywords: Keywords, stiffness: AssembledMatrix) -> Earthquake:
    earthquake = _newer(keywords, stiffness) if keywords.SPECTRE else _of_version_15(keywords, stiffness)
    name = "SPECTRE" if keywords.SPECTRE else "EXCIT"
    if not earthquake.supports:
        raise keywords.error(name, "no direction is excited.")
    for axis in earthquake.axes:
        supports = [each for each in earthquake.supports if each.axis == axis]
        if not earthquake.is_uniform:
            _check_each_once(keywords, name, supports, stiffness)
        elif len(supports) > 1:
            raise keywords.error(name, f"two spectra act along {AXES[axis]}.")
    return earthquake


def _check_each_once(
    keywords: Keywords, name: str, supports: list[Support], stiffness: AssembledMatrix
) -> None:
    layout, axis = stiffness.dofs, supports[0].axis
    counts = np.bincount(
        np.concatenate([each.dofs for each in supports if each.dofs is not None]), minlength=layout.size
    )
    if counts.max() > 1:
        raise keywords.error(name, f"two spectra act on {layout.describe(int(counts.argmax()))}.")
    blocked = np.intersect1d(layout.positions(TRANSLATIONS[axis]), stiffness.constraints.supported)
    if len(still := blocked[counts[blocked] == 0]):
        raise keywords.error(
            name,
            f"every support along {AXES[axis]} needs a spectrum, and there is none for "
            f"{listing(map(layout.describe, still), most=4)}.",
        )
    motion = layout.uniform(np.eye(3)[axis])
    forces, sizes = abs(stiffness.values @ motion), abs(stiffness.values) @ motion
    if len(
        grounded := np.setdiff1d(np.flatnonzero(forces > 1e-8 * sizes.max()), stiffness.constraints.blocked)
    ):
        warn(
            f"A spring holds {layout.describe(int(grounded[0]))} to a ground that stays still, since it is "
            "no support. To shake it, tie the spring to a blocked node."
        )


def _blocked(keywords: Keywords, nodes: Integers, axis: int, stiffness: AssembledMatrix) -> Integers:
    """The nodes' dofs along the axis. A node that is free that way is passed over, unless all are."""
    dofs = stiffness.dofs.positions(TRANSLATIONS[axis], nodes)
    if not len(blocked := dofs[np.isin(dofs, stiffness.constraints.supported)]):
        raise keywords.error(None, f"none of these nodes is blocked along {AXES[axis]}.")
    return blocked


def _displacements(keywords: Keywords, nodes: Integers, stiffness: AssembledMatrix) -> Iterator[Displacement]:
    for axis, component in enumerate(TRANSLATIONS):
        if (value := keywords[component]) is not None:
            yield Displacement(axis, _blocked(keywords, nodes, axis, stiffness), value, keywords)


def _reference(occurrences: Sequence[Keywords], stiffness: AssembledMatrix) -> tuple[int, Keywords] | None:
    """The node from which displacements count, and the occurrence that names it."""
    named = {
        single_node(each, stiffness.mesh.mesh, "_REFE"): each
        for each in occurrences
        if each.given("NOEUD_REFE", "GROUP_NO_REFE")
    }
    if len(named) > 1:
        raise occurrences[-1].error(None, "all the displacements must count from the same node.")
    return next(iter(named.items()), None)


def _at(node: int, axis: int, displacements: list[Displacement], stiffness: AssembledMatrix) -> float:
    """The last one given there."""
    dofs = stiffness.dofs.positions(TRANSLATIONS[axis], [node])
    return next((each.value for each in reversed(displacements) if np.isin(dofs, each.dofs).any()), 0.0)


def _by_support(
    supports: list[Support],
    given: list[Displacement],
    occurrences: Sequence[Keywords],
    stiffness: AssembledMatrix,
) -> dict[Support, Displacement]:
    for each in given:
        if each.value and each.axis not in {support.axis for support in supports}:
            raise each.keywords.error(TRANSLATIONS[each.axis], f"no spectrum acts along {AXES[each.axis]}.")
    found, reference = {}, _reference(occurrences, stiffness)
    for support in supports:
        assert support.dofs is not None
        own = [each for each in given if np.isin(support.dofs, each.dofs).any()]
        value = own[-1].value if own else 0.0
        if reference:
            value -= _at(reference[0], support.axis, given, stiffness)
        if value:
            keywords = own[-1].keywords if own or not reference else reference[1]
            found[support] = Displacement(support.axis, support.dofs, value, keywords)
    return found


def _of_version_15(keywords: Keywords, stiffness: AssembledMatrix) -> Earthquake:
    spectra = [
        (axis, spectrum) for each in keywords.EXCIT for axis, spectrum in _spectra(each, keywords.CORR_FREQ)
    ]
    if keywords.MONO_APPUI:
        return Earthquake(
            [Support("", axis, None, spectrum) for axis, spectrum in spectra], keywords.MODE_CORR
        )
    mesh, is_correlated = stiffness.mesh.mesh, keywords.MULTI_APPUI == "CORRELE"
    supports = _one_for_each_node(keywords, spectra, stiffness)
    given = [
        replace(displacement, dofs=np.array([dof]))
        for each in keywords.DEPL_MULT_APPUI
        for displacement in _displacements(each, selected_nodes(each, mesh), stiffness)
        for dof in displacement.dofs
    ]
    if keywords.COMB_DEPL_APPUI:
        apart = [(_cases(each, given, stiffness), each.TYPE_COMBI) for each in keywords.COMB_DEPL_APPUI]
        return Earthquake(supports, keywords.MODE_CORR, apart=apart)
    displacements = _by_support(supports, given, keywords.DEPL_MULT_APPUI, stiffness)
    if is_correlated and any(
        sum(each.keeps_sign and each.axis == axis for each in displacements) > 1 for axis in range(3)
    ):
        warn(
            "As in code_aster, the effects of correlated supports' displacements add in quadrature, even "
            "under LINE, so a rigid translation gives stresses. COMB_DEPL_APPUI's LINE keeps their signs."
        )
    return Earthquake(supports, keywords.MODE_CORR, displacements, "QUAD" if is_correlated else "LINE")


def _one_for_each_node(
    keywords: Keywords, spectra: list[tuple[int, Spectrum]], stiffness: AssembledMatrix
) -> list[Support]:
    mesh, is_correlated = stiffness.mesh.mesh, keywords.MULTI_APPUI == "CORRELE"
    groups, keeps_sign = (
        _groups_of_nodes(keywords, stiffness),
        np.full(len(mesh.node_names), not is_correlated),
    )
    for each in keywords.COMB_MULT_APPUI:
        keeps_sign[selected_nodes(each, mesh)] = each.TYPE_COMBI == "LINE"
    supports = []
    for axis, spectrum in spectra:
        for dof in _blocked(spectrum.keywords, selected_nodes(spectrum.keywords, mesh), axis, stiffness):
            node = stiffness.dofs.place_of[dof]
            name = str(mesh.node_names[node])
            supports.append(Support(name, axis, np.array([dof]), spectrum, groups[node], keeps_sign[node]))
    if len(supports) > 1 and not all(each.keeps_sign for each in supports):
        warn(
            "As in code_aster, TYPE_COMBI='QUAD', the default, adds a mode's responses to the supports in "
            "absolute value, and CQC then loses their signs. For supports in phase, give 'LINE' in "
            "COMB_MULT_APPUI."
        )
    return supports


def _spectra(excitation: Keywords, is_damped: bool) -> Iterator[tuple[int, Spectrum]]:
    if excitation.TRI_SPEC:
        functions, weights, scales = excitation.SPEC_OSCI, np.ones(3), excitation.ECHELLE or [1.0] * 3
    else:
        functions, scales = [excitation.SPEC_OSCI] * 3, [excitation.ECHELLE] * 3
        weights = np.array(excitation.AXE or excitation.TRI_AXE)
    if excitation.AXE:
        weights = weights / (np.linalg.norm(weights) or 1.0)
    for axis in np.flatnonzero(abs(weights) > UNEXCITED).tolist():
        yield (
            axis,
            Spectrum(functions[axis], weights[axis] * scales[axis], excitation.NATURE, is_damped, excitation),
        )


def _groups_of_nodes(keywords: Keywords, stiffness: AssembledMatrix) -> Integers:
    count = len(stiffness.mesh.mesh.node_names)
    groups = np.zeros(count, int) if keywords.MULTI_APPUI == "CORRELE" else np.arange(count)
    for number, each in enumerate(keywords.GROUP_APPUI, count):
        if (groups[nodes := selected_nodes(each, stiffness.mesh.mesh)] >= count).any():
            raise each.error(None, "one of these nodes is in an earlier group.")
        groups[nodes] = number
    return groups


def _cases(keywords: Keywords, given: list[Displacement], stiffness: AssembledMatrix) -> list[Displacement]:
    """The terms of one COMB_DEPL_APPUI. In each case they count from its own reference, if it has one."""
    known = list(dict.fromkeys(case for each in given for case in each.keywords.NUME_CAS))
    terms = []
    for case in keywords.LIST_CAS or known:
        if not (own := [each for each in given if case in each.keywords.NUME_CAS]):
            raise keywords.error("LIST_CAS", f"there is no case {case}. They are {listing(known)}.")
        if reference := _reference([each.keywords for each in own], stiffness):
            own = [
                replace(each, value=each.value - _at(reference[0], each.axis, own, stiffness)) for each in own
            ]
        terms += own
    return terms


def _newer(keywords: Keywords, stiffness: AssembledMatrix) -> Earthquake:
    spectra = [
        (AXES.index(axis), Spectrum(each.SPEC_OSCI, each.ECHELLE, each.NATURE, each.CORR_FREQ, each))
        for each in keywords.SPECTRE
        for axis in each.LIST_AXE
    ]
    if keywords.TYPE_ANALYSE == "MONO_APPUI":
        return Earthquake(
            [Support("", axis, None, spectrum) for axis, spectrum in spectra], keywords.PSEUDO_MODE
        )
    nodes = {each.NOM: selected_nodes(each, stiffness.mesh.mesh) for each in keywords.APPUIS}
    if len(nodes) < len(keywords.APPUIS):
        raise keywords.error("APPUIS", "two supports have the same name.")

    def known(occurrence: Keywords, keyword: str, name: str) -> str:
        if name not in nodes:
            raise occurrence.error(keyword, f"APPUIS has no {name}.{nearest(name, nodes)}")
        return name

    groups = {name: number for number, name in enumerate(nodes)}
    for number, each in enumerate(keywords.GROUP_APPUI_CORRELE, len(nodes)):
        for name in each.LIST_APPUI or nodes:
            if groups[known(each, "LIST_APPUI", name)] >= len(nodes):
                raise each.error(None, f"{name} is in an earlier group.")
            groups[name] = number
    supports = []
    for axis, spectrum in spectra:
        name = known(spectrum.keywords, "NOM_APPUI", spectrum.keywords.NOM_APPUI)
        dofs = _blocked(spectrum.keywords, nodes[name], axis, stiffness)
        supports.append(Support(name, axis, dofs, spectrum, groups[name]))
    given = [
        displacement
        for each in keywords.DEPL_MULT_APPUI
        for displacement in _displacements(each, nodes[known(each, "NOM_APPUI", each.NOM_APPUI)], stiffness)
    ]
    displacements = _by_support(supports, given, keywords.DEPL_MULT_APPUI, stiffness)
    return Earthquake(supports, keywords.PSEUDO_MODE, displacements, keywords.COMB_DDS_CORRELE)
