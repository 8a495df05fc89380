"""The contract of links, as a solver on the dofs uses it: sparse attachment, trial states and tangents."""

import numpy as np
import pytest
from periodic_models import pinned_tube
from scipy import sparse
from scipy.sparse.linalg import spsolve
from transient_models import SCHEMES, modal_problem, point_link

from asterlite.compiled import compiler, kernels
from asterlite.compiled.curves import ScalarFunction
from asterlite.compiled.runner import Functions
from asterlite.links.laws.antiseismic import Antiseismic
from asterlite.links.laws.buckling import Buckling
from asterlite.links.laws.impact import Impact, ReturnMappedImpact
from asterlite.links.laws.plastic import Plastic
from asterlite.links.laws.relations import Relation
from asterlite.links.laws.viscous import Viscous
from asterlite.links.link_set import commit, link_functions, link_set, respond, rewind, tangent
from asterlite.links.obstacles import HOLE, SLOT_Y, Obstacle
from asterlite.structure.dofs import ABSENT
from asterlite.transient.on_modes.integrate import integrate_on_modes
from asterlite.transient.records import Sampling
from asterlite.transient.run import Start

X, Y, Z = np.eye(3)
NORMAL = np.array([0.0, 0.6, 0.8])
HARDENING = Plastic(np.array([0.0, 0.01, 1.01]), np.array([0.0, 2.0, 22.0]))


def stiffness_of(law, position, velocity=0 * X, dt=0.1, rate=10.0):
    link = point_link(law)
    links, found = link_set([link]), np.empty((3, 3))
    links.motion[:3], links.motion[6:9] = position, velocity
    tangent(link_functions([link]), links, 0, dt, rate, np.full(3, 1e-7), found)
    return found


@pytest.mark.parametrize(
    ("law", "position", "expected"),
    [
        (Impact(Obstacle(SLOT_Y, 0.1), 500.0), 0.05 * Y, np.zeros((3, 3))),
        (Impact(Obstacle(SLOT_Y, 0.1), 500.0, 3.0), -0.2 * Y, (500 + 3 * 10) * np.outer(Y, Y)),
        (  # the force of 50 turns about the ring's centre, which is 0.2 away
            Impact(Obstacle(HOLE, 0.1), 500.0),
            0.2 * NORMAL,
            500 * np.outer(NORMAL, NORMAL) + 50 / 0.2 * (np.diag(Y + Z) - np.outer(NORMAL, NORMAL)),
        ),
        (
            ReturnMappedImpact(Obstacle(SLOT_Y, 0.1), 500.0, 0.0, 70.0, 0.0, 0.3, 0.3),
            0.2 * Y,
            np.diag([70, 500, 70]),
        ),
        (Buckling(Obstacle(SLOT_Y, 0.1), 1e4, 80.0, 40.0), 0.105 * Y, 1e4 * np.outer(Y, Y)),
        (Antiseismic(600.0, 50.0, 12.0, 0.0, 1.0, 1.0), 0.02 * X, (50 + 550 / 2**1.5) * np.outer(X, X)),
        (Relation(ScalarFunction(function=lambda x: -(x**3))), 2 * X, 12 * np.outer(X, X)),
    ],
)
def test_the_tangent_is_the_known_stiffness(law, position, expected):
    assert stiffness_of(law, position) == pytest.approx(expected, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize(("stretch", "slope"), [(0.005, 200.0), (0.5, 20.0)])
def test_the_tangent_of_a_plastic_spring_is_the_slope_of_its_curve(stretch, slope):
    assert stiffness_of(HARDENING, stretch * X, stretch / 0.1 * X)[0, 0] == pytest.approx(slope, rel=1e-6)


def test_the_tangent_of_a_dashpot_is_that_of_its_step():
    """A Maxwell element, stretched evenly over dt, has the force c·v·(1 − exp(−k·dt/c))."""
    found = stiffness_of(Viscous(1 / 120, 0.0, 0.0, 8.0, 1.0, 1e-10), 0.1 * X, X)[0, 0]
    assert found == pytest.approx(8 * 10 * (1 - np.exp(-120 * 0.1 / 8)), rel=1e-6)


def test_a_trial_leaves_no_trace_until_it_is_committed():
    link = point_link(HARDENING)
    links, functions = link_set([link]), link_functions([link])

    def force_after(stretch):
        links.motion[6] = stretch
        respond(functions, links, 0, links.motion, 1.0)
        return -links.forces[0]

    assert force_after(0.51) == pytest.approx(12.0)
    rewind(links)
    assert force_after(0.005) == pytest.approx(1.0)
    assert force_after(0.505) == pytest.approx(12.0)
    commit(links)
    assert force_after(0.3) == pytest.approx(18.0)
    rewind(links)
    assert force_after(-0.01) == pytest.approx(10.0)  # it unloads elastically from where it was committed


def test_a_law_need_not_clear_its_force():
    def cable(p, state, motion, force, dt, function):
        if motion[3] > motion[0]:
            force[0] = 5.0
        return 0.0

    links, functions = link_set([point_link(HARDENING)]), Functions((), [cable], [None])
    for position, tension in ((-1.0, 5.0), (1.0, 0.0)):
        links.motion[0] = position
        respond(functions, links, 0, links.motion, 0.1)
        assert links.forces[0] == tension


def balanced(link, links, matrix, load, u, velocity_of, dt, rate):
    """Newton's method on  matrix·u = load + the link's force,  and its number of iterations."""
    functions, attachment, stiffness = link_functions([link]), link.attachment, np.empty((3, 3))
    for iteration in range(20):
        links.motion[:6], links.motion[6:] = (
            attachment.rest + attachment.rows @ u,
            attachment.rows @ velocity_of(u),
        )
        tangent(functions, links, 0, dt, rate, np.full(3, 1e-10), stiffness)
        residual = load + attachment.relative.T @ links.forces - matrix @ u
        whole = matrix + attachment.relative.T @ sparse.csr_array(stiffness) @ attachment.relative
        change = spsolve(whole.tocsc(), residual)
        if abs(change).max() < 1e-11:
            commit(links)
            return u, iteration
        u = u + change
    raise AssertionError("no convergence")


def test_statics_of_a_tube_on_a_stop():
    stiffness, _ = pinned_tube(40)
    link = point_link(Impact(Obstacle(SLOT_Y, 1e-3), 1e6), dofs=(ABSENT, 39, ABSENT), size=80)
    assert link.attachment.rows.nnz == 1
    bending = 48 * 2.06e11 * np.pi * (11.11e-3**4 - 9.84e-3**4) / 4 / 1.59**3
    load = 100 * np.eye(80)[39]
    u, iterations = balanced(link, link_set([link]), stiffness, load, np.zeros(80), np.zeros_like, 1.0, 1.0)
    assert u[39] == pytest.approx((100 + 1e6 * 1e-3) / (bending + 1e6), rel=1e-8)
    assert (
        iterations <= 3
    )  # one to find the contact, one to solve it, and one for the rounding of the tangent


def test_newmark_on_the_dofs_and_on_the_modes_work_a_link_alike():
    stiffness, mass, h = np.array([[300.0, -100.0], [-100.0, 100.0]]), np.diag([1.0, 0.5]), 2e-3
    link = point_link(HARDENING, dofs=(1, ABSENT, ABSENT), size=2)
    u, v, a, links = np.zeros(2), np.array([0.0, 1.0]), np.zeros(2), link_set([link])
    problem = modal_problem(mass, 0 * mass, stiffness, links=(link,))
    records = integrate_on_modes(
        problem, SCHEMES["newmark iterated"][0], Start(velocity=v), 0.3, h, Sampling()
    )
    for _ in range(150):
        load = mass @ (4 / h**2 * u + 4 / h * v + a)
        matrix = sparse.csr_array(stiffness + 4 / h**2 * mass)
        new, _ = balanced(link, links, matrix, load, u, lambda x, u=u, v=v: 2 / h * (x - u) - v, h, 2 / h)
        u, v, a = new, 2 / h * (new - u) - v, 4 / h**2 * (new - u) - 4 / h * v - a
    assert links.committed[HARDENING.slots.index("cumulated_plastic")] > 0.02
    assert u == pytest.approx(records.values[-1, :2], rel=1e-5)


def test_the_tangent_compiles():
    link = point_link(Impact(Obstacle(HOLE, 0.1), 500.0))
    links, found = link_set([link]), np.empty((3, 3))
    links.motion[:3] = 0.2 * NORMAL
    addresses = Functions(
        np.empty(0, int), np.array([compiler.compiled_law(Impact.respond).address]), np.zeros(1, int)
    )
    compiler.compiled_loop(tangent)(addresses, links, 0, 0.1, 10.0, np.full(3, 1e-7), found)
    assert np.array_equal(found, stiffness_of(link.law, 0.2 * NORMAL))


def test_every_kernel_lies_where_the_cache_sees_it_change():
    modules = [each.__module__.split(".") for each in kernels.KERNELS]
    assert {parts[1] for parts in modules if parts[0] == "asterlite"} == set(kernels.PACKAGES_WITH_KERNELS)
