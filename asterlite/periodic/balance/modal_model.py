"""A structure with its stops, and the few oscillators to which it is condensed."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import Complexes, Floats, Integers
from asterlite.modal.low_modes import LowModes
from asterlite.modal.pencil import Pencil
from asterlite.modal.repeated import clusters
from asterlite.periodic.balance.fourier import Basis, samples
from asterlite.periodic.balance.laws.law import ContactLaw
from asterlite.stored import stored

RENEWED_AT = 1.5  # a model serves while its modes go this many times beyond the highest harmonic
UNFELT = 1e-6  # a mode that moves the stops this little, beside the others, does not move them
TWINS = 1e-6  # eigenvalues this close are a double mode
ROUNDED = 1e-9  # a direction in which a stop moves this little, beside the others, is still
RIGID = 1e-10  # the stiffness left to a rigid-body mode, whose mean place is otherwise free between stops


@stored("stop")
@dataclass(frozen=True, eq=False)
class Stop:
    law: ContactLaw
    rows: sparse.csr_array  # its displacements from the free unknowns: (components, unknowns)
    gap: float  # the law's unit of length, which is not null even if the stop has no gap
    stiffness: float
    regularisation: float = 0.005  # η, in units of the gap and of the structure's stiffness at the stop
    offset: Floats = field(default_factory=lambda: np.zeros(1))  # its displacements at rest
    # The rest serves in a forced response alone.
    tangents: sparse.csr_array | None = None  # as `rows`, in the directions that those leave: three in all
    damping: float = 0.0  # normal, while it is closed
    friction: float = 0.0  # Coulomb's coefficient
    tangential_stiffness: float = 0.0  # while it sticks

    @property
    def dissipates(self) -> bool:
        return bool(self.damping or self.friction)

    def normal_force(self, x: Floats, velocity: Floats, softness: float = 0.0) -> Floats:
        """That which it bears. Its displacements and their velocities are in gaps, (components, instants)."""
        if self.damping:
            depth, normal, _ = self.law.surface(x)
            pressure = depth + self.damping / self.stiffness * (normal * velocity).sum(axis=0)
            return self.gap * self.stiffness * (np.maximum(pressure, 0.0) * (depth > 0) * normal)
        return self.gap * self.stiffness * self.law.response(x, softness).force

    def moved(self, displacement: Floats) -> Self:
        """The same stop, whose node rests this much further."""
        law = self.law.seen_from(displacement / self.gap)
        return replace(self, law=law, offset=self.offset + displacement)


@stored("harmonic load")
@dataclass(frozen=True, eq=False)
class HarmonicLoad:
    """The real part of  Σ vector·ω^power·e^(iωt)."""

    vectors: Complexes  # (coordinates, terms)
    powers: Integers  # (terms,)

    def at(self, omega: float) -> Complexes:
        return self.vectors.dot(omega**self.powers)

    def slope(self, omega: float) -> Complexes:
        """Its derivative by ln ω."""
        return self.vectors.dot(self.powers * omega**self.powers)


@dataclass(frozen=True)
class StructureWithStops:
    """Motions are counted from `rest`, and each stop's law is seen from there."""

    pencil: Pencil
    stops: tuple[Stop, ...]
    damping: Floats | sparse.csr_array | None = None  # C, or the modes' ratios, the last for all the others
    rest: Floats | None = None  # the static equilibrium, if a load or a stop deflects the structure
    load: HarmonicLoad | None = None

    @cached_property
    def low_modes(self) -> LowModes:
        return LowModes(self.pencil)


class Contact(NamedTuple):
    """A stop in the units of a `ModalModel`."""

    number: int  # among the stops
    law: ContactLaw
    components: slice  # its rows of `at_stops`
    weight: float  # stiffness × gap², in the model's unit of energy
    ratio: float  # of its stiffness to the structure's at that point
    softness: float
    loaded: Integers  # its `components`; then, if it has friction, the rows of its tangents


class StopGroup(NamedTuple):
    """Contacts that have the same law, and are worked together."""

    law: ContactLaw
    components: Integers  # (the law's components, stops)
    axes: Floats  # the same for each side of each stop, as unit vectors over all the components
    weights: Floats  # of each side of each stop


class Preload(NamedTuple):
    """The stops that are closed at rest, weighted as each `Contact` is."""

    force: Floats  # (components,)
    stiffness: Floats  # (components, components)
    potential: float


@stored("modal model")
@dataclass(frozen=True, eq=False, repr=False)
class ModalModel:
    """Oscillators  mass·Ω·q″ + damping·√Ω·q′ + stiffness·q + at_stopsᵀ·weight·f(at_stops·q) = load.

    Ω is ω²/shift, and ′ is d/dθ. They are scaled so that stiffness + mass = 1, which leaves room for shapes
    without mass, and so that the first stop closes or opens at |q| of about 1.
    """

    stops: tuple[Stop, ...]
    shift: float  # the unit of ω²
    energy_unit: float
    stiffness: Floats
    mass: Floats
    shapes: Floats  # (unknowns, oscillators)
    at_stops: Floats  # (components of all stops, then tangents of those with friction; oscillators), in gaps
    cutoff: float  # the ω up to which the oscillators are true modes
    unfelt: Floats  # the ω of the modes that were left out because they move no stop
    damping: Floats | None = None  # (oscillators,), or a matrix if it couples them
    unfelt_ratios: Floats = field(default_factory=lambda: np.zeros(1))  # of damping
    load: HarmonicLoad | None = None  # on the oscillators

    @property
    def omega(self) -> float:
        return float(np.sqrt(self.shift))

    def resolves(self, omega: float) -> bool:
        return RENEWED_AT * omega <= self.cutoff

    @cached_property
    def omegas(self) -> Floats:
        return np.sqrt(self.shift * self.stiffness / np.maximum(self.mass, 1e-30))

    @cached_property
    def components(self) -> list[slice]:
        ends = np.cumsum([stop.law.components for stop in self.stops]).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    @cached_property
    def contacts(self) -> list[Contact]:
        """The stops that can move, or be rubbed."""
        found, tangent = [], sum(stop.law.components for stop in self.stops)
        for number, (stop, components) in enumerate(zip(self.stops, self.components, strict=True)):
            tangents = range(tangent, tangent := tangent + (3 - stop.law.components) * bool(stop.friction))
            loaded = np.array([*range(components.start, components.stop), *tangents])
            squares = self.at_stops[components] ** 2
            if not (squares.any() or (stop.law.is_closed and stop.tangents is not None)):
                continue
            elastic = self.stiffness > RIGID
            flexibilities = squares[:, elastic] @ (1 / self.stiffness[elastic])
            flexibility = flexibilities[flexibilities > 0].mean() if flexibilities.any() else squares.sum()
            weight = stop.stiffness * stop.gap**2 / self.energy_unit
            ratio = float(weight * flexibility)
            softness = stop.regularisation / (ratio or 1.0)
            found.append(Contact(number, stop.law, components, weight, ratio, softness, loaded))
        return found

    @cached_property
    def groups(self) -> list[StopGroup]:
        found = []
        for law in dict.fromkeys(contact.law for contact in self.contacts):
            alike = [contact for contact in self.contacts if contact.law == law]
            components = np.add.outer(np.arange(law.components), [each.components.start for each in alike])
            axes = np.eye(len(self.at_stops))[components.repeat(len(law.sides), axis=1)]
            weights = np.repeat([each.weight for each in alike], len(law.sides))
            found.append(StopGroup(law, components, axes, weights))
        return found

    @cached_property
    def preload(self) -> Preload | None:
        closed = [contact for contact in self.contacts if contact.law.is_closed]
        force, stiffness, potential = np.zeros(len(self.at_stops)), np.zeros((len(self.at_stops),) * 2), 0.0
        for each in closed:
            response = each.law.response(np.zeros((each.law.components, 1)), 0.0)
            force[each.components] = each.weight * response.force[:, 0]
            stiffness[each.components, each.components] = each.weight * response.stiffness[..., 0]
            potential += each.weight * response.potential.item()
        return Preload(force, stiffness, potential) if closed else None

    @cached_property
    def is_linear_at_rest(self) -> bool:
        return all(contact.law.is_linear_at_rest for contact in self.contacts)

    @cached_property
    def dissipating(self) -> list[Contact]:
        return [
            each
            for each in self.contacts
            if self.stops[each.number].dissipates and self.at_stops[each.loaded].any()
        ]

    @cached_property
    def in_space(self) -> list[Floats]:
        """For each stop, its components and then its tangents, as (3, oscillators), in gaps."""
        found: list[Floats] = [np.zeros((3, len(self.mass))) for _ in self.stops]
        for rows, stop, components in zip(found, self.stops, self.components, strict=True):
            rows[: stop.law.components] = self.at_stops[components]
            if stop.tangents is not None:
                rows[stop.law.components :] = stop.tangents @ self.shapes / stop.gap
            rows[abs(rows).max(axis=1) < ROUNDED * abs(rows).max()] = 0.0
        return found

    @cached_property
    def stiffest(self) -> float:
        """The largest ratio of a stop's stiffness to the structure's."""
        return max((contact.ratio for contact in self.contacts), default=0.0)

    @cached_property
    def own_damping(self) -> Floats:
        """That of each oscillator, without its coupling to the others."""
        if self.damping is None:
            return 0 * self.mass
        return self.damping if self.damping.ndim == 1 else self.damping.diagonal()

    @property
    def damping_matrix(self) -> Floats:
        """Whether or not it couples the oscillators. There must be a damping."""
        assert self.damping is not None
        return np.diag(self.damping) if self.damping.ndim == 1 else self.damping

    @cached_property
    def poles(self) -> Complexes:
        """The finite ones of the oscillators and of the unfelt modes, without stops: the slowest first."""
        unit, zero = np.eye(len(self.mass)), np.zeros((len(self.mass),) * 2)
        rates = np.block([[zero, unit], [-np.diag(self.stiffness), -self.damping_matrix]])
        own = linalg.eigvals(rates, linalg.block_diag(unit, np.diag(self.mass)))
        poles = np.append(self.omega * own[abs(own) < 1e8], self.unfelt_poles)
        poles.real = np.minimum(poles.real, 0.0)  # a passive structure gains energy by rounding alone
        return poles[np.argsort(-poles.real)]

    @cached_property
    def unfelt_poles(self) -> Complexes:
        """As (2, unfelt modes)."""
        ratios = np.broadcast_to(self.unfelt_ratios, self.unfelt.shape)
        return (np.array([[1], [-1]]) * np.sqrt(ratios**2 - 1 + 0j) - ratios) * self.unfelt

    @cached_property
    def is_symmetric(self) -> bool:
        return all(contact.law.is_symmetric for contact in self.contacts)

    @cached_property
    def twins(self) -> list[slice]:
        return double_modes(self.stiffness, self.mass)

    @cached_property
    def turning(self) -> Floats | None:
        """The generator of rotations of a round structure in rings, or None if it is not one."""
        if not self.twins or self.load:
            return None
        turned = linalg.block_diag(*(stop.law.turning for stop in self.stops)) @ self.at_stops
        generator = np.zeros((len(self.mass), len(self.mass)))
        for run in self.twins:
            generator[run, run] = np.linalg.lstsq(self.at_stops[:, run], turned[:, run], rcond=UNFELT)[0]
        true = self.omegas <= self.cutoff
        defect = linalg.norm((self.at_stops @ generator - turned)[:, true])
        if self.damping is not None:
            dampers = self.damping_matrix
            uneven = (dampers @ generator - generator @ dampers)[np.ix_(true, true)]
            if linalg.norm(uneven) > 1e-4 * linalg.norm(dampers):
                return None
        return generator if generator.any() and defect < 1e-4 * linalg.norm(turned) else None

    @cached_property
    def off_centre(self) -> list[Contact]:
        return [each for each in self.contacts if each.law.turning.any() and not each.law.is_symmetric]

    def turns_freely(self, basis: Basis, q: Floats) -> bool:
        """Whether a rotation of this motion is as good as itself: it meets no ring that is off centre."""
        if self.turning is None or not self.off_centre:
            return self.turning is not None
        x = samples(basis.spectrum(self.at_stops @ q), max(256, 8 * basis.harmonics))
        return not any(each.law.response(x[each.components], 0.0).force.any() for each in self.off_centre)

    def coordinates(self, pencil: Pencil, motion: Floats) -> Floats:
        """The q nearest in energy to each column of `motion`."""
        forces = pencil.stiffness @ motion + self.shift * (pencil.mass @ motion)
        return self.shapes.T @ forces / self.energy_unit


def double_modes(stiffness: Floats, mass: Floats) -> list[slice]:
    ratios = stiffness / np.maximum(mass, 1e-14)
    return clusters(ratios, TWINS * ratios)
