"""Rows of an LP as arrays of exact integers: singly, stacked, and as the model defines them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import mul
from typing import NamedTuple

import numpy as np

from polyrep.geometry.inequality import Inequality
from polyrep.lp.own_model import OwnModel
from polyrep.problem.instance import layout_of
from polyrep.problem.model import Model, windows
from polyrep.runtime.arrays import Array

_LINK = np.array([-1, 1])


class SparseRow(NamedTuple):
    """`values . columns >= rhs`. No column repeats, and integers past 64 bits are objects."""

    columns: Array
    values: Array
    rhs: int

    @staticmethod
    def of(model: Model | OwnModel, inequality: Inequality) -> "SparseRow":
        left = model.sparse(inequality)
        kind = np.int64 if sum(map(abs, left.values())) < 2**62 else object
        columns = np.array(list(left), np.intp)
        values = np.array(list(left.values()), kind)
        return SparseRow(columns, values, inequality.rhs)

    @staticmethod
    def from_dense(left: Array, rhs: int) -> "SparseRow":
        columns = np.flatnonzero(left)
        return SparseRow(columns, left.ravel()[columns], int(rhs))

    def inequality(self, model: Model | OwnModel) -> Inequality:
        left = dict(zip(self.columns.tolist(), self.values.tolist(), strict=True))
        return model.from_sparse(left, self.rhs)


@dataclass(eq=False)
class LpRow:
    """A row in an LP. `family` names the separator of a cut, and is empty for any other row.

    The solver holds it divided by its `largest` coefficient. Under iterative refinement, an
    inequality has a `slack` column, and the row's multiplier is `shift` plus the solver's.
    """

    columns: Array
    values: Array
    rhs: int
    family: str = ""
    is_equation: bool = False
    slack: int | None = None
    shift: int = 0
    idle_solves: int = 0
    largest: int = field(init=False)

    def __post_init__(self) -> None:
        self.largest = max(map(abs, self.values.tolist()), default=1)

    @property
    def sparse(self) -> SparseRow:
        return SparseRow(self.columns, self.values, self.rhs)


class Stack:
    """Rows laid end to end, for products with all of them at once."""

    def __init__(self, rows: Sequence[LpRow]) -> None:
        self.rows = rows
        nothing = np.zeros(0, np.int64)
        self.columns = np.concatenate([nothing, *[row.columns for row in rows]])
        self.values = np.concatenate([nothing, *[row.values for row in rows]])
        self.lengths = np.array([len(row.columns) for row in rows], np.intp)
        self.row_of = np.repeat(np.arange(len(rows)), self.lengths)
        self.rhs = np.array([row.rhs for row in rows], object)
        self.is_equation = np.array([row.is_equation for row in rows], bool)

    @cached_property
    def sizes(self) -> Array:
        """Each row's largest coefficient in floating point, capped where that ends."""
        return np.array([min(row.largest, 1e290) for row in self.rows], float)

    def left_sides(self, point: Array) -> Array:
        """The value of each left side at the point, in the point's type."""
        sums = np.zeros(len(self.rows), point.dtype)
        used = (point != 0)[self.columns]
        terms = self.values[used].astype(point.dtype) * point[self.columns[used]]
        np.add.at(sums, self.row_of[used], terms)
        return sums

    def combined(self, multipliers: Array, size: int) -> Array:
        """The sum of the left sides times the multipliers, in the multipliers' type."""
        left = np.zeros(size, multipliers.dtype)
        used = np.flatnonzero((multipliers != 0)[self.row_of])
        terms = self.values[used].astype(left.dtype) * multipliers[self.row_of[used]]
        np.add.at(left, self.columns[used], terms)
        return left


def exact_dot(sparse: Array, other: Array) -> int:
    """The inner product in unbounded integers. It skips the zeros of the first array."""
    used = np.flatnonzero(sparse)
    total: int = sum(map(mul, sparse[used].tolist(), other[used].tolist()))
    return total


def halves(row: Inequality) -> dict[int, Inequality]:
    """The row as inequalities, each under the sign that the row is multiplied by to give it."""
    if not row.is_equation:
        return {1: row}
    return {
        sign: Inequality({variable: sign * value for variable, value in row.terms}, sign * row.rhs)
        for sign in (1, -1)
    }


def model_rows(model: Model | OwnModel, steps: Sequence[int] | None = None) -> Iterator[SparseRow]:
    """The model's `structural_rows`, without an object for each term where that can be avoided.

    With `steps`, the columns at all other steps are taken to be 0. Rows that this makes idle may
    be left out. An equation of a user's model gives two rows.
    """
    if not isinstance(model, Model):
        for row in model.structural_rows():
            yield from (SparseRow.of(model, half) for half in halves(row.inequality).values())
        return
    instance = model.instance
    horizon = model.instance.horizon
    if model.formulation != "strong":
        yield from (SparseRow.of(model, row.inequality) for row in model.structural_rows())
        return
    kept = np.array(instance.steps if steps is None else steps, np.intp) - 1
    ones = np.ones(len(kept), np.int64)
    layout = layout_of(instance)
    for number, part in enumerate(instance.components):
        ends = [(window.start - 1, window.stop - 1) for window in windows(part, horizon)]
        spans = np.searchsorted(kept, ends).tolist()
        columns = kept + number * horizon
        for first, stop in spans if steps is None else _innermost(spans):
            yield SparseRow(columns[first:stop], ones[first:stop], 1)
    linking = [(layout.number[row.lower], layout.number[row.upper]) for row in layout.precedences]
    for columns in (np.array(linking) * horizon + kept[:, None, None]).reshape(-1, 2):
        yield SparseRow(columns, _LINK, 0)
    yield from (SparseRow.of(model, row.inequality) for row in layout.side_constraints)


def _innermost(spans: list[list[int]]) -> Iterator[list[int]]:
    """Those that hold no other."""
    latest = -1
    for span in sorted(spans, key=lambda span: (span[1], -span[0])):
        if span[0] > latest:
            latest = span[0]
            yield span
