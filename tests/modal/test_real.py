import numpy as np
import pytest
from modal_models import CANTILEVER_ROOTS, FREE_FREE_ROOTS, beam, chain, pencil
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from asterlite import AsterliteWarning, SolverError
from asterlite.modal import lanczos
from asterlite.modal.real import (
    all_modes,
    count_between,
    highest_modes,
    lowest_modes,
    modes_between,
    nearest_modes,
)

dense_and_sparse = pytest.mark.parametrize("size", [40, 600])


def assert_are_modes(problem, modes):
    shapes, stiffness, mass = modes.shapes, problem.stiffness, problem.mass
    assert_allclose(shapes.T @ (mass @ shapes), np.eye(len(modes)), atol=1e-9)
    residuals = problem.scales[:, None] * (stiffness @ shapes - modes.eigenvalues * (mass @ shapes))
    assert np.all(abs(residuals).max(axis=0) < 1e-9 * abs(shapes / problem.scales[:, None]).max(axis=0))


@dense_and_sparse
@pytest.mark.parametrize("free", [False, True])
@pytest.mark.parametrize(("k", "m"), [(1, 1), (1e20, 1e-12), (1e-15, 1e9)])
def test_each_selection_on_a_chain_in_any_units(size, free, k, m):
    stiffness, mass, exact = chain(size, k, m, free)
    problem = pencil(stiffness, mass)
    for modes, ranks in [
        (lowest_modes(problem, 6), range(6)),
        (lowest_modes(problem, 1), [0]),
        (highest_modes(problem, 3), range(size - 3, size)),
        (nearest_modes(problem, exact[30], 3), [29, 30, 31]),
        (nearest_modes(problem, exact[30], 1), [30]),
        (modes_between(problem, 0.0, exact[4]), range(5)),
        (modes_between(problem, exact[2], exact[8], most=3), [2, 3, 4]),
        (modes_between(problem, exact[30], exact[35]), range(30, 36)),
        (modes_between(problem, 1.001 * exact[30], 1.002 * exact[30]), []),
    ]:
        assert_array_equal(modes.ranks, ranks)
        assert_allclose(modes.eigenvalues, exact[list(ranks)], rtol=1e-9)
        assert_are_modes(problem, modes)
    assert_array_equal(
        count_between(problem, np.array([0.0, exact[4], exact[20], 2 * exact[-1]])), [5, 16, size - 21]
    )


@pytest.mark.parametrize("elements", [90, 300])
@pytest.mark.parametrize("length", [1e-6, 1.0, 1e4])
def test_beams_keep_their_low_modes_on_fine_meshes(elements, length):
    clamped = lowest_modes(pencil(*beam(elements, length)), 4)
    assert_allclose(clamped.eigenvalues, (CANTILEVER_ROOTS / length) ** 4, rtol=5e-6)
    problem = pencil(*beam(elements, length, clamped=False))
    free = lowest_modes(problem, 5)
    assert_allclose(free.eigenvalues, [0, 0, *(FREE_FREE_ROOTS / length) ** 4], rtol=5e-6)
    assert_are_modes(problem, free)
    assert len(modes_between(problem, 0.0, 1e-3 / length**4)) == 2
    assert_array_equal(count_between(problem, np.array([0.0, 100, 1000]) / length**4), [2, 1])


def test_the_whole_spectrum_of_a_beam_is_accurate_at_both_ends():
    problem = pencil(*beam(150))
    modes = all_modes(problem)
    assert len(modes) == 300
    assert_allclose(modes.eigenvalues[:2], CANTILEVER_ROOTS[:2] ** 4, rtol=2e-7)
    assert_are_modes(problem, modes)


@pytest.mark.parametrize(("copies", "size"), [(2, 20), (2, 300), (12, 50), (150, 3)])
def test_every_copy_of_a_repeated_frequency_is_found(copies, size):
    stiffness, mass, exact = chain(size)
    problem = pencil(sparse.block_diag([stiffness] * copies), sparse.block_diag([mass] * copies))
    modes = lowest_modes(problem, 25)
    assert_allclose(modes.eigenvalues, np.repeat(exact, copies)[:25], rtol=1e-9)
    assert_array_equal(modes.ranks, range(25))
    assert_are_modes(problem, modes)


def test_the_sturm_count_catches_a_mode_that_lanczos_misses(monkeypatch):
    search = lanczos.search_near

    def forgetful(problem, shift, solve, count, known):
        values, shapes, farther = search(problem, shift, solve, count, known)
        kept = np.delete(np.argsort(values), [] if known.size else [2])
        return values[kept], shapes[:, kept], farther

    monkeypatch.setattr(lanczos, "search_near", forgetful)
    stiffness, mass, exact = chain(500)
    assert_allclose(lowest_modes(pencil(stiffness, mass), 6).eigenvalues, exact[:6], rtol=1e-9)


@pytest.mark.parametrize("elements", [10, 100])
def test_twin_modes_lie_each_in_one_plane(elements):
    stiffness, mass = beam(elements)
    modes = lowest_modes(pencil(sparse.kron(stiffness, np.eye(2)), sparse.kron(mass, np.eye(2))), 5)
    assert abs(modes.shapes[1::2, 0::2]).max() < 1e-6
    assert abs(modes.shapes[0::2, 1::2]).max() < 1e-6


@pytest.mark.parametrize("masses", [5, 400])
@pytest.mark.parametrize("angle", [0.0, 1e-9, 0.6, np.pi / 2])
def test_massless_unknowns_follow_statically_in_any_axes(masses, angle):
    # A massless node halves each spring; pairs of unknowns are then turned, which hides the zeros of M.
    stiffness = chain(2 * masses + 1, k=2.0)[0]
    mass = sparse.diags_array(np.arange(2 * masses + 1) % 2.0)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    axes = sparse.block_diag([turn] * masses + [sparse.eye_array(1)])
    problem = pencil(axes.T @ stiffness @ axes, axes.T @ mass @ axes)
    exact = chain(masses)[2]
    modes = lowest_modes(problem, 8)
    assert_allclose(modes.eigenvalues, exact[:8], rtol=1e-9)
    assert_are_modes(problem, modes)
    assert_allclose(highest_modes(problem, 2).eigenvalues, exact[-2:], rtol=1e-9)


def test_a_few_masses_on_a_long_massless_chain_need_no_dense_matrix():
    size = 50_001
    mass = sparse.coo_array(([3.0], ([size // 2], [size // 2])), shape=(size, size))
    modes = lowest_modes(pencil(chain(size)[0], mass), 10)
    assert_allclose(modes.eigenvalues, [4 / (size + 1) / 3], rtol=1e-9)


@dense_and_sparse
def test_a_penalty_spring_does_not_spoil_the_low_modes(size):
    stiffness, mass, _ = chain(size + 1)
    penalty = sparse.coo_array(([1e18], ([0], [0])), shape=stiffness.shape)
    assert_allclose(
        lowest_modes(pencil(stiffness + penalty, mass), 4).eigenvalues, chain(size)[2][:4], rtol=1e-9
    )


@dense_and_sparse
def test_an_unstable_structure_has_negative_eigenvalues(size):
    stiffness, mass, exact = chain(size)
    shift = 0.9 * exact[5]
    problem = pencil(stiffness - shift * mass, mass)
    nearest = np.sort(np.argsort(abs(exact - shift))[:3])
    assert_array_equal(lowest_modes(problem, 3).ranks, nearest)
    assert_allclose(modes_between(problem, -shift, 0.0).eigenvalues, exact[:5] - shift, rtol=1e-9)


@dense_and_sparse
def test_masses_without_springs_are_all_rigid(size):
    modes = lowest_modes(pencil(sparse.csr_array((size, size)), sparse.eye_array(size)), 4)
    assert_array_equal(modes.eigenvalues, np.zeros(4))


@dense_and_sparse
def test_a_massless_mechanism_is_named(size):
    stiffness, mass, _ = chain(size)
    loose = chain(3, k=0.7, free=True)[0]
    problem = pencil(sparse.block_diag([loose, stiffness]), sparse.block_diag([0 * loose, mass]))
    with pytest.raises(SolverError, match=r"unknown [123] can move with neither stiffness nor mass"):
        lowest_modes(problem, 2)


@pytest.mark.parametrize(
    ("mass", "message"),
    [
        ([[0.0, 0], [0, 0]], "no free degree of freedom has a mass"),
        ([[1.0, 0], [0, -1]], "mass of unknown 2 is negative"),
        ([[1.0, 2], [2, 1]], "not positive"),
    ],
)
def test_impossible_masses_are_refused(mass, message):
    with pytest.raises(SolverError, match=message):
        lowest_modes(pencil(np.eye(2), np.array(mass)), 1)


def test_a_mesh_too_fine_for_double_precision_is_reported():
    with pytest.warns(AsterliteWarning, match="Rounding may shift"):
        lowest_modes(pencil(*beam(4000)), 3)


@pytest.mark.parametrize("elements", [20, 150])
@pytest.mark.parametrize("density", [1e-12, 1e-22])
def test_a_token_density_does_not_spoil_the_mode_of_a_tip_mass(elements, density):
    stiffness, mass = beam(elements, density=density)
    tip = sparse.coo_array(([2.0], ([2 * elements - 2], [2 * elements - 2])), shape=mass.shape)
    assert_allclose(lowest_modes(pencil(stiffness, mass + tip), 3).eigenvalues[0], 3 / 2, rtol=1e-6)


@dense_and_sparse
def test_a_token_spring_does_not_hide_the_other_modes(size):
    stiffness, mass, exact = chain(size, k=1e9, free=True)
    problem = pencil(sparse.block_diag([stiffness, [[1e-12]]]), sparse.block_diag([mass, [[1.0]]]))
    assert_allclose(lowest_modes(problem, 4).eigenvalues, [0, 1e-12, *exact[1:3]], rtol=1e-9, atol=1e-11)


def test_modes_of_true_and_token_masses_are_each_accurate():
    stiffness, mass, _ = chain(599, m=1e-17)
    heavy = sparse.diags_array(1.0 * (np.arange(1, 600) % 100 == 0))
    modes = lowest_modes(pencil(stiffness, mass + heavy), 12)
    exact = [*chain(5, k=0.01)[2], *np.repeat(chain(99, m=1e-17)[2], 6)[:7]]
    assert_allclose(modes.eigenvalues, exact, rtol=1e-9)
