"""The laws that cells carry: their tangents, and their paths against the rate equations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from asterlite.compiled.runner import python_functions
from asterlite.links.law import VX2, X2
from asterlite.links.laws.bilinear import Bilinear
from asterlite.links.laws.contact import Contact
from asterlite.links.laws.kinematic import Kinematic, KinematicSpring
from asterlite.links.laws.plastic import Plastic
from asterlite.links.laws.plastic_bar import PlasticBar
from asterlite.links.laws.viscous import Viscous
from asterlite.links.link_set import commit, law_set, respond, rewind, tangent

RUBBING = Contact(0.1, 100.0, friction=0.5, tangential_stiffness=40.0)
CURVE = np.array([0.0, 1.0, 2.0, 52.0]), np.array([0.0, 100.0, 120.0, 370.0])
NONE = KinematicSpring()


class Driven:
    """A law whose second node is moved, a unit of time for each step."""

    def __init__(self, law, *path):
        self.law, self.links, self.x = law, law_set([law], np.zeros((1, 6))), np.zeros(3)
        self.functions = python_functions([], [law.respond], [law.curve()])
        for point in path:
            self.force = self.tried(point)
            commit(self.links)
            self.x = np.array(point, float)

    def tried(self, point):
        motion = self.links.motion
        motion[X2 : X2 + 3], motion[VX2 : VX2 + 3] = point, point - self.x
        rewind(self.links)
        respond(self.functions, self.links, 0, motion, 1.0)
        assert self.links.failed[0] == 0
        return self.links.forces.copy()

    def slot(self, name):
        return self.links.committed[self.law.slots.index(name)]

    def tangent(self, point):
        self.tried(point)
        tangent(self.functions, self.links, 0, 1.0, 1.0, np.full(3, 1e-8), found := np.empty((3, 3)))
        return found


# A law, its past, the point reached, and the slopes there where they have a closed form.
STATES = {
    "open": (RUBBING, [], (0.0, 1.0, 0.0), np.zeros((3, 3))),
    "stuck": (RUBBING, [(-0.3, 0, 0)], (-0.3, 0.1, 0.1), np.diag([100, 40, 40])),
    "sliding": (RUBBING, [(-0.3, 0, 0)], (-0.3, 2.0, 0.0), [[100, 0, 0], [-50, 0, 0], [0, 0, 10 / 2]]),
    "turning": (RUBBING, [(-0.3, 0, 0), (-0.3, 2, 0)], (-0.35, 2.1, 0.4), None),
    "damped": (
        Contact(0.1, 100.0, 7.0, springs=(3.0, 4.0), drag=2.0),
        [(-0.2, 0, 0)],
        (-0.3, 1, 1),
        np.diag([107, 5, 6]),
    ),
    "viscous": (Viscous(0.01, 10.0, 0.02, 1.7, 0.5, 1e-11), [(0.1, 0, 0)], (0.15, 0, 0), None),
    "yielding": (Plastic(*CURVE), [], (3.0, 0, 0), np.diag([5, 0, 0])),
    "unloading": (Plastic(*CURVE), [(3.0, 0, 0)], (2.5, 0, 0), np.diag([100, 0, 0])),
    "swinging": (Plastic(*CURVE, transverse=True), [(0, 1.5, 0)], (0, 1.7, 1.5), None),
    "kinematic": (
        Kinematic((KinematicSpring(100, 10, 20), NONE, KinematicSpring(100, 10, 20, 20, 2))),
        [],
        (1.0, 1.0, 1.1),
        np.diag([20, 0, 20 / 2**1.5]),
    ),
    "bilinear": (Bilinear(((10, 2, 1), (10, 2, 1), (0, 0, 0))), [], (0.05, -3.0, 1.0), np.diag([10, 2, 0])),
    "bar": (PlasticBar(2.0, 3.0, 100.0, 1.0, 10.0, True), [(0.1, 0, 0)], (-0.1, 0, 0), np.diag([15, 0, 0])),
}


@pytest.mark.parametrize(("law", "past", "point", "slopes"), STATES.values(), ids=STATES)
def test_the_tangent_is_the_derivative_of_the_force(law, past, point, slopes):
    link, point = Driven(law, *past), np.array(point)
    found = link.tangent(point)
    wide = np.transpose([(link.tried(point + d) - link.tried(point - d)) / 2e-5 for d in 1e-5 * np.eye(3)])
    assert found == pytest.approx(wide, rel=1e-4, abs=1e-4)
    assert slopes is None or found == pytest.approx(np.array(slopes), abs=1e-4)


def returned(path, stiffness, radius_at, pieces=20_000):
    """A radial return in many small pieces. `radius_at` takes the point and the flow so far."""
    force, flow = np.zeros(2), 0.0
    for start, end in zip([np.zeros(3), *path], path, strict=False):
        for point in np.linspace(start, end, pieces + 1)[1:]:
            force += stiffness * np.subtract(end, start)[1:] / pieces
            if (size := np.hypot(*force)) > (radius := radius_at(point)):
                force, flow = force * radius / size, flow + (size - radius) / stiffness
    return force, flow


def test_friction_over_long_steps_is_that_of_many_short_ones():
    path = [(-0.3, 1.0, 0.0), (-0.5, 1.1, 0.7), (-0.2, 0.9, 0.8), (0.1, 2.0, 0.0), (-0.4, 2.0, -0.3)]
    for count in range(1, len(path) + 1):
        expected, _ = returned(path[:count], 40.0, lambda x: 50 * max(-x[0] - 0.1, 0.0), pieces=4000)
        assert Driven(RUBBING, *path[:count]).force[1:] == pytest.approx(expected, abs=5e-3)


def test_a_plastic_force_that_swings_and_hardens_meets_its_rate_equation():
    plastic = CURVE[0][1:] - CURVE[1][1:] / 100
    direction = np.array([0.1, 1.0])

    def rates(_, y):
        normal, segment = y[:2] / np.hypot(*y[:2]), int(y[2] > plastic[1])
        hardening = np.diff(CURVE[1][1:])[segment] / np.diff(plastic)[segment]
        flow = 100 * (normal @ direction) / (100 + hardening)
        return [*(100 * (direction - flow * normal)), flow]

    exact = solve_ivp(rates, (0, 3), [110.0, 0.0, 0.4], "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    link = Driven(Plastic(*CURVE, transverse=True), (0, 1.5, 0), (0, 1.8, 3.0))
    assert [*link.force[1:], link.slot("cumulated_plastic")] == pytest.approx(exact, rel=1e-7)


def test_a_damped_contact_has_no_jump_as_it_closes():
    link = Driven(Contact(0.1, 100.0, 1e4), (0.0, 0, 0))
    assert abs(link.tried(np.array([-0.1 - 1e-9, 0, 0]))[0]) < 1e-3
    assert link.tried(np.array([-0.15, 0, 0]))[0] == pytest.approx(-(100 * 0.05 + 1e4 * 0.15))
