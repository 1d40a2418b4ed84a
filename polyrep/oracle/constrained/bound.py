"""A lower bound on what a label must still pay, by Lagrangian relaxation (proofs/variants.md).

A *label* is a partial schedule of the dynamic program, which decides the columns one by one. The
*rows* are those of `Program.rows`, each `left . v >= rhs`: all but the windows and the linking rows
`x <= z`. With dismounting they include the rows on y.

The rows and the linking rows move into the objective, and only the windows stay. The relaxed
problem falls apart: each part is a shortest path, and each z or y is 1 exactly if its reduced cost
is negative. Any multipliers of at least 0 give a true bound, as it is computed in integers.

Between two steps, a label's bound is the sum of its cost so far, each row's multiplier times what
the row still needs, the `relaxed_costs` of the undecided columns, and each part's `to_go`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polyrep.oracle.constrained.program import Program
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached

# Multipliers, reduced costs and bounds count in units of 1 / DUAL_SCALE of a scaled cost, so that
# little is lost in rounding an LP's duals to integers.
DUAL_SCALE = 4096

MAX_TABLE = 50_000_000  # entries of `RowBound.to_go`


class Multipliers(NamedTuple):
    """One for each row of the program, and one for the linking row of each x column."""

    rows: Sequence[int]
    linking: Sequence[int]


class RowBound:
    """The tables from which a pass adds up its labels' bounds, in units of 1 / `DUAL_SCALE`.

    Without `multipliers`, those of the rows are 0, and the parts share each occasion equally.

    Attributes
    ----------
    row_multipliers
        By row.
    relaxed_costs
        By column, what a z or y pays in the relaxed problem: its reduced cost if that is negative,
        and else 0. It is 0 for an x, which is counted in `to_go`.
    constant
        The bound at the start, without the parts' shortest paths.
    at_start
        The whole bound at the start, in scaled costs and rounded up. No point costs less.
    to_go
        Entry `[t, i, k]` is the least that part i pays after step t, if its deadline is t + k.
    replacement_costs
        By step and part, the reduced cost of x without the linking row's multiplier. That is what
        a replacement adds at an occasion which the label has paid for. Step 0 has zeros.
    infinity
        Above every true bound. It stands for a missed deadline or a broken row.
    dtype
        Of the arrays: `int64` if no sum can overflow it, and else Python's integers.
    """

    def __init__(
        self, program: Program, costs: Sequence[int], multipliers: Multipliers | None = None
    ) -> None:
        horizon = program.horizon
        part_count = len(program.parts)
        if multipliers is None:
            multipliers = Multipliers([0] * len(program.rows), [0] * (part_count * horizon))
        self.row_multipliers = multipliers.rows

        # The margins allow for sums of several finite terms, and of one infinity for each part.
        self.infinity = 16 * _total_magnitude(program, costs, multipliers) + 1
        self.dtype = np.int64 if self.infinity * (part_count + 4) < 2**62 else object

        reduced = np.array(_reduced_by_rows(program, costs, multipliers.rows), self.dtype)
        reduced = reduced.reshape(program.block_count, horizon)
        x_costs = reduced[:part_count]
        z_costs = reduced[-1]  # both are views

        linking = np.array(multipliers.linking, self.dtype).reshape(part_count, horizon)
        # A positive reduced cost of z would go unused, so it is shared out among the parts too.
        linking += np.maximum(z_costs - linking.sum(axis=0), 0) // part_count
        z_costs -= linking.sum(axis=0)

        self.replacement_costs = np.vstack([np.zeros(part_count, self.dtype), x_costs.T])
        self.to_go = self._shortest_paths(program, x_costs + linking)

        relaxed = np.minimum(reduced, 0)
        relaxed[:part_count] = 0
        self.relaxed_costs: list[int] = relaxed.ravel().tolist()
        self.constant = sum(self.relaxed_costs)
        for multiplier, row in zip(multipliers.rows, program.rows, strict=True):
            self.constant += multiplier * row.rhs

        first_deadlines = enumerate(program.deadlines[0])
        paths = sum(int(self.to_go[0, part, deadline]) for part, deadline in first_deadlines)
        self.at_start = -(-(self.constant + paths) // DUAL_SCALE)

    @staticmethod
    def table_size(program: Program) -> int:
        """The entries of `to_go`. Past `MAX_TABLE`, the constructor raises `LimitReached`."""
        spans = _spans(program)
        return spans.size * (int(spans.max()) + 1)

    def _shortest_paths(self, program: Program, x_costs: Array) -> Array:
        """The table `to_go`, by backward recursion for all parts at once."""
        horizon = program.horizon
        parts = np.arange(len(program.parts))
        spans = _spans(program)
        span_count = int(spans.max()) + 1
        size = self.table_size(program)
        if size > MAX_TABLE:
            raise LimitReached(
                "size limit",
                f"with side constraints, steps times parts times the longest life is {size:,}; "
                f"the limit is {MAX_TABLE:,}",
            )
        to_go = np.zeros((*spans.shape, span_count), self.dtype)
        to_go[:, :, 0] = self.infinity  # the deadline has passed
        for step in range(horizon, 0, -1):
            if_kept = to_go[step, :, :-1]
            if_replaced = x_costs[:, step - 1] + to_go[step, parts, spans[step]]
            to_go[step - 1, :, 1:] = np.minimum(if_kept, if_replaced[:, None])
        return to_go


def _spans(program: Program) -> Array:
    """By step and part, the steps from a replacement there to the next deadline."""
    return np.asarray(np.array(program.deadlines) - np.arange(program.horizon + 1)[:, None])


def _reduced_by_rows(
    program: Program, costs: Sequence[int], multipliers: Sequence[int]
) -> list[int]:
    """The columns' costs, less each row's coefficients times its multiplier."""
    reduced = [DUAL_SCALE * cost for cost in costs]
    for row, multiplier in zip(program.rows, multipliers, strict=True):
        if multiplier:
            for column, value in row.left.items():
                reduced[column] -= multiplier * value
    return reduced


def _total_magnitude(program: Program, costs: Sequence[int], multipliers: Multipliers) -> int:
    """The sum of the absolute values of all that enters the Lagrangian function."""
    total = DUAL_SCALE * sum(map(abs, costs)) + sum(multipliers.linking)
    for multiplier, norm in zip(multipliers.rows, program.norms, strict=True):
        total += multiplier * norm
    return total
