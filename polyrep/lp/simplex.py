"""CBC's simplex method by whole arrays, through the C interface that python-mip loads.

python-mip's own objects cost a Python call for each number that is written or read, which takes
as long as a warm solve. Nothing here is trusted: `Relaxation` proves each bound in integers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from polyrep.lp.cbc import new_cbc_model, silenced
from polyrep.runtime.arrays import Array

UNBOUNDED = float(np.finfo(float).max)


class Simplex:
    """A minimisation whose every solve starts from the last basis. Indices follow deletions."""

    def __init__(self) -> None:
        self._owner = new_cbc_model()
        from mip.cbc import cbclib, ffi

        self._c, self._ffi, self._lp = cbclib, ffi, self._owner.solver._model
        self.column_count = self.row_count = 0

    def add_column(self, upper: float = UNBOUNDED, cost: float = 0) -> int:
        """Append a column that is at least 0, and return its index."""
        nothing = self._ffi.NULL
        self._c.Cbc_addCol(self._lp, b"", 0, upper, cost, b"\0", 0, nothing, nothing)
        self.column_count += 1
        return self.column_count - 1

    def add_row(self, columns: Array, values: Array, rhs: float, is_equation: bool) -> None:
        """Append `values . columns >= rhs`, or the equation."""
        if not len(columns):  # CBC would skip the row, and shift the indices of all later ones
            columns, values = np.array([self.add_column(upper=0)]), np.ones(1)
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

    def solve(self, seconds: float) -> bool:
        """Whether an optimum was found. If not, the next solve starts afresh."""
        self._c.Cbc_setMaximumSeconds(self._lp, min(seconds, 1e8) + 0.01)
        with silenced():
            if self._c.Cbc_resolve(self._lp) == 0:
                return True
            self._c.Cbc_reset(self._lp)
        return False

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
