import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from transient_models import SCHEMES, load_term, point_link, point_mass, slot_of

from asterlite.compiled.curves import ScalarFunction
from asterlite.errors import InputError, SolverError
from asterlite.links import obstacles
from asterlite.links.laws.antiseismic import Antiseismic
from asterlite.links.laws.buckling import Buckling
from asterlite.links.laws.impact import Impact, ReturnMappedImpact
from asterlite.links.laws.plastic import Plastic
from asterlite.links.laws.relations import Relation
from asterlite.links.laws.viscous import Viscous
from asterlite.links.obstacles import Obstacle
from asterlite.structure.dofs import ABSENT
from asterlite.transient.on_modes.integrate import integrate_on_modes
from asterlite.transient.records import Sampling
from asterlite.transient.run import Start

CENTRAL = SCHEMES["central"][0]
SQUARE = np.column_stack([np.radians([0, 90, 180, 270, 360]), np.full(5, 1.0)])
WALL = Obstacle(obstacles.SLOT_Y, 1.0)
TRACTION = np.array([0.0, 1.0, 2.0, 12.0]), np.array([0.0, 100.0, 120.0, 170.0])


def drive(law, path, dt=1.0, rest=(0.0,) * 6):
    """Move the first node through the displacements in `path`. Returns the forces on it, and the slots."""
    parameters, memory = law.parameters(np.array(rest)), np.zeros(len(law.slots))
    forces, slots, last = [], [], np.zeros(3)
    for point in np.array(path, float):
        motion, force = np.zeros(12), np.zeros(3)
        motion[:6], motion[6:9] = np.add(rest, [*point, 0, 0, 0]), (point - last) / dt
        assert law.respond(parameters, memory, motion, force, dt, None) == 0
        forces.append(force)
        slots.append(memory.copy())
        last = point
    return np.array(forces), dict(zip(law.slots, np.array(slots).T, strict=True))


def along(axis, values):
    return np.outer(values, np.eye(3)[axis])


@pytest.mark.parametrize(
    ("obstacle", "other", "point", "push"),
    [
        (WALL, (0, 0), (1.25, 7), (-0.25, 0)),
        (WALL, (0, 0), (-1.5, 7), (0.5, 0)),
        (WALL, (0, 0), (0.9, 7), (0, 0)),
        (Obstacle(obstacles.SLOT_Z, 1.0), (0, 0), (7, -1.5), (0, 0.5)),
        (Obstacle(obstacles.HOLE, 4.0), (0, 0), (3, -4), (-0.6, 0.8)),
        (Obstacle(obstacles.HOLE, 4.0), (0, 0), (0, 0), (0, 0)),
        (Obstacle(obstacles.POLYGON, outline=SQUARE), (0, 0), (1, 0.5), (-0.25, -0.25)),
        (Obstacle(obstacles.POLYGON, outline=SQUARE), (0, 0), (0.5, -1), (-0.25, 0.25)),
        (Obstacle(obstacles.POLYGON, outline=SQUARE), (0, 0), (-0.4, -0.5), (0, 0)),
        (Obstacle(obstacles.PLATES_Y, thicknesses=(0.5, 1.0)), (2, 0), (0.75, 7), (-0.25, 0)),
        (Obstacle(obstacles.PLATES_Y, thicknesses=(0.5, 1.0)), (2, 0), (5, 7), (-4.5, 0)),
        (Obstacle(obstacles.PLATES_Z, thicknesses=(0.5, 1.0)), (0, -2), (7, -0.75), (0, 0.25)),
        (Obstacle(obstacles.DISCS, thicknesses=(2.0, 4.0)), (10, 0), (7, 4), (-0.6, 0.8)),
        (Obstacle(obstacles.DISC_IN_HOLE, thicknesses=(2.0, 6.0)), (1, 0), (4, 4), (-0.6, -0.8)),
    ],
)
def test_each_obstacle_pushes_back_by_the_penetration(obstacle, other, point, push):
    forces, _ = drive(Impact(obstacle, 10.0), [(3.0, *point)], rest=(0, 0, 0, 0, *other))
    assert forces[0] == pytest.approx(10 * np.array([0, *push]))


def test_a_damped_stop_never_pulls_and_gives_the_known_restitution():
    ratio = 0.2
    law = Impact(WALL, 1e4, damping=2 * ratio * 100)
    start = Start(0.0, np.array([0.0, 0.999, 0.0]), np.array([0.0, 1.0, 0.0]))
    records = integrate_on_modes(point_mass(point_link(law)), CENTRAL, start, 0.04, 1e-5, Sampling())
    assert slot_of(records, law, "normal_force").min() == 0
    restitution = math.exp(-2 * ratio * math.acos(ratio) / math.sqrt(1 - ratio**2))
    assert records.values[-1, 4] == pytest.approx(-restitution, rel=1e-3)


def pressed(law, k=0.0, loads=()):
    """A unit mass that the wall presses with a force of 10 and that moves in the x-z plane alone."""
    link = point_link(law, at=(0.0, 1.1, 0.0), dofs=(0, ABSENT, 2))
    return point_mass(link, k=k, loads=loads)


def rough(static=0.1, sliding=0.1, **options):
    return Impact(WALL, 100.0, 0.0, 4e5, 1200.0, static, sliding, **options)


def test_friction_takes_a_fixed_amplitude_from_each_swing_then_sticks():
    law, direction = rough(), np.array([0.6, 0.0, 0.8])
    turns = Sampling(None, np.pi / 100 * np.arange(1, 5))
    records = integrate_on_modes(
        pressed(law, k=1e4), CENTRAL, Start(0.0, 8.5e-4 * direction), 0.2, 5e-5, turns
    )
    expected = np.outer([8.5e-4, -6.5e-4, 4.5e-4, -2.5e-4, 0.5e-4, 0.5e-4], direction)
    assert records.values[:-1, :3] == pytest.approx(expected[:-1], abs=2e-6)
    assert records.values[-1, :3] == pytest.approx(
        expected[-1], abs=1.5 / 4e5
    )  # the stuck contact is elastic
    assert slot_of(records, law, "stuck")[-1] == 1


def test_return_mapped_friction_turns_towards_the_motion_along_a_tractrix():
    law = ReturnMappedImpact(WALL, 100.0, 0.0, 5.0, 0.0, 0.5, 0.5)  # it slips at a force of 5, a stretch of 1
    forces, slots = drive(law, [(-0.5, 1.1, 0), *[(-1.5, 1.1, -z) for z in np.linspace(0, 1, 501)]])
    assert (forces[0, 0], *slots["stuck"][:2]) == pytest.approx((2.5, 1, 0))
    assert forces[-1, ::2] == pytest.approx([5 / math.cosh(1), 5 * math.tanh(1)], rel=2e-3)
    slip = np.hypot(slots["slip_velocity_1"], slots["slip_velocity_2"])
    assert (slip[1], slip[2:].sum()) == pytest.approx((0.5, math.log(math.cosh(1))), rel=3e-3)


@pytest.mark.parametrize("kind", [Impact, ReturnMappedImpact])
def test_a_stuck_contact_breaks_at_the_static_friction_and_slides_at_the_other(kind):
    law = kind(WALL, 100.0, 0.0, 4e5, 1200.0, 0.5, 0.2)
    ramp = load_term(np.eye(3)[2], ScalarFunction(np.array([0.0, 1.0]), np.array([0.0, 10.0])))
    records = integrate_on_modes(pressed(law, loads=(ramp,)), CENTRAL, Start(), 0.6, 2e-4, Sampling())
    stuck = slot_of(records, law, "stuck") == 1
    assert records.times[stuck].max() == pytest.approx(0.5, abs=2e-3)
    assert records.values[-1, 8] == pytest.approx(6.0 - 2.0)


def test_friction_can_leave_the_axis_free():
    start = Start(velocity=np.array([1.0, 0.0, 1.0]))
    records = integrate_on_modes(pressed(rough(axial_friction=False)), CENTRAL, start, 0.1, 1e-3, Sampling())
    assert records.values[-1, 3:6] == pytest.approx([1.0, 0.0, 0.9])


def test_a_stuck_contact_in_a_hole_resists_along_the_rim():
    law = Impact(Obstacle(obstacles.HOLE, 1.0), 1e3, 0.0, 500.0, 0.0, 0.5, 0.5)
    angles = np.array([0.0, 0.0, 1e-3, 2e-3]) + 0.7
    path = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)]) * np.c_[[0.99, 1.1, 1.1, 1.1]]
    _, slots = drive(law, path, dt=1e9)
    assert slots["stuck"][1:].all()
    assert abs(slots["tangential_force_1"][-1]) == pytest.approx(500 * 0.99 * 2e-3, rel=1e-5)


def test_rubbing_in_a_hole_does_not_depend_on_the_global_axes():
    law = Impact(Obstacle(obstacles.HOLE, 0.05), 2e3, 1.0, 1e3, 5.0, 0.3, 0.2)
    q, v = np.array([0.0, 0.02, 0.01]), np.array([0.3, 0.5, -0.8])
    ends = []
    for turn in (np.eye(3), Rotation.from_rotvec([0.3, -1.0, 0.7]).as_matrix()):
        problem = point_mass(point_link(law, axes=turn.T), k=50.0)
        records = integrate_on_modes(problem, CENTRAL, Start(0.0, turn @ q, turn @ v), 0.5, 1e-3, Sampling())
        assert np.abs(slot_of(records, law, "tangential_force_2")).max() > 0.1
        ends.append(records.values[-1, :6].reshape(2, 3) @ turn)
    assert ends[1] == pytest.approx(ends[0], abs=1e-10)


def test_buckling_follows_its_envelope_and_unloads_on_the_secant():
    law = Buckling(
        WALL, 1.0, 1.0, 0.5, plateau=1.0, collapse=1.0, crushed=((2.0, 0.2, 0.0), (3.0, 0.125, 0.0))
    )
    depths = [0.5, 0.2, 1.2, 1.5, 1.0, 0.3, 2.5, 3.75, 4.5, 3.0, 1.0, 9.0]
    forces, slots = drive(law, along(1, np.add(depths, 1)))
    assert -forces[:, 1] == pytest.approx([0.5, 0.2, 1, 1, 0.5, 0, 0.75, 0.5, 0.5, 0.2, 0, 0.5])
    assert slots["permanent_set"] == pytest.approx([0, 0, 0.2, 0.5, 0.5, 0.5, 1, 1.5, 2, 2, 2, 5])


@pytest.mark.parametrize(
    ("inside", "expected"), [(True, [0.3, 1.0, 1.0, 0.5]), (False, [0.3, 1.1, 1.1, 1.3])]
)
def test_the_envelope_may_bound_the_damping_force(inside, expected):
    law = Buckling(
        WALL, 1.0, 1.0, 0.5, damping=0.5, collapsed_damping=2.0, plateau=0.2, damping_in_envelope=inside
    )
    _, slots = drive(law, along(1, [0.2, 0.8, 1.0, 1.4]), rest=(0, 1, 0, 0, 0, 0))
    assert slots["normal_force"] == pytest.approx(expected)


def test_a_crushing_curve_that_turns_back_is_refused():
    with pytest.raises(InputError, match="before the previous point"):
        Buckling(WALL, 1.0, 1.0, 0.5, plateau=3.0, crushed=((1.0, 1.0, 0.0),)).parameters(np.zeros(6))


def test_the_antiseismic_device_follows_its_formula():
    forces, slots = drive(Antiseismic(600.0, 50.0, 12.0, 7.0, 0.2, 0.03), along(0, [-0.02, -0.01]), dt=0.5)
    x, rate = np.array([0.02, 0.01]), np.array([0.04, -0.02])
    tension = (
        50 * x + 550 * x / np.sqrt(1 + (600 * x / 12) ** 2) + 7 * np.sign(rate) * abs(rate * x / 0.03) ** 0.2
    )
    assert forces[:, 0] == pytest.approx(tension)
    assert slots["axial_force"] == pytest.approx(-tension)


@pytest.mark.parametrize("exponent", [1.0, 0.5, 0.2])
def test_the_viscous_damper_matches_its_springs_and_dashpot_even_with_long_steps(exponent):
    k1, k2, k3, c = 120.0, 10.0, 60.0, 1.7
    times, x = np.arange(7) * 0.2, np.array([0.0, 0.1, 0.3, 0.3, 0.0, -0.2, -0.1])

    def forces_of(t, dashpot):
        middle = (k1 * np.interp(t, times, x) + k3 * dashpot) / (k1 + k2 + k3)  # across the two branches
        return k2 * middle + k3 * (middle - dashpot), k3 * (middle - dashpot)

    def slope(t, y):
        stress = forces_of(t, y[0])[1]
        flow = np.sign(stress) * abs(stress / c) ** (1 / exponent)
        return flow, stress * flow

    dashpot, work = solve_ivp(slope, (0, times[-1]), (0, 0), "LSODA", times[1:], rtol=1e-10, atol=1e-13).y
    forces, slots = drive(Viscous(1 / k1, k2, 1 / k3, c, exponent), along(0, -x[1:]), dt=0.2)
    assert forces[:, 0] == pytest.approx(forces_of(times[1:], dashpot)[0], rel=1e-4)
    assert slots["dashpot_elongation"] == pytest.approx(dashpot, rel=1e-4)
    assert slots["dissipation"] == pytest.approx(work, rel=1e-3)


def test_isotropic_hardening_follows_the_curve_and_remembers_its_peak():
    forces, slots = drive(Plastic(*TRACTION), along(0, [-0.5, -4.0, -3.0, -1.4, -0.4]))
    assert forces[:, 0] == pytest.approx([50, 130, 30, -130, -135])
    assert slots["cumulated_plastic"] == pytest.approx([0, 2.7, 2.7, 2.7, 3.65])
    work = 50 + 110 + 250  # under the curve, up to 4
    assert slots["dissipation"][1] == pytest.approx(work - 130**2 / 200)


def test_kinematic_hardening_moves_the_elastic_range_across_the_link():
    direction = np.array([0.0, 0.6, -0.8])
    path = np.outer([-3.0, -1.0, 0.0], direction) + np.array([5.0, 0.0, 0.0])
    forces, _ = drive(Plastic(*TRACTION, transverse=True, kinematic=True), path)
    assert forces == pytest.approx(np.outer([140, -60, -80], direction))


@pytest.mark.parametrize("steps", [1, 20])
def test_a_force_on_the_yield_circle_turns_towards_the_motion_along_a_tractrix(steps):
    law = Plastic(TRACTION[0], np.array([0.0, 100.0, 100.0, 100.0]), transverse=True)
    forces, _ = drive(law, [(0, -1, -z) for z in np.linspace(0, 1, steps + 1)])
    assert forces[-1, 2] == pytest.approx(100 * math.tanh(1), rel=1e-12)


def test_leaving_the_traction_curve_names_the_link():
    start = Start(velocity=np.array([100.0, 0.0, 0.0]))
    with pytest.raises(SolverError, match=r"link test fails at t = 0.1.* Extend the curve"):
        integrate_on_modes(point_mass(point_link(Plastic(*TRACTION))), CENTRAL, start, 1.0, 1e-3, Sampling())


@pytest.mark.parametrize(
    "forces", [(1, 100, 120, 170), (0, 100, 300, 310), (0, 100, 90, 95), (0, 100, 200, 1200)]
)
def test_a_curve_that_is_not_one_of_hardening_is_refused(forces):
    with pytest.raises(InputError, match="traction curve"):
        Plastic(TRACTION[0], np.array(forces, float))


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize(
    ("law", "k", "c"),
    [
        (
            Relation(ScalarFunction(np.array([0.0, 1.0]), np.array([0.0, -100.0]), (-100.0, -100.0))),
            100.0,
            0.0,
        ),
        (Relation(ScalarFunction(function=lambda v: -3 * v), of_velocity=True), 0.0, 3.0),
        (Plastic(*TRACTION), 100.0, 0.0),
        (Viscous(1e-2, 0.0, 0.0, 1e9, 1.0), 100.0, 0.0),
        (Antiseismic(100.0, 100.0, 1.0, 0.0, 0.0, 1.0), 100.0, 0.0),
    ],
)
def test_each_link_works_with_each_scheme_as_the_spring_or_damper_that_it_reduces_to(name, law, k, c):
    start = Start(velocity=np.array([1.0, 0.0, 0.0]))
    records = integrate_on_modes(
        point_mass(point_link(law)), SCHEMES[name][0], start, 0.1, 1e-3, Sampling(None)
    )
    expected = math.sin(1) / 10 if k else (1 - math.exp(-0.1 * c)) / c
    assert records.values[-1, 0] == pytest.approx(expected, rel=1e-2)
