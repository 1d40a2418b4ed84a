"""Runs of the annealing, one after the other, with a pool of their best plans.

A run either starts afresh, or from the early steps of one plan of the pool and the late steps of
another. Over a long horizon, runs tend to succeed in different stretches, and splicing joins those.
All effort is counted and all chance is seeded, so a time limit only decides where the same
sequence of plans is cut off.
"""

from collections.abc import Iterator
from math import inf
from random import Random

import numpy as np

from polyrep.problem.instance import Instance
from polyrep.problem.plans import at_limits
from polyrep.problem.points import is_feasible_point
from polyrep.problem.schedule import Schedule
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import CrossCheckError
from polyrep.runtime.limits import Budget
from polyrep.solvers.annealing.moves import anneal
from polyrep.solvers.annealing.replanning import new_workspace
from polyrep.solvers.annealing.settings import ANNEALING_SETTINGS, AnnealingSettings
from polyrep.solvers.annealing.state import BEST_COST, new_state
from polyrep.solvers.annealing.tables import tables_of


class Annealing:
    """A search for cheap plans that keep the side constraints.

    Parameters
    ----------
    instance
        Without interval costs. Its closed steps must leave a schedule.
    hint
        A schedule that keeps the lives and the closed steps, such as the optimum without the side
        constraints. Every other fresh run starts from it, and the rest from each part at its limit.
    settings
        The tuning constants and the seed.

    Attributes
    ----------
    run_count
        The runs that have been started.

    Examples
    --------
    >>> from polyrep.problem.points import schedule_at
    >>> single = Instance(lives=[3, 4], horizon=6, constraints="x[*,t] <= 1")
    >>> *_, point = Annealing(single).run(Budget())
    >>> int(schedule_at(single, point).cost)
    6
    """

    def __init__(
        self,
        instance: Instance,
        hint: Schedule | None = None,
        settings: AnnealingSettings = ANNEALING_SETTINGS,
    ) -> None:
        self._instance = instance
        self._settings = settings
        self._tables = tables_of(instance)
        self._work = new_workspace(self._tables)
        self._random = Random(settings.seed)
        self._starts = [self._chosen_in(plan) for plan in (hint, at_limits(instance)) if plan]
        # By cost, the chosen columns of the best runs' plans. Equal costs are mostly equal plans.
        self._pool: dict[float, Array] = {}
        self._best_cost = inf
        self._first_weights = np.zeros(self._tables.right_sides.size)
        self.run_count = 0

    def run(self, budget: Budget) -> Iterator[int]:
        """One run. It yields each plan that beats all earlier ones, as a checked 0/1 point."""
        settings = self._settings
        tables = self._tables
        # Each time that a part is replanned, it toggles a step's column at most eight times.
        replanned = tables.part_count + settings.moves.repairs + 1
        journal_size = 8 * replanned * tables.stride
        seed = self._random.getrandbits(62)
        state = new_state(tables, self._instance.fixed_steps, journal_size, seed)
        state.weights[:] = self._first_weights
        make_moves = anneal.given(tables, state, self._work, settings.moves)

        wanted = self._next_start()
        phases = self._phases()
        self.run_count += 1
        for temperature, weight, effort in phases:
            np.maximum(state.weights, weight, out=state.weights)
            for spent in range(0, effort, settings.slice_effort):
                budget.check()
                make_moves(wanted, temperature, min(settings.slice_effort, effort - spent))
                wanted = state.chosen
                if _rounded(state.totals[BEST_COST]) < self._best_cost:
                    self._best_cost = _rounded(state.totals[BEST_COST])
                    yield self._checked_point(state.best)

        if state.totals[BEST_COST] == inf:
            # The rows that resisted get a head start in later runs.
            self._first_weights = settings.kept_weight * state.weights
        else:
            self._pool[_rounded(state.totals[BEST_COST])] = state.best
            if len(self._pool) > settings.pool_size:
                del self._pool[max(self._pool)]

    def _phases(self) -> list[tuple[float, float, int]]:
        """For each phase of the next run: its temperature, a row's least weight, and its effort."""
        settings = self._settings
        effort = settings.run_effort * self._tables.costs.size / settings.phases
        if not self.run_count:
            effort *= settings.first_run_share
        temperatures = np.geomspace(settings.hot, settings.cold, settings.phases).tolist()
        temperatures[-1] = settings.frozen
        weights = np.geomspace(settings.first_weight, settings.last_weight, settings.phases)
        pairs = zip(temperatures, weights.tolist(), strict=True)
        return [(temperature, weight, int(effort) + 1) for temperature, weight in pairs]

    def _next_start(self) -> Array:
        is_early = self.run_count < self._settings.pool_size or len(self._pool) < 2
        if is_early or self._random.random() < self._settings.fresh_share:
            return self._starts[self.run_count % len(self._starts)]
        early, late = self._random.sample(list(self._pool.values()), 2)
        return self._spliced(early, late)

    def _spliced(self, early: Array, late: Array) -> Array:
        """One plan up to a random allowed step and the other after it.

        A part that would not last across that step is replaced there.
        """
        tables = self._tables
        allowed = np.flatnonzero(tables.is_allowed).tolist()
        step = self._random.choice(allowed)
        blocks = early.reshape(-1, tables.stride).copy()
        blocks[:, step + 1 :] = late.reshape(-1, tables.stride)[:, step + 1 :]
        for part in range(tables.part_count):
            plan = np.flatnonzero(blocks[part])
            before = plan[plan <= step].max(initial=0)
            after = plan[plan > step].min(initial=tables.horizon + 1)
            if tables.deadlines[part, before] < after:
                blocks[part, step] = 1
        return blocks.ravel()

    def _chosen_in(self, schedule: Schedule) -> Array:
        chosen = np.zeros(self._tables.costs.size, np.uint8)
        for part, plan in enumerate(schedule.steps):
            chosen[[part * self._tables.stride + step for step in plan]] = 1
        return chosen

    def _checked_point(self, chosen: Array) -> int:
        """The point with the chosen columns and all that they need, as a bit mask."""
        tables = self._tables
        starts, needed, _ = tables.needs
        chosen = chosen.reshape(-1, tables.stride)
        ones = np.zeros_like(chosen)
        ones[-1, list(self._instance.fixed_steps)] = 1
        for block, steps in enumerate(chosen):
            ones[needed[starts[block] : starts[block + 1]] // tables.stride] |= steps
        packed = np.packbits(ones[:, 1:-1], bitorder="little")
        point = int.from_bytes(packed.tobytes(), "little")
        if not is_feasible_point(self._instance, point):
            raise CrossCheckError("a plan of the local search fails its exact check")
        return point


def _rounded(cost: float) -> float:
    """The cost without the errors of rounding that a run's many additions leave."""
    return round(float(cost), 6)
