"""The primal heuristics of branch-and-cut: rounding of the LP's point, and local search.

Most propose only occasions. The incumbent finds each part's cheapest plan on them, and ignores a
proposal that is infeasible or no better than what it has. Side constraints tie the parts together,
so under them the plans come from `Annealing` and from whole points of the LP.
"""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from polyrep.problem.instance import has_side_constraints
from polyrep.runtime.arrays import Array
from polyrep.solvers.search import search_among
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.tree.limits import Z
from polyrep.solvers.tree.node_solution import NodeSolution
from polyrep.solvers.tree.occasion_search import OccasionSearch
from polyrep.solvers.tree.settings import TreeSettings

if TYPE_CHECKING:
    from polyrep.solvers.annealing.search import Annealing


class Heuristics:
    """The ways in which one tree offers plans to its incumbent.

    `size` is the number of undecided variables at the root, and the memory is in bytes.
    """

    def __init__(
        self, incumbent: Incumbent, size: int, memory: int, settings: TreeSettings
    ) -> None:
        self._incumbent = incumbent
        self._memory = memory
        self._settings = settings
        self._has_side_constraints = has_side_constraints(incumbent.instance)
        self._search = OccasionSearch(incumbent.instance, incumbent.scaled_costs)
        self._annealing: Annealing | None = None
        self._next_annealing: float = inf  # a number of nodes
        if size >= settings.min_annealed_variables:
            self._next_annealing = 0 if self._has_side_constraints else settings.first_annealing

    def start(self) -> None:
        """Find a first plan, where rounding would give a poor one or none."""
        if self._has_side_constraints:
            self.anneal_if_due()
        elif self._incumbent.instance.has_dismounting:
            search_among(self._incumbent, self._memory, None, self._settings.first_beam)

    def round(self, solution: NodeSolution, depth: int) -> None:
        """Round the point of a node, in more ways near the root."""
        settings = self._settings
        if depth < settings.thorough_depth:
            self._round(solution, settings.rounding_offsets, always_improves=True)
        else:
            self._round(solution, settings.rounding_offsets[: settings.deep_roundings])

    def round_once(self, solution: NodeSolution) -> None:
        self._round(solution, self._settings.rounding_offsets[:1])

    def _round(
        self, solution: NodeSolution, offsets: Sequence[float], always_improves: bool = False
    ) -> None:
        """Systematic rounding: an occasion wherever an offset plus the count passes an integer.

        For example, z = (1/2, 1/4, 1/2, 3/4) with the offset 1/2 gives the sums 1, 5/4, 7/4 and
        5/2, and so the occasions 1 and 4. The z of a window sum to at least 1, so every window gets
        an occasion, whatever the offset. Local search follows the best rounding if that is good.
        """
        if self._has_side_constraints:
            self.offer_variables(np.diff(np.rint(solution.counts)) > 0)
            return
        masks = []
        for offset in offsets:
            passes_integer = np.diff(np.floor(solution.counts[Z] + offset))
            masks.append(self._search.mask_of(np.flatnonzero(passes_integer) + 1))
        best = min(masks, key=self._search.cost)
        incumbent = self._incumbent
        allowance = self._settings.improved_within * (incumbent.cost - incumbent.bound)
        if always_improves or self._search.cost(best) < incumbent.cost + allowance:
            self.offer_improved(np.flatnonzero(best)[1:-1].tolist())

    def offer_improved(self, occasions: list[int]) -> None:
        """Offer these occasions, and those that local search reaches from them."""
        self._incumbent.offer(occasions)
        mask = self._search.mask_of(occasions)
        self._search.improve(mask, self._incumbent.budget)
        self._incumbent.offer(np.flatnonzero(mask)[1:-1].tolist())

    def anneal_if_due(self) -> None:
        """Make one more run, if enough nodes have passed since the last."""
        incumbent = self._incumbent
        if incumbent.nodes < self._next_annealing:
            return
        self._next_annealing = incumbent.nodes + self._settings.nodes_per_annealing
        if self._annealing is None:
            from polyrep.solvers.annealing.search import Annealing

            self._annealing = Annealing(incumbent.instance)
        for point in self._annealing.run(incumbent.budget):
            incumbent.offer_point(point)

    def offer_variables(self, variables: Array) -> None:
        """Offer the 0/1 point with these values, by block and step."""
        packed = np.packbits(variables, bitorder="little")
        self._incumbent.offer_point(int.from_bytes(packed.tobytes(), "little"))

    def offer_best_on(self, occasions: Sequence[int]) -> None:
        """Offer the best plan on these occasions. There must be no side constraints."""
        self._incumbent.offer(occasions)
        if self._incumbent.instance.has_dismounting:
            search_among(self._incumbent, self._memory, occasions)
