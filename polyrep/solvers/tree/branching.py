"""The choice of the count to branch on.

Forbidding one variable only moves a replacement or an occasion to the next step. A count splits the
plans far more evenly. The candidates are taken in this order.

1. The *totals*, which are the counts at the last step. A part that is dear beside an occasion
   wants as few replacements as its life allows. The LP pays for a fraction of one more, and gets a
   part that suits any occasions. No limit on the occasions takes that away.
2. The other counts of the occasions, by pseudocosts.
3. The other counts of the parts. Once the occasions are whole, only side constraints or
   dismounting leave these fractional at a vertex.
"""

from typing import NamedTuple

import numpy as np

from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array
from polyrep.solvers.tree.limits import COUNT, LOWER, UPPER, Limits, Z, is_undecided
from polyrep.solvers.tree.node_solution import NodeSolution
from polyrep.solvers.tree.pseudocosts import DOWN, UP, Pseudocosts
from polyrep.solvers.tree.settings import TreeSettings


class Branch(NamedTuple):
    """One side of a split: a count is at most `limit` if the direction is down, or at least it.

    `distance` is from the count's value in the parent's LP to the limit.
    """

    block: int
    step: int
    direction: int
    limit: int
    distance: float

    @property
    def side(self) -> tuple[int, int, int]:
        """The count, and from which side it is limited."""
        return self.block, self.step, self.direction

    def applied_to(self, limits: Limits) -> Limits:
        """A copy of the limits, with this one."""
        narrowed = limits.copy()
        narrowed[UPPER if self.direction == DOWN else LOWER, COUNT, self.block, self.step] = (
            self.limit
        )
        return narrowed


class Brancher:
    """Chooses the splits of one tree, and learns from what they bring."""

    def __init__(self, costs: ScaledCosts, settings: TreeSettings) -> None:
        self._settings = settings
        self._shape = (len(costs.rows), len(costs.occasions) + 1)
        self._pseudocosts = Pseudocosts(self._shape[0] * self._shape[1], settings.prior_trials)
        # The cheapest step stands for a block, as others may have prohibitive costs.
        least_costs = [min(row) + 1 for row in costs.rows]
        self._weights = np.array([cost / max(least_costs) for cost in least_costs])

    def record(self, branch: Branch, rise: float) -> None:
        """Note by how much the branch has raised the bound."""
        if branch.distance > self._settings.tolerance:
            place = branch.block * self._shape[1] + branch.step
            self._pseudocosts.record(branch.direction, place, rise, branch.distance)

    def is_whole(self, limits: Limits, solution: NodeSolution) -> bool:
        """Whether the point leaves no fractional count to branch on."""
        return not self._fractions(limits, solution).any()

    def split(self, limits: Limits, solution: NodeSolution) -> list[Branch]:
        """Two branches on an undecided count. The one nearer to the LP's value comes first."""
        block, step = np.unravel_index(np.argmax(self._scores(limits, solution)), self._shape)
        value = float(solution.counts[block, step])
        fewest, most = limits[:, COUNT, block, step].tolist()
        # Fixing may have moved the limits past the LP's value, and each child must be smaller.
        below = min(max(int(value + self._settings.tolerance), fewest), most - 1)
        down = Branch(int(block), int(step), DOWN, below, abs(value - below))
        up = Branch(int(block), int(step), UP, below + 1, abs(below + 1 - value))
        return [down, up] if down.distance <= up.distance else [up, down]

    def _fractions(self, limits: Limits, solution: NodeSolution) -> Array:
        """The fractional part of each undecided count. It is 0 if the count is nearly whole."""
        settings = self._settings
        tolerance = settings.tolerance if solution.is_vertex else settings.first_order_tolerance
        fractions = solution.counts % 1
        is_fractional = (fractions > tolerance) & (fractions < 1 - tolerance)
        return np.where(is_fractional & is_undecided(limits)[COUNT], fractions, 0)

    def _scores(self, limits: Limits, solution: NodeSolution) -> Array:
        """By block and step. The highest is that of an undecided count."""
        fractions = self._fractions(limits, solution)
        balance = fractions * (1 - fractions)
        scores = np.zeros(self._shape)
        if balance[:, -1].any():
            scores[:, -1] = np.where(balance[:, -1], self._weights * balance[:, -1] + 1, 0)
            return scores
        if not balance.any():
            scores[is_undecided(limits)[COUNT]] = 1
            scores[Z] *= 2
            return scores

        if self._settings.prefers_occasions and balance[Z].any():
            balance[:Z] = 0
        # Of the equal counts along a run of steps, the last one gives the stronger upper limit.
        is_repeated = abs(np.diff(solution.counts)) <= self._settings.tolerance
        balance[:, :-1][is_repeated & (balance[:, 1:] > 0)] = 0
        mean = self._pseudocosts.mean(least_total=1e-9)
        # The small term keeps a direction without any rise from wiping out the other one's.
        rates = self._pseudocosts.estimates(mean) / mean + 1e-6
        return np.asarray((rates[DOWN] * rates[UP]).reshape(self._shape) * balance)
