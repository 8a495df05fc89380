"""The lowest modes, asked for in growing numbers."""

import numpy as np
import pytest
from external_models import plate_backbone, skfem_bar
from scipy import sparse

from asterlite.commands import external_matrices
from asterlite.modal import low_modes
from asterlite.modal import pencil as pencils
from asterlite.modal.low_modes import LowModes
from asterlite.modal.pencil import Pencil

SIZE = 400
EXACT = 4 * np.sin(np.pi * np.arange(1, SIZE + 1) / (2 * SIZE + 2)) ** 2


@pytest.fixture
def factorisations(monkeypatch):
    made, factorise = [], pencils.symmetric_lu
    monkeypatch.setattr(low_modes, "COSTLY", 0)
    monkeypatch.setattr(pencils, "symmetric_lu", lambda *given: made.append(1) or factorise(*given))
    return made


def chains(copies=1, springs=0.0):
    """Unit masses and springs between two walls."""
    one = sparse.diags_array([-1.0, 2 + springs, -1], offsets=[-1, 0, 1], shape=(SIZE, SIZE))
    return Pencil(
        sparse.csr_array(sparse.block_diag([one] * copies)), sparse.eye_array(copies * SIZE, format="csr")
    )


@pytest.mark.parametrize("copies", [1, 3])
def test_the_modes_are_whole_and_each_extension_takes_one_factorisation(factorisations, copies):
    modes = LowModes(chains(copies))
    for count in (2, 5, 22, 4):
        found = modes.up_to(1.01 * EXACT[count - 1], EXACT[0])
        assert found.eigenvalues == pytest.approx(EXACT[:count].repeat(copies), rel=1e-9)
        assert found.shapes.T @ found.shapes == pytest.approx(np.eye(count * copies), abs=1e-9)
    assert len(factorisations) <= 3


def test_a_mode_that_lanczos_misses_is_sought_again(factorisations, monkeypatch):
    search = low_modes.search_near

    def forgetful(pencil, shift, solve, count, known):
        values, shapes, farther = search(pencil, shift, solve, count, known)
        kept = known.size > 0 or ~np.isclose(values, EXACT[2])
        return values[kept].ravel(), shapes[:, kept].reshape(SIZE, -1), farther

    monkeypatch.setattr(low_modes, "search_near", forgetful)
    assert LowModes(chains()).up_to(1.01 * EXACT[4], EXACT[0]).eigenvalues == pytest.approx(EXACT[:5])
    assert len(factorisations) == 2


def test_most_of_the_spectrum_and_negative_modes_are_found_too(factorisations):
    assert LowModes(chains()).up_to(1.0001 * EXACT[299], EXACT[0]).eigenvalues == pytest.approx(EXACT[:300])
    lowered = EXACT - 2.5 * EXACT[0]
    found = LowModes(chains(springs=-2.5 * EXACT[0])).up_to(1.01 * lowered[4], EXACT[0])
    assert found.eigenvalues == pytest.approx(lowered[:5])


def test_a_solid_s_backbone_is_the_same_with_fewer_factorisations(factorisations, monkeypatch):
    *matrices, names, tip = skfem_bar((0.4, 0.02, 0.006), 10)
    matrices, ends, counts = external_matrices(*matrices, names), [], []
    for costly in (0, np.inf):
        monkeypatch.setattr(low_modes, "COSTLY", costly)
        factorisations.clear()
        ends.append(plate_backbone(*matrices, node=tip).numbers("FREQUENCE")[-1])
        counts.append(len(factorisations))
    assert ends[0] == pytest.approx(ends[1], rel=1e-6)
    assert counts[0] < counts[1]
