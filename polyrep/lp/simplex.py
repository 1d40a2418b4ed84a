"""CBC's simplex method by whole arrays, through the C interface that python-mip loads.

python-mip's own objects cost a Python call for each number that is written or read, which takes
as long as a warm solve. Nothing here is trusted: `Relaxation` proves each bound in integers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from polyrep.lp.cbc import new_cbc_model, silenced
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget

UNBOUNDED = float(np.finfo(float).max)

# CBC cannot be stopped from outside, so an LP is solved in slices of simplex iterations. The first
# slice has this many iterations, divided by the LP's non-zeros. That took at most about half a
# second on LPs of 20,000 to 2,000,000 non-zeros. Iterations, unlike seconds, give the same vertex
# on every run.
_WORK_PER_SLICE = 75_000_000
# Each slice factorises the basis anew, which would outweigh the work of a shorter one.
_FEWEST_ITERATIONS = 100
# On a degenerate LP, CBC loses much of its progress when it is stopped. In slices of one length,
# solves of `constant-n20-t200` with cuts took over ten times as long as at once. So a slice that
# does not finish makes all later ones longer by a factor, up to a limit that Ctrl-C can wait for.
_GROWTH = 4
_MOST_GROWTH = 64

# What `Cbc_resolve` returns.
_OPTIMAL = 0
_STOPPED = 1


class Simplex:
    """A minimisation whose every solve starts from the last basis. Indices follow deletions."""

    def __init__(self) -> None:
        self._owner = new_cbc_model()
        from mip.cbc import cbclib, ffi

        self._c = cbclib
        self._ffi = ffi
        self._lp = self._owner.solver._model
        self.column_count = 0
        self.row_count = 0
        self._growth = 1

    def add_column(self, upper: float = UNBOUNDED, cost: float = 0) -> int:
        """Append a column that is at least 0, and return its index."""
        nothing = self._ffi.NULL
        self._c.Cbc_addCol(self._lp, b"", 0, upper, cost, b"\0", 0, nothing, nothing)
        self.column_count += 1
        return self.column_count - 1

    def add_row(self, columns: Array, values: Array, rhs: float, is_equation: bool) -> None:
        """Append `values . columns >= rhs`, or the equation."""
        if not len(columns):  # CBC would skip the row, and shift the indices of all later ones
            columns = np.array([self.add_column(upper=0)])
            values = np.ones(1)
        indices = self._ffi.from_buffer("int[]", columns.astype(np.intc))
        numbers = self._ffi.from_buffer("double[]", values.astype(float))
        sense = b"E" if is_equation else b"G"
        self._c.Cbc_addRow(self._lp, b"", len(columns), indices, numbers, sense, rhs)
        self.row_count += 1

    def delete_rows(self, rows: Sequence[int]) -> None:
        self._c.Cbc_deleteRows(self._lp, len(rows), rows)
        self.row_count -= len(rows)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._c.Cbc_setColLower(self._lp, column, lower)
        self._c.Cbc_setColUpper(self._lp, column, upper)

    def set_cost(self, column: int, cost: float) -> None:
        self._c.Cbc_setObjCoeff(self._lp, column, cost)

    def solve(self, budget: Budget) -> bool:
        """Whether an optimum was found. If not, the next solve starts afresh.

        Ctrl-C takes effect between two slices. The time limit ends a slice early.
        """
        entries = max(1, self._c.Cbc_getNumElements(self._lp))
        iterations = max(_FEWEST_ITERATIONS, _WORK_PER_SLICE // entries)
        while True:
            budget.check()
            self._c.Cbc_setMaximumIterations(self._lp, iterations * self._growth)
            self._c.Cbc_setMaximumSeconds(self._lp, min(budget.remaining, 1e8) + 0.01)
            with silenced():
                status: int = self._c.Cbc_resolve(self._lp)
            if status != _STOPPED:
                break
            self._growth = min(self._growth * _GROWTH, _MOST_GROWTH)
            iterations += 1  # slices of one length could repeat a cycle of degenerate pivots
        if status != _OPTIMAL:
            with silenced():
                self._c.Cbc_reset(self._lp)
        return status == _OPTIMAL

    @property
    def objective(self) -> float:
        return float(self._c.Cbc_getObjValue(self._lp))

    @property
    def values(self) -> Array:
        return self._copy(self._c.Cbc_getColSolution(self._lp), self.column_count)

    @property
    def prices(self) -> Array:
        return self._copy(self._c.Cbc_getRowPrice(self._lp), self.row_count)

    def _copy(self, pointer: Any, count: int) -> Array:
        return np.frombuffer(self._ffi.buffer(pointer, 8 * count)).copy() if count else np.zeros(0)
