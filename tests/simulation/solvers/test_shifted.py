"""The implicit solver's linear systems, against NumPy's dense solution."""

import numpy as np
import pytest
from scipy import sparse

from freqcontrol.simulation.solvers.shifted import LARGEST_DENSE_FACTOR, ShiftedSystems


@pytest.mark.parametrize("size", [7, LARGEST_DENSE_FACTOR + 30])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_each_row_is_solved_with_its_own_shift(size, form):
    rng = np.random.default_rng(size)
    A = rng.normal(size=(size, size)) * (rng.random((size, size)) < 3 / size)  # diagonal too
    b = rng.normal(size=(3, size)) + 1j * rng.normal(size=(3, size))
    systems, shifts = ShiftedSystems(form(A)), np.array([6 + 2j, 9 + 5j, 4 + 20j])
    solvers = {scale: systems.solver(scale * shifts) for scale in (1, 3)}
    for scale, solve in solvers.items():
        matrices = scale * shifts[:, None, None] * np.eye(size) - A
        expected = np.linalg.solve(matrices, b[..., None])[..., 0]
        assert np.abs(solve(b) - expected).max() < 1e-13
        assert np.abs(solve(b[:1]) - expected[:1]).max() < 1e-13


def test_undamped_oscillators_are_no_obstacle():
    A = np.kron(np.eye(LARGEST_DENSE_FACTOR), [[0, 1], [-1, 0]])
    b, shift = np.arange(len(A), dtype=complex), 3 + 2j
    [x] = ShiftedSystems(A).solver(np.array([shift]))(b[None])
    assert np.abs(shift * x - A @ x - b).max() < 1e-12
