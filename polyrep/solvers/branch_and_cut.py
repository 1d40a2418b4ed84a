"""Branch-and-cut over python-mip's LP, in a tree of our own.

It branches on z alone (Proposition 1), through the number of occasions up to a step. That
splits plans far more evenly than one z does, since a forbidden occasion just moves next door.
Only bounds that are proved in integers prune. With dismounting, z does not settle the rest,
so the search finishes each leaf. The separator `pairs` acts through `PairFixing`.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, inf

import numpy as np
from numpy.typing import NDArray

from polyrep.cuts.pool import CutPool, NamedSeparator
from polyrep.lp.relaxation import LpSolution, Relaxation
from polyrep.problem.model import Model
from polyrep.problem.reductions import candidate_steps
from polyrep.problem.variants.final_lives import final_windows
from polyrep.runtime.errors import LimitReached
from polyrep.solvers.heuristics import round_occasions
from polyrep.solvers.pair_fixing import PairFixing
from polyrep.solvers.solution import Incumbent

_ROOT_ROUNDS = 4
_CUT_DEPTH = 1
_LEAST_GAIN = Fraction(1, 20)
_IDLE_AT_ROOT, _IDLE_IN_TREE = 1, 10  # solves without a multiplier, after which a cut is shelved
_FIRST_BEAM = 16
_WHOLE = 1e-5
_OFFSETS = (0.5, 0.25, 0.75, 0.1, 0.9, 0.37, 0.63)

Bounds = NDArray[np.int64]  # [lower or upper, z or count, step]


@dataclass(order=True)
class _Node:
    bound: Fraction
    depth: int = field(compare=False)
    bounds: Bounds = field(compare=False)
    # The branching that made it: side, step, distance moved, and the parent's LP value.
    origin: tuple[int, int, float, float | Fraction] | None = field(default=None, compare=False)


def branch_and_cut(incumbent: Incumbent, separators: Sequence[NamedSeparator], memory: int) -> None:
    _Tree(incumbent, separators, memory).search()


class _Tree:
    def __init__(
        self, incumbent: Incumbent, separators: Sequence[NamedSeparator], memory: int
    ) -> None:
        self._incumbent, self._budget = incumbent, incumbent.budget
        instance = self._instance = incumbent.instance
        self._memory, self._steps = memory, candidate_steps(instance)
        self._lp = Relaxation(Model(instance), self._budget, steps=self._steps)
        self._lp.add_occasion_counts()
        self._pool = CutPool(self._lp, separators, self._budget)
        incumbent.families = tuple(self._pool.work.values())
        self._separators = [s for s in separators if not (s.is_built_in and s.name == "pairs")]
        self._pairs: PairFixing | None = None
        if len(self._separators) < len(separators):
            self._pairs = PairFixing(incumbent, self._steps, self._pool.work["pairs"])
        last = (
            w.start for part in instance.components for w in final_windows(part, instance.horizon)
        )
        self._last_window = max(last, default=0)  # the step from which final lives need an occasion
        self._max_open = memory // (32 * instance.horizon + 500)
        # What branching on each count has gained for each unit moved, down and up.
        self._gains = np.zeros((2, instance.horizon))
        self._trials = np.zeros((2, instance.horizon))

    def search(self) -> None:
        incumbent, horizon = self._incumbent, self._instance.horizon
        root = np.zeros((2, 2, horizon), np.int64)
        root[1, 0, np.array(self._steps, np.intp) - 1] = 1
        root[0, 0, np.array(self._instance.fixed_steps, np.intp) - 1] = 1
        root[1, 1] = horizon
        waiting = [_Node(Fraction(), 0, root)]
        self._search_nested(None, _FIRST_BEAM)
        while waiting:
            node: _Node | None = heapq.heappop(waiting)
            # Dive: a child's LP starts from its parent's basis.
            while node and not incumbent.is_closed:
                incumbent.raise_bound(min([node, *waiting[:1]]).bound)
                incumbent.check()
                node, *others = self._children(node) or [None]
                for other in filter(None, others):
                    heapq.heappush(waiting, other)
            if len(waiting) > self._max_open:
                raise LimitReached("memory limit")
        incumbent.raise_bound(incumbent.weight)

    def _children(self, node: _Node) -> Sequence[_Node | None]:
        incumbent = self._incumbent
        if (node.depth and ceil(node.bound) >= incumbent.weight) or not self._narrow(node):
            return []
        incumbent.nodes += 1
        if not (solution := self._bound(node)):
            return []
        z, counts = self._z_and_counts(solution)
        round_occasions(incumbent, z, _OFFSETS[: 7 if node.depth < 3 else 2])
        bound = max(node.bound, solution.bound)
        if ceil(bound) >= incumbent.weight or not self._fix_by_reduced_cost(node.bounds, solution):
            return []
        fewest, most = node.bounds[:, 1]
        if (fewest == most).all():
            occasions = (np.flatnonzero(np.diff(most, prepend=0)) + 1).tolist()
            incumbent.offer(occasions)
            self._search_nested(occasions)
            return []
        step = self._branching_step(counts, fewest < most)
        split = int(np.clip(np.floor(counts[step] + _WHOLE), fewest[step], most[step] - 1))
        children = []
        for side in (0, 1):
            bounds = node.bounds.copy()
            bounds[1 - side, 1, step] = split + side
            origin = side, step, abs(counts[step] - split - side), solution.objective
            children.append(_Node(bound, node.depth + 1, bounds, origin))
        return children[::-1] if counts[step] - split > 0.5 else children

    def _search_nested(self, steps: Sequence[int] | None, widest: float = inf) -> None:
        if self._instance.has_dismounting:
            from polyrep.solvers.search import search_nested

            search_nested(self._incumbent, self._memory, steps, widest)

    def _narrow(self, node: _Node) -> bool:
        """Shut the steps that the pairs rule out. False if no plan is left."""
        if self._pairs:
            node.bounds[1, 0] &= self._pairs.open_steps()
            node.bound = max(node.bound, Fraction(self._pairs.bound))
        z_low, z_high = node.bounds[:, 0]
        return bool((z_low <= z_high).all()) and self._tighten(node.bounds)

    def _bound(self, node: _Node) -> LpSolution | None:
        """The node's last LP, or None if the pairs leave no plan in it."""
        incumbent, solution = self._incumbent, self._solve(node)
        if self._pairs and node.depth == 0:
            incumbent.raise_bound(solution.bound)
            round_occasions(incumbent, self._z_and_counts(solution)[0], _OFFSETS)
            if not incumbent.is_closed:
                self._pairs.deepen(self._memory)
                if incumbent.is_closed or not self._narrow(node):
                    self._pairs.count_node(ceil(solution.bound), is_root=True)
                    return None
                solution = self._solve(node)
        solution = self._cut(node.depth, solution)
        self._pool.count_node()
        if node.depth == 0:
            self._pool.binding()
        if self._pairs:
            self._pairs.count_node(ceil(solution.bound), node.depth == 0)
        self._pool.retire(_IDLE_IN_TREE if node.depth else _IDLE_AT_ROOT)
        return solution

    def _solve(self, node: _Node) -> LpSolution:
        lower, upper = node.bounds
        parts = self._instance.variable_count // self._instance.horizon - 1
        self._lp.restrict(
            np.concatenate([np.zeros(parts * self._instance.horizon, np.int64), *lower]),
            np.concatenate([np.tile(upper[0], parts), *upper]),
        )
        solution = self._lp.solve(self._budget)
        if node.origin and node.origin[2] > _WHOLE:
            side, step, distance, parent = node.origin
            self._gains[side, step] += max(0, solution.objective - parent) / distance
            self._trials[side, step] += 1
        return solution

    def _cut(self, depth: int, solution: LpSolution) -> LpSolution:
        """Cut while a round closes a fair share of what the node lacks to be pruned."""
        incumbent = self._incumbent
        # Deep in the tree the built-in cuts cost more than they save. A user's run everywhere.
        active = [s for s in self._separators if depth <= _CUT_DEPTH or not s.is_built_in]
        self._pool.forget_points()
        for _ in range(1 if depth else _ROOT_ROUNDS):
            if depth == 0:
                incumbent.raise_bound(solution.bound)
                round_occasions(incumbent, self._z_and_counts(solution)[0], [0.5])
                incumbent.check()
            before, lacking = solution.bound, incumbent.weight - 1 - solution.bound
            if (depth and lacking < 0) or not (active and self._pool.cut(solution, active)):
                break
            solution = self._lp.solve(self._budget)
            if solution.bound - before < _LEAST_GAIN * lacking:
                break
        return solution

    def _z_and_counts(self, solution: LpSolution) -> NDArray[np.float64]:
        return solution.values[-2 * self._instance.horizon :].reshape(2, -1)

    def _branching_step(self, counts: NDArray[np.float64], is_open: NDArray[np.bool_]) -> int:
        down = np.maximum(counts - np.floor(counts + _WHOLE), 0)
        usual = (self._gains.sum() + 1e-9) / (self._trials.sum() + 1e-9)
        rates = (self._gains + 0.1 * usual) / (self._trials + 0.1) + 1e-6 * usual
        score = np.where(down > _WHOLE, rates[0] * down * rates[1] * (1 - down), 0)
        return int(np.argmax(np.where(is_open, score, -1)))

    def _fix_by_reduced_cost(self, bounds: Bounds, solution: LpSolution) -> bool:
        """Shut out what no plan better than the incumbent can do. False if nothing is left."""
        room = int((self._incumbent.weight - 1 - solution.bound) * solution.scale)
        reduced = solution.reduced[-2 * self._instance.horizon :].reshape(2, -1)
        for row, step in np.argwhere(reduced != 0).tolist():
            cost, (low, high) = int(reduced[row, step]), bounds[:, row, step].tolist()
            if cost > 0:
                bounds[1, row, step] = min(high, low + room // cost)
            else:
                bounds[0, row, step] = max(low, high - room // -cost)
        return self._tighten(bounds)

    def _tighten(self, bounds: Bounds) -> bool:
        """Make the bounds on the counts agree with z, the shortest life and the final lives.

        These are difference constraints, so this decides exactly whether a plan is left.
        """
        life, first = min(self._instance.lives), min(self._instance.remaining_lives)
        (z_low, fewest), (z_high, most) = bounds
        forced, allowed = np.cumsum(z_low), np.cumsum(z_high)
        np.maximum(fewest, forced, out=fewest)
        np.minimum(most, allowed, out=most)
        first = min(first, len(most)) if self._last_window else first
        fewest[first - 1 :] = np.maximum(fewest[first - 1 :], 1)
        while (fewest <= most).all():
            before = bounds[:, 1].copy()
            fewest[:] = np.maximum.accumulate(fewest - forced) + forced
            fewest[:] = np.maximum.accumulate((fewest - allowed)[::-1])[::-1] + allowed
            most[:] = np.minimum.accumulate(most - allowed) + allowed
            most[:] = np.minimum.accumulate((most - forced)[::-1])[::-1] + forced
            if life < len(most):
                fewest[life:] = np.maximum(fewest[life:], fewest[:-life] + 1)
                most[:-life] = np.minimum(most[:-life], most[life:] - 1)
            if self._last_window > 1:
                fewest[-1] = max(fewest[-1], fewest[self._last_window - 2] + 1)
                most[self._last_window - 2] = min(most[self._last_window - 2], most[-1] - 1)
            if (before == bounds[:, 1]).all():
                return True
        return False
