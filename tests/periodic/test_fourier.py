import numpy as np
import pytest

from asterlite.periodic.balance.crossings import gauss_points, positive_arcs, sampled_motion
from asterlite.periodic.balance.fourier import TURN, Basis, product_matrix, samples, spectrum_of, values_at

BASES = [Basis(4), Basis(5, sines=True), Basis(5, parity=1), Basis(6, cosines=False, sines=True, parity=0)]
PHASES = TURN * np.arange(64) / 64


def terms(basis):
    angles = basis.orders[:, None] * PHASES
    waves = np.where(basis.is_sine[:, None], np.sin(angles), np.cos(angles))
    return np.where(basis.orders[:, None] == 0, 1.0, np.sqrt(2) * waves)


@pytest.mark.parametrize("basis", BASES)
def test_coefficients_are_those_of_orthonormal_terms(basis):
    spectra = basis.spectrum(np.eye(basis.size))
    assert samples(spectra, 64) == pytest.approx(terms(basis))
    assert values_at(spectra, PHASES) == pytest.approx(terms(basis))
    assert basis.coefficients(spectrum_of(terms(basis))) == pytest.approx(np.eye(basis.size))


@pytest.mark.parametrize("rows", BASES)
@pytest.mark.parametrize("columns", BASES)
def test_the_product_matrix_is_a_mean_over_the_period(rows, columns):
    factor = np.random.default_rng(0).standard_normal(64)
    expected = (terms(rows) * factor) @ terms(columns).T / 64
    assert product_matrix(spectrum_of(factor), rows, columns) == pytest.approx(expected)


@pytest.mark.parametrize("basis", [Basis(7), Basis(7, parity=1), Basis(7, sines=True, parity=1)])
def test_a_basis_and_its_complements_hold_each_term_once(basis):
    held = [
        term for each in (basis, *basis.complements) for term in zip(each.orders, each.is_sine, strict=True)
    ]
    assert len(set(held)) == len(held) == 15


@pytest.mark.parametrize("harmonics", [1, 90])
@pytest.mark.parametrize("half_width", [2.0, 0.3, 4e-3])
@pytest.mark.parametrize("centre", [2.2, 3.0])
def test_an_arc_is_found_even_between_two_samples(harmonics, half_width, centre):
    basis = Basis(harmonics, sines=True)
    x, rate = sampled_motion(basis, basis.coefficients(np.array([[0, np.exp(-1j * centre) / 2]])))
    (arc,) = positive_arcs(x - np.cos(half_width), rate)
    assert arc == pytest.approx((0, centre - half_width, centre + half_width), abs=3e-8 / half_width)


def test_an_arc_across_zero_is_cut_there():
    x, rate = sampled_motion(Basis(1), np.array([[0.0, 2**-0.5]] * 3))
    arcs = positive_arcs(x + np.array([[-0.5], [-2], [2]]), rate)
    assert np.array(arcs) == pytest.approx(
        np.array([(0, 0, np.pi / 3), (0, 5 * np.pi / 3, TURN), (2, 0, TURN)])
    )


@pytest.mark.parametrize("digits", [4, 10])
@pytest.mark.parametrize(("length", "fastest"), [(0.01, 10), (0.3, 60), (3.0, 7), (6.0, 800)])
def test_gauss_points_give_their_digits(length, fastest, digits):
    _, phases, weights = gauss_points([(0, 0.1, 0.1 + length)], fastest, digits)
    exact = np.diff(np.exp(1j * fastest * np.array([0.1, 0.1 + length])))[0] / (1j * fastest)
    assert abs(weights @ np.exp(1j * fastest * phases) - exact) < 10.0**-digits * length


@pytest.mark.parametrize("count", [3, 300])
@pytest.mark.parametrize(
    "basis", [Basis(20), Basis(21, sines=True, parity=1), Basis(30, False, True, 0, above=9)]
)
def test_a_table_holds_the_values_of_the_terms(basis, count):
    phases = np.linspace(0, 6, count)
    assert pytest.approx(values_at(basis.spectrum(np.eye(basis.size)), phases)) == basis.table(phases).T
    assert basis.project(np.eye(count)[:3], phases) == pytest.approx(basis.table(phases)[:3])
