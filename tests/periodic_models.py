"""Structures between stops, their exact solutions, and an independent time integration."""

from itertools import pairwise

import numpy as np
from scipy import linalg, sparse
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from asterlite.commands import *
from asterlite.modal.pencil import Pencil
from asterlite.modal.real import lowest_modes
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.laws.walls import TwoWalls, Wall
from asterlite.periodic.balance.modal_model import Stop, StructureWithStops
from asterlite.periodic.modes.branch import nonlinear_mode
from asterlite.periodic.modes.start import FromMode
from asterlite.periodic.modes.stop_criteria import StopCriteria


def structure(stiffness, mass, *stops):
    """Each stop is (law, unknowns, gap, stiffness[, regularisation])."""
    pencil = Pencil(*(sparse.csr_array(matrix, dtype=float) for matrix in (stiffness, mass)))
    unit = sparse.eye_array(pencil.size, format="csr")
    return StructureWithStops(
        pencil, tuple(Stop(law, unit[np.atleast_1d(at)], *rest) for law, at, *rest in stops)
    )


def linear_start(model, rank=0, quadrature=None, amplitude=1.0, **options):
    modes = lowest_modes(model.pencil, max(rank, quadrature or 0) + 1)
    shape = modes.shapes[:, rank]
    motion = shape / abs(shape).max() * amplitude * max(stop.gap for stop in model.stops)
    twin = None if quadrature is None else modes.shapes[:, quadrature]
    return FromMode(np.sqrt(modes.eigenvalues[rank]), motion, twin, **{"fitted": amplitude, **options})


def branch(model, method, rank=0, quadrature=None, **criteria):
    """The orbits of a branch that ends as asked, with no warning but that it ends on a tongue."""
    found = nonlinear_mode(model, linear_start(model, rank, quadrature), method, StopCriteria(**criteria))
    assert all("ends on the tongue" in each for each in found.warnings), found.warnings
    return found.orbits


def column(orbits, name):
    return np.array([getattr(orbit, name) for orbit in orbits])


def at_energy(orbits, energy):
    """The first passage."""
    return next(orbit for orbit in orbits if orbit.energy == energy)


def oscillator(mass=1.0, spring=10.0, gap=0.01, stop=50.0, regularisation=5e-5, law=None):
    return structure([[spring]], [[mass]], (law or Wall(), 0, gap, stop, regularisation))


def exact_frequency(energy, mass=1.0, spring=10.0, gap=0.01, stop=50.0, walls=1):
    """Of a mass on a spring that meets one wall or two: arcs of two sinusoids."""
    energy = np.maximum(energy, spring * gap**2 / 2)
    flight = np.sqrt(mass / spring) * np.arcsin(np.minimum(gap * np.sqrt(spring / (2 * energy)), 1))
    swing = np.sqrt(2 * energy * (stop + spring) - spring * stop * gap**2)
    contact = np.sqrt(mass / (stop + spring)) * np.arccos(np.minimum(gap * spring / swing, 1))
    contact = np.where(energy > spring * gap**2 / 2, contact, 0.0)
    flight = np.where(energy > spring * gap**2 / 2, flight, np.pi / 2 * np.sqrt(mass / spring))
    return 1 / (2 * walls * (flight + contact) + (2 - walls) * np.pi * np.sqrt(mass / spring))


def two_masses(regularisation=0.005):
    return structure([[2, -1], [-1, 1]], np.eye(2), (TwoWalls(), 0, 1.0, 30.0, regularisation))


def symmetry_breaker(regularisation=0.005):
    return structure([[5, -2], [-2, 2]], np.diag([2, 0.5]), (TwoWalls(), 1, 0.5, 12.0, regularisation))


def mass_in_ring(centre=(0.0, 0.0), springs=(1.0, 1.0), regularisation=0.005):
    return structure(np.diag(springs), np.eye(2), (Ring(centre), [0, 1], 1.0, 5.0, regularisation))


def pinned_tube(elements):
    """K and M of a pinned tube that bends in one plane. Node n's deflection is unknown 2n − 1."""
    outer, inner, h = 11.11e-3, 11.11e-3 - 1.27e-3, 1.59 / elements
    rigidity, density = 2.06e11 * np.pi * (outer**4 - inner**4) / 4, 8357 * np.pi * (outer**2 - inner**2)
    arms = np.outer([1, h, 1, h], [1, h, 1, h])
    stiffness = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * rigidity / h**3
    mass = (
        np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
        * density
        * h
        / 420
    )
    dofs = 2 * np.arange(elements)[:, None] + np.arange(4)
    where = np.repeat(dofs, 4, axis=1).ravel(), np.tile(dofs, 4).ravel()
    free = np.delete(np.arange(2 * elements + 2), [0, 2 * elements])
    whole = (
        sparse.csr_array((np.tile((each * arms).ravel(), elements), where)) for each in (stiffness, mass)
    )
    return [matrix[free][:, free] for matrix in whole]


def tube(elements=20, regularisation=0.005):
    return structure(*pinned_tube(elements), (TwoWalls(), elements - 1, 1e-3, 2e4, regularisation))


def round_tube(elements=12, rings=((4, 1e-3), (9, 1.2e-3)), regularisation=0.005):
    """In centred rings, each given by its node and its gap."""
    matrices = (sparse.block_diag([each, each]) for each in pinned_tube(elements))
    stops = (
        (Ring(), [2 * node - 1, 2 * node - 1 + 2 * elements], gap, 2e4, regularisation) for node, gap in rings
    )
    return structure(*matrices, *stops)


def random_chain(seed):
    """One to six masses on springs from a wall, with one to three flat stops."""
    random = np.random.default_rng(seed)
    count = 1 + seed % 6
    stretch = np.eye(count) - np.eye(count, k=-1)
    stiffness = stretch.T @ np.diag(random.uniform(0.5, 3, count)) @ stretch
    places = random.permutation(count)[: random.integers(1, 4)]
    stops = [
        ((Wall(), TwoWalls())[random.integers(2)], at, random.uniform(0.5, 1.5), random.uniform(1, 20))
        for at in places
    ]
    return structure(stiffness, np.diag(random.uniform(0.5, 2, count)), *stops), int(random.integers(count))


def stop_force(stop, u):
    """True contact, written again without the laws under test."""
    if isinstance(stop.law, Ring):
        radial = u - stop.gap * np.array(stop.law.centre)
        radius = np.hypot(*radial)
        return stop.stiffness * (1 - stop.gap / max(radius, stop.gap)) * radial
    return stop.stiffness * (
        u - np.clip(u, -stop.gap if isinstance(stop.law, TwoWalls) else -np.inf, stop.gap)
    )


def flow(model, state, duration, tolerance=1e-9):
    """The state (u, v) that a Runge-Kutta scheme reaches."""
    stiffness, inverse = model.pencil.stiffness.toarray(), linalg.inv(model.pencil.mass.toarray())
    stops = [(stop, stop.rows.toarray()) for stop in model.stops]

    def rates(_, state):
        u, v = np.split(state, 2)
        return np.concatenate(
            [v, -inverse @ (stiffness @ u + sum(rows.T @ stop_force(stop, rows @ u) for stop, rows in stops))]
        )

    options = {"rtol": tolerance, "atol": tolerance * abs(state).max(), "max_step": duration / 100}
    return solve_ivp(rates, (0, duration), state, "DOP853", **options).y[:, -1]


def initial_state(orbit):
    return np.concatenate([orbit.model.shapes @ orbit.history(np.zeros(1), order)[:, 0] for order in (0, 1)])


def orbit_closing_error(model, orbit):
    return closing_error(model, initial_state(orbit), 1 / orbit.frequency)


def closing_error(model, state, period):
    """How far an orbit ends from its start, relatively."""
    scales = np.repeat([1, period / (2 * np.pi)], len(state) // 2)
    return linalg.norm(scales * (flow(model, state, period) - state)) / linalg.norm(scales * state)


def chain_study(masses=(1.0,), springs=(10.0,), components="DX", supports="CHARGE", ties=()):
    """Masses P1… on springs from the ground, as a deck builds them: the keywords of a first mode."""
    names = ["GROUND", *(f"P{number}" for number in range(1, len(masses) + 1))]
    mesh = line_mesh(
        points={name: (float(x), 0.0, 0.0) for x, name in enumerate(names)},
        segments={f"S_{end}": [start, end] for start, end in pairwise(names)},
        point_cells={f"M_{name}": name for name in names[1:]},
    )
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="DIS_T"))
    discretes = []
    for name, mass, spring in zip(names[1:], masses, springs, strict=True):
        discretes.append(_F(GROUP_MA=f"S_{name}", CARA="K_T_D_L", VALE=np.broadcast_to(spring, 3)))
        discretes.append(_F(GROUP_MA=f"M_{name}", CARA="M_T_D_N", VALE=mass))
    still = {name: 0.0 for name in ("DX", "DY", "DZ") if name not in components}
    held = [_F(GROUP_NO="GROUND", DX=0.0, DY=0.0, DZ=0.0), *[_F(GROUP_NO=names[1:], **still)] * bool(still)]
    if supports == "CHARGE":
        load = AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=held, LIAISON_DDL=ties or None)
    else:
        load = AFFE_CHAR_CINE(MODELE=model, MECA_IMPO=held)
    common = {"MODELE": model, "CARA_ELEM": AFFE_CARA_ELEM(MODELE=model, DISCRET=discretes)}
    parts = [
        CALC_MATR_ELEM(OPTION=option, CHARGE=load if supports == "CHARGE" else None, **common)
        for option in ("RIGI_MECA", "MASS_MECA")
    ]
    numbering = NUME_DDL(MATR_RIGI=parts[0])
    stiffness, mass = (
        ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=numbering, CHAR_CINE=None if supports == "CHARGE" else load)
        for part in parts
    )
    matrices = {"MATR_RIGI": stiffness, "MATR_MASS": mass}
    modes = CALC_MODES(OPTION="TOUT", SOLVEUR_MODAL=_F(METHODE="QZ"), **matrices)
    return matrices | {"ETAT_INIT": _F(MODE_LINE=modes, NUME_ORDRE=1)}


def assembled(study, **load):
    stiffness = study["MATR_RIGI"]
    charge = AFFE_CHAR_MECA(MODELE=stiffness.model, **load)
    parts = CALC_VECT_ELEM(
        OPTION="CHAR_MECA", CHARGE=charge, CARA_ELEM=stiffness.properties, CHAM_MATER=stiffness.materials
    )
    return ASSE_VECTEUR(VECT_ELEM=parts, NUME_DDL=stiffness.numbering)


def wall(**changes):
    return _F(
        **{"GROUP_NO": "P1", "OBSTACLE": "PLAN", "NOM_CMP": "DX", "JEU": 0.01, "RIGI_NOR": 50.0} | changes
    )


def true_contact(**options):
    return _F(METHODE="SANS_REGUL", **options)


def series(**options):
    return _F(**{"NB_HARM_LINE": 5, "NB_HARM_NONL": 40, "NB_BRANCHE": 6, "NB_PAS_MAN": 2} | options)


def shot_frequency(model, orbit):
    """The true frequency, at its energy, of an orbit that starts from rest: by shooting, in time.

    The orbit is only the first guess. Half a period later, a true one is at rest again.
    """
    stiffness, stops = model.pencil.stiffness.toarray(), model.stops
    first = np.split(initial_state(orbit), 2)[0]

    def misses(unknowns):
        u, half_period = unknowns[1:], unknowns[0]
        energy = u @ stiffness @ u / 2 + sum(
            np.sum(stop_force(stop, stop.rows @ u) ** 2) / stop.stiffness / 2 for stop in stops
        )
        velocity = np.split(flow(model, np.append(u, 0 * u), half_period, 1e-12), 2)[1]
        return [energy / orbit.energy - 1, *velocity]

    return 0.5 / fsolve(misses, [0.5 / orbit.frequency, *first], xtol=1e-11, epsfcn=1e-12)[0]


def continuous_tube_frequency(stop, energy, guess, harmonics=85):
    """Of the pinned tube between stops at mid-span, from the beam's exact modes and a force sampled in time.

    `guess` is a frequency, then the first odd harmonics of the motion in gaps. It picks the orbit.
    """
    gap, length, outer, inner = 1e-3, 1.59, 11.11e-3, 9.84e-3
    mass = 8357 * np.pi * (outer**2 - inner**2) * length / 2
    squares = (
        (np.arange(1, 400, 2)[:, None] * np.pi / length) ** 4 * 2.06e11 * (outer**2 + inner**2) / 4 / 8357
    )
    orders = np.arange(1, harmonics + 1, 2)
    cosines = np.cos(np.outer(orders, np.linspace(0, 2 * np.pi, 8192, endpoint=False)))

    def residual(unknowns):
        motion, rates = gap * unknowns[1:], 2 * np.pi * unknowns[0] * orders
        depth = motion @ cosines - np.clip(motion @ cosines, -gap, gap)
        modal = -2 * stop * (cosines @ depth) / len(depth) / (mass * (squares - rates**2))
        mean = mass * ((squares + rates**2) * modal**2).sum() / 4 + stop * (depth**2).mean() / 2
        return [mean / energy - 1, *(modal.sum(axis=0) - motion) / gap]

    return fsolve(residual, np.pad(guess, (0, len(orders) + 1 - len(guess))))[0]
