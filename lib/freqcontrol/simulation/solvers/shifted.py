"""The linear systems (shift - A) x = b of an implicit step, for one A and many complex shifts."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from ...model.matrices import Matrix, dense
from .responses import Complex

LARGEST_DENSE_FACTOR = 100  # states

_factorise = partial(
    splu,
    diag_pivot_thresh=0,  # swapping rows would undo the order, and fill in
    relax=1,  # grids are too sparse to gain from SuperLU's dense blocks
    panel_size=1,
)


class ShiftedSystems:
    """A large A is put in an order that keeps its factors sparse, once for all shifts."""

    def __init__(self, A: Matrix) -> None:
        size = A.shape[0]
        self._dense = dense(A) if size <= LARGEST_DENSE_FACTOR else None
        if self._dense is None:
            # This shift only marks the diagonal's places. It is too large to be an eigenvalue.
            A = sparse.csc_array(A)
            shifted = 1j * (1 + abs(A).sum()) * sparse.eye_array(size, format="csc") - A
            # A copy, since the original would keep its factors in memory.
            self._places = _factorise(shifted, permc_spec="MMD_AT_PLUS_A").perm_c.copy()
            self._order = np.argsort(self._places)
            self._sparse = shifted[self._order][:, self._order].sorted_indices()
            self._diagonal = np.flatnonzero(self._sparse.data.imag)
            self._unshifted = self._sparse.data.real[self._diagonal]

    def solver(self, shifts: Complex) -> Callable[[Complex], Complex]:
        """Return a function that solves for each row of b with its shift. b may have fewer rows."""
        if self._dense is not None:
            matrices = shifts[:, None, None] * np.eye(len(self._dense)) - self._dense
            factors = [lapack.zgetrf(matrix)[:2] for matrix in matrices]
            return lambda b: np.array(
                [lapack.zgetrs(*lu, row)[0] for lu, row in zip(factors, b, strict=False)]
            )
        solvers, order, places = [], self._order, self._places
        for shift in shifts:
            self._sparse.data[self._diagonal] = shift + self._unshifted
            solvers.append(_factorise(self._sparse, permc_spec="NATURAL").solve)
        return lambda b: np.array(
            [solve(row) for solve, row in zip(solvers, b.take(order, axis=1), strict=False)]
        ).take(places, axis=1)
