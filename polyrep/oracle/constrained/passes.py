"""One pass of beam search over the columns, with all labels in arrays (proofs/variants.md).

A *label* gives values to the columns so far. It has a cost, a lower bound on every point that
completes it, and a *state*: its last occasion, the pending rows' needs and the parts' deadlines.
At each column, every label branches into one with the value 0 and one with the value 1. A label
is dropped if it breaks a row, misses a deadline, has too high a bound or is dominated. If more
labels are left than the beam is wide, those with the highest bounds are dropped too.

There is no branching on the x of a *greedy* part: one that stands in no row, and whose cost is at
least 0 and never rises. It is best replaced as late as possible (Proposition 3 of Almgren et al.).
So when it falls due, it is replaced in hindsight, at the label's last occasion.
"""

from collections.abc import Iterator, Sequence
from operator import ge
from typing import Any, NamedTuple

import numpy as np

from polyrep.oracle.constrained.bound import DUAL_SCALE, RowBound
from polyrep.oracle.constrained.dominance import NOT_FOR_SALE, undominated
from polyrep.oracle.constrained.program import Program
from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.problem.plans import greedy_plan
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget

# The entries of a label's `numbers`. They share one array, so that one call copies them all.
COST = 0  # of the columns so far
BASE = 1  # the bound without the parts' costs to go, in units of 1 / DUAL_SCALE
BOUND = 2  # in the same units
PARENT = 3  # the index of its ancestor among the labels at the end of the step before

# The entries of a label's `states`: the last occasion or 0, a need for each slot, the deadlines.
LAST_OCCASION = 0
FIRST_NEED = 1

Z_BLOCK = -1


class LabelTable(NamedTuple):
    """Labels, one in each row of the arrays. `ones` says which blocks are 1 at the current step."""

    numbers: Array
    states: Array
    ones: Array

    @property
    def size(self) -> int:
        """The number of labels."""
        return len(self.numbers)

    def cost(self, label: int) -> int:
        return int(self.numbers[label, COST])

    def select(self, indices: Array) -> "LabelTable":
        """A copy of these labels, in this order."""
        return LabelTable(self.numbers[indices], self.states[indices], self.ones[indices])


class ColumnPass:
    """A search for the cheapest points of a program. Call `run` once.

    Parameters
    ----------
    program, costs, bound
        The points, the cost of each column, and a bound for these costs.
    width
        The most labels that are kept at the end of a step.
    ceiling
        Only points that cost at most this are wanted.
    values_life_left
        Whether more life at the end is a second goal beside the cost. The pass then ends with a
        label for each trade-off between the two.
    settings
        The slack of the beam within a step.

    Attributes
    ----------
    complete_below
        After `run`: for each point that costs less, one that is no worse was found. It is
        `ceiling + 1` unless the beam was too narrow.
    label_count
        The labels kept, summed over the steps.
    """

    def __init__(
        self,
        program: Program,
        costs: Sequence[int],
        bound: RowBound,
        width: int,
        ceiling: int,
        values_life_left: bool = False,
        settings: OracleSettings = ORACLE_SETTINGS,
    ) -> None:
        self._program = program
        self._costs = costs
        self._bound = bound
        self._width = width
        self._width_within_step = settings.beam_slack * width
        self._highest_bound = ceiling * DUAL_SCALE
        self.complete_below = ceiling + 1
        self.label_count = 0

        horizon = program.horizon
        part_costs = [costs[i * horizon : (i + 1) * horizon] for i in range(len(program.parts))]
        self._is_greedy = np.array([_never_rise_or_go_negative(row) for row in part_costs])
        self._is_greedy[list(program.parts_in_rows)] = False
        # Both tables are by step and part, and have a step 0 for "no occasion yet".
        self._part_costs = np.array([[0, *row] for row in part_costs], bound.dtype).T
        self._renewed = np.array(program.deadlines)
        if values_life_left:
            self._is_greedy[:] = False
            # All deadlines past the horizon are horizon + 1. Adding the step of the replacement
            # tells them apart, so that dominance prefers the part with more life left.
            steps = np.arange(horizon + 1)[:, None]
            self._renewed += np.where(self._renewed > horizon, steps, 0)

        self._first_deadline = FIRST_NEED + program.slot_count  # its place in a state
        # For each step, the parents and the `ones` of the labels at its end.
        self._history: list[tuple[Array, Array]] = []

    def run(self, budget: Budget) -> LabelTable:
        """The labels at the end of the horizon, the cheapest first. Each is a feasible point."""
        program = self._program
        labels = self._root()
        for step in range(1, program.horizon + 1):
            labels.numbers[:, PARENT] = np.arange(labels.size)
            labels.ones[:] = False
            for column in program.columns_at(step):
                budget.check()
                block = column // program.horizon
                if block < len(program.parts) and self._is_greedy[block]:
                    continue
                labels = self._pruned(self._branched(labels, step, column))
                if not labels.size:
                    return labels
            labels = self._undominated(labels, budget)
            self._history.append((labels.numbers[:, PARENT].astype(np.int32), labels.ones.copy()))
            self.label_count += labels.size
        return labels

    def point(self, label: int) -> int:
        """The point of one of the labels at the end, as a bit mask."""
        horizon = self._program.horizon
        columns = []
        occasions = []
        for step in range(horizon, 0, -1):
            parents, ones = self._history[step - 1]
            columns += (np.flatnonzero(ones[label]) * horizon + step - 1).tolist()
            if ones[label, Z_BLOCK]:
                occasions.append(step)
            label = parents[label]
        occasions.reverse()
        for part in np.flatnonzero(self._is_greedy).tolist():
            plan = greedy_plan(self._program.parts[part], occasions, horizon) or ()
            columns += [part * horizon + step - 1 for step in plan]
        return sum(1 << column for column in columns)

    def lives_left(self, labels: LabelTable) -> Iterator[list[int]]:
        """With `values_life_left`: for each label at the end, its parts' remaining lives."""
        horizon = self._program.horizon
        last_replacements = labels.states[:, self._first_deadline :] - (horizon + 1)
        for steps in last_replacements.tolist():
            deadlines = [
                step + part.life if step else part.remaining_life
                for part, step in zip(self._program.parts, steps, strict=True)
            ]
            yield [deadline - horizon for deadline in deadlines]

    def _root(self) -> LabelTable:
        """The one label before step 1. Its bound is set at the first column, which is a z."""
        numbers = np.zeros((1, 4), self._bound.dtype)
        numbers[0, BASE] = self._bound.constant
        states = np.zeros((1, self._first_deadline + len(self._program.parts)), self._state_type())
        states[0, self._first_deadline :] = self._renewed[0].tolist()
        return LabelTable(numbers, states, np.zeros((1, self._program.block_count), bool))

    def _state_type(self) -> Any:
        """The narrowest type in which no need can overflow."""
        largest_need = max(self._program.norms, default=0)
        if largest_need < 2**29:
            return np.int32
        return np.int64 if largest_need < 2**61 else object

    def _branched(self, labels: LabelTable, step: int, column: int) -> LabelTable:
        """Every label with the column at 0, followed by those that can have it at 1."""
        program = self._program
        bound = self._bound
        block = column // program.horizon
        is_z = block == program.block_count - 1
        everyone = np.arange(labels.size)
        # The linking rows hold because only a label with an occasion may raise an x or a y.
        may_raise = everyone if is_z else np.flatnonzero(labels.ones[:, Z_BLOCK])
        raised = slice(labels.size, None)  # the children with the value 1
        children = labels.select(np.concatenate([everyone, may_raise]))
        numbers, states, ones = children
        ones[raised, block] = True
        numbers[raised, COST] += self._costs[column]

        # In the bound, the column's true cost takes the place of its relaxed one.
        change = np.full(children.size, -bound.relaxed_costs[column], bound.dtype)
        change[raised] += DUAL_SCALE * self._costs[column]
        breaks_row = np.zeros(children.size, bool)
        for row, slot, coefficient, initial_need, least, most in program.entries[column]:
            old_need = states[:, FIRST_NEED + slot] + initial_need
            need = old_need.copy()
            need[raised] -= coefficient
            breaks_row |= need > most
            need = np.maximum(need, least)
            states[:, FIRST_NEED + slot] = need
            # The bound holds each row's need times its multiplier.
            if bound.row_multipliers[row]:
                change += (need - old_need).astype(bound.dtype) * bound.row_multipliers[row]
        numbers[:, BASE] += change
        numbers[:, BOUND] += change

        if is_z:
            states[raised, LAST_OCCASION] = step
            self._after_z(children, step)
        elif block < len(program.parts):
            self._after_x(children, step, block, raised)
        numbers[breaks_row, BOUND] = bound.infinity
        return children

    def _after_z(self, labels: LabelTable, step: int) -> None:
        """Replace the greedy parts that are due, and add up each bound anew for this step."""
        bound = self._bound
        numbers, states, ones = labels
        last_occasion = states[:, LAST_OCCASION].astype(int)
        deadlines = states[:, self._first_deadline :]  # a view
        renewed = self._renewed[last_occasion]

        is_replaced = (deadlines <= step) & self._is_greedy
        deadlines[is_replaced] = renewed[is_replaced]
        spent = np.where(is_replaced, self._part_costs[last_occasion], 0).sum(axis=1)
        numbers[:, COST] += spent
        numbers[:, BASE] += DUAL_SCALE * spent

        # A part may still be replaced at the last occasion if that is now, or if it is greedy.
        # It then counts with the cheaper of its two paths.
        parts = np.arange(deadlines.shape[1])
        to_go = bound.to_go[step]
        if_kept = to_go[parts, self._steps_left(deadlines, step)]
        if_replaced = to_go[parts, self._steps_left(renewed, step)]
        if_replaced += bound.replacement_costs[last_occasion]
        is_undecided = ones[:, Z_BLOCK, None] | self._is_greedy
        rest = np.where(is_undecided, np.minimum(if_kept, if_replaced), if_kept)
        numbers[:, BOUND] = numbers[:, BASE] + rest.sum(axis=1)

    def _after_x(self, labels: LabelTable, step: int, part: int, raised: slice) -> None:
        """Renew the part's deadline in the `raised` labels, and settle its path in each bound."""
        bound = self._bound
        deadlines = labels.states[:, self._first_deadline + part]  # a view
        to_go = bound.to_go[step, part]
        if_kept = to_go[self._steps_left(deadlines, step)]
        when_new = to_go[self._program.deadlines[step][part] - step]
        if_replaced = np.array(bound.replacement_costs[step, part] + when_new, bound.dtype)
        # This is what `_after_z` has counted for the part.
        counted = np.where(labels.ones[:, Z_BLOCK], np.minimum(if_kept, if_replaced), if_kept)

        settled = if_kept
        settled[raised] = when_new  # the replacement itself is in BASE by now
        labels.numbers[:, BOUND] += settled - counted
        deadlines[raised] = int(self._renewed[step, part])  # a numpy scalar could overflow in sums

    def _steps_left(self, deadlines: Array, step: int) -> Array:
        """The index of each deadline in `RowBound.to_go`, which is 0 if it is missed."""
        deadlines = np.minimum(deadlines, self._program.horizon + 1)
        return np.asarray(np.maximum(deadlines - step, 0), int)

    def _pruned(self, labels: LabelTable) -> LabelTable:
        """The labels whose bounds are within the ceiling, as far as the beam has room."""
        alive = np.flatnonzero(labels.numbers[:, BOUND] <= self._highest_bound)
        if len(alive) <= self._width_within_step:
            return labels.select(alive)
        best_first = alive[self._best_first(labels.select(alive))]
        return self._truncated(labels, best_first, self._width_within_step)

    def _undominated(self, labels: LabelTable, budget: Budget) -> LabelTable:
        """The undominated labels at the end of a step, as far as the beam has room."""
        labels = labels.select(self._best_first(labels))
        merits = self._merits(labels)
        # Only a greedy part's deadline can be bought, by a replacement at the last occasion.
        prices = np.full(merits.shape, NOT_FOR_SALE, self._bound.dtype)
        part_costs = self._part_costs[labels.states[:, LAST_OCCASION].astype(int)]
        prices[:, self._first_deadline :] = np.where(self._is_greedy, part_costs, NOT_FOR_SALE)
        # One label beyond the width shows whether the beam loses any, and at what bound.
        kept = undominated(merits, labels.numbers[:, COST], prices, self._width + 1, budget)
        return self._truncated(labels, kept, self._width)

    def _merits(self, labels: LabelTable) -> Array:
        """The states, with signs such that more is better."""
        merits = labels.states.copy()
        if not self._is_greedy.any():
            merits[:, LAST_OCCASION] = 0  # it matters to greedy parts alone
        merits[:, FIRST_NEED : self._first_deadline] *= -1
        return merits

    def _best_first(self, labels: LabelTable) -> Array:
        """The indices by rising bound. At equal bounds, a label with better merits comes first."""
        return np.lexsort((-self._merits(labels).sum(axis=1), labels.numbers[:, BOUND]))

    def _truncated(self, labels: LabelTable, best_first: Array, most: int) -> LabelTable:
        """The first `most` of these labels. The best that is left out limits `complete_below`."""
        if len(best_first) > most:
            lowest_dropped = int(labels.numbers[best_first[most], BOUND])
            rounded_up = -(-lowest_dropped // DUAL_SCALE)
            self.complete_below = min(self.complete_below, rounded_up)
        return labels.select(best_first[:most])


def _never_rise_or_go_negative(costs: Sequence[int]) -> bool:
    return costs[-1] >= 0 and all(map(ge, costs, costs[1:]))
