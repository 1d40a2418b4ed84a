"""An instance as parts behind gates. A gate is a cost that its parts share at one step.

Gate 0 is the occasion. Each part that others require is a gate too. Once it is known which
gates are open when, the parts are independent (proofs/dismounting.md).
"""

from collections.abc import Collection, Sequence
from functools import reduce
from itertools import pairwise
from operator import and_, or_

import numpy as np

from polyrep.geometry.span import bits
from polyrep.labeling.shares import SHARE_SCALE
from polyrep.problem.component import Component
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.plans import cheapest_plan
from polyrep.runtime.arrays import Array


class Gates:
    """The arrays that the kernels take. Lives are cut to the horizon plus 1.

    Part i needs the gate `of_part[i]`, and gate g each earlier gate h with `needs[g, h]`.
    `members[g]` are all the parts behind g. `fees` and `prices` have a row for each step from 0,
    and prices include any dismounting that no other part shares. Labels keep their number of
    occasions if `counts_occasions`, and deadlines past the horizon if `keeps_lives`.
    """

    def __init__(
        self,
        instance: Instance,
        weights: Weights,
        *,
        counts_occasions: bool = False,
        keeps_lives: bool = False,
        once_at_end: bool = False,
        steps: Collection[int] | None = None,
    ) -> None:
        self.horizon = horizon = instance.horizon
        self.counts_occasions, self.once_at_end = counts_occasions, once_at_end
        self.steps = frozenset(instance.steps if steps is None else steps)
        last_first = horizon if once_at_end else horizon + 1
        self.lives = np.array([min(life, horizon + 1) for life in instance.lives])
        self.firsts = np.array([min(left, last_first) for left in instance.remaining_lives])
        self.sizes = np.append(self.lives + 1, 1)
        self.starts = np.cumsum(self.sizes) - self.sizes

        self.per_count = sum(map(sum, weights.rows)) + 1  # more than any plan costs
        self.never = self.per_count * (horizon + 3 if counts_occasions else 4)
        largest = self.never * SHARE_SCALE * 4 * (len(self.lives) + horizon)
        self.number_type: type = np.int64 if largest < 2**63 else object
        self.state_type: type = np.int32 if self.never < 2**30 else self.number_type
        self._lay_gates(instance, weights)

        to_end = (horizon - np.arange(horizon + 1))[:, None]
        self.reaches = np.minimum(self.lives, to_end + (horizon + 1 if keeps_lives else 1))
        self.floors = np.where(once_at_end & (self.lives > to_end), to_end + 1, 0)
        # Work can move from any other step to the next one at no loss.
        barriers = {0}
        for row in weights.rows:
            barriers |= {t for t, (a, b) in enumerate(pairwise(row), 1) if a < b}
        if once_at_end:
            barriers |= {horizon - life for life in instance.lives}
        if keeps_lives:
            barriers.add(horizon)
        self.barriers = sorted(barriers)
        self.needs_no_deadline = barriers | {t for t in self.steps if t + 1 not in self.steps}
        self.needs_no_deadline.add(horizon + 1)

    def _lay_gates(self, instance: Instance, weights: Weights) -> None:
        count = len(self.lives)
        prices: Array = np.array(weights.parts, self.number_type)
        tolls: Array = np.array(weights.dismounts, self.number_type)
        # A gate is named by the shared parts that are off when it is open.
        names = [0] * count
        if instance.has_dismounting:
            nesting = nesting_of(instance)
            shared = sum(1 << j for j in nesting.required)
            names = [off & shared for off in nesting.taken_off]
            alone = list(bits(nesting.everything & ~shared))
            prices[alone] += tolls[alone]
        # What comes off for every part belongs to the occasion.
        always = reduce(and_, names)
        gates = sorted({always, *names}, key=lambda name: (name.bit_count(), name))
        self.fees: Array = np.zeros((self.horizon + 2, len(gates)), self.number_type)
        self.fees[1:-1, 0] = weights.occasions
        for j in bits(reduce(or_, names)):
            self.fees[1:-1, 0 if always >> j & 1 else gates.index(names[j])] += tolls[j]
        self.prices: Array = np.full((self.horizon + 1, count), self.never, self.state_type)
        self.prices[1:] = prices.T
        self.of_part = np.array([gates.index(name) for name in names])
        self.members = [[i for i in range(count) if not g & ~names[i]] for g in gates]
        self.needs = np.array([[h != g and not h & ~g for h in gates] for g in gates])
        # A gate's work can move to a later occasion alone if none of it needs a gate beside it.
        behind = (self.needs | np.eye(len(gates), dtype=bool)).T
        self.can_wait = np.array([not self.needs[own][:, ~own][:, 1:].any() for own in behind])
        self.parents = np.array([np.flatnonzero(row).max(initial=0) for row in self.needs])

    def plans(
        self, chances: Sequence[Sequence[int]], steps_left: Sequence[int] | None = None
    ) -> list[list[int]]:
        """Each part's cheapest plan among its `chances` that ends with so many steps left."""
        plans = []
        for i, (life, first) in enumerate(
            zip(self.lives.tolist(), self.firsts.tolist(), strict=True)
        ):
            left, steps = steps_left[i] if steps_left else 1, chances[i]
            if self.once_at_end:
                last = min(t for t in steps if t + life >= self.horizon + left)
                steps = [t for t in steps if t + life <= self.horizon or t == last]
            prices = [*self.prices[1:, i].tolist(), *[0] * (left - 1)]
            plan = cheapest_plan(Component("part", life, remaining_life=first), prices, steps)
            assert plan is not None
            plans.append(plan.steps)
        return plans
