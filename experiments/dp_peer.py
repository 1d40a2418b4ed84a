"""didppy on a dynamic program over the parts' deadlines, on one thread.

A state is the step of an occasion and the steps that each part has left. More life dominates less.
The dual bound lets each part go its own way, with the shortest life paying for the occasions.
"""

from math import inf
from typing import Any

import polyrep as pr
from experiments.mip_peers import Outcome
from polyrep.problem.costs import ScaledCosts


def didp(instance: pr.Instance, time_limit: float, solver: str = "CAASDy") -> Outcome:
    import didppy

    weights = ScaledCosts.of(instance)
    model = _Program(instance, weights).model
    found = getattr(didppy, solver)(model, time_limit=time_limit, quiet=True).search()
    cost = inf if found.cost is None else float(found.cost * weights.unit)
    bound = cost if found.is_optimal else float((found.best_bound or 0) * weights.unit)
    return Outcome(cost, bound, found.is_optimal, found.expanded)


class _Program:
    def __init__(self, instance: pr.Instance, weights: ScaledCosts) -> None:
        import didppy

        self.dp, self.model = didppy, didppy.Model()
        self.lives, self.end = instance.lives, instance.horizon + 1
        numbers = self.model.add_object_type(number=self.end + max(self.lives) + len(self.lives))
        self.step = self.model.add_element_var(numbers, target=0)
        self.lefts = [
            self.model.add_element_resource_var(numbers, target=left, less_is_better=False)
            for left in instance.remaining_lives
        ]
        self.model.add_base_case([self.step == self.end])
        prices, fees = [[0, *row, 0] for row in weights.parts], [0, *weights.occasions, 0]
        self.prices, self.fees = [*map(self._table, prices)], self._table(fees)
        payer = self.lives.index(min(self.lives))
        to_go = [
            self._table(_costs_to_go(life, row, fees if i == payer else [0] * len(fees)))
            for i, (life, row) in enumerate(zip(self.lives, prices, strict=True))
        ]
        self.model.add_dual_bound(
            sum(table[self.step, left] for table, left in zip(to_go, self.lefts, strict=True))
        )
        if weights.never_rise:
            self._replace_when_due()
        else:
            self._replace_freely(self.model.add_element_var(numbers, target=len(self.lives)))

    def _table(self, values: list) -> Any:
        return self.model.add_int_table(values)

    def _add(self, cost: Any, effects: list, preconditions: list) -> None:
        total = cost + self.dp.IntExpr.state_cost()
        self.model.add_transition(self.dp.Transition("move", total, preconditions, effects))

    def _replace_when_due(self) -> None:
        """Choose the next occasion, which is a deadline, and replace what cannot last until it."""
        for gap in range(1, min(*self.lives, self.end) + 1):
            cost, effects = self.fees[self.step + gap], [(self.step, self.step + gap)]
            is_deadline, allowed = self.step + gap == self.end, [self.step + gap <= self.end]
            for left, life, price in zip(self.lefts, self.lives, self.prices, strict=True):
                cost += (left < gap).if_then_else(price[self.step], 0)
                effects.append(
                    (left, (left < gap).if_then_else(self.dp.ElementExpr(life), left) - gap)
                )
                is_deadline |= (left <= gap) if life == gap else (left == gap)
                allowed.append((self.step > 0) | (left >= gap))
            self._add(cost, effects, [*allowed, is_deadline])

    def _replace_freely(self, turn: Any) -> None:
        """At an occasion, decide on one part after the other, and then choose the next occasion."""
        for i, (left, life, price) in enumerate(
            zip(self.lefts, self.lives, self.prices, strict=True)
        ):
            self._add(price[self.step], [(turn, i + 1), (left, life)], [turn == i])
            self._add(0, [(turn, i + 1)], [turn == i, left > 0])
        for gap in range(1, min(*self.lives, self.end) + 1):
            effects = [(turn, 0), (self.step, self.step + gap), *((r, r - gap) for r in self.lefts)]
            allowed = [turn == len(self.lives), self.step + gap <= self.end]
            self._add(self.fees[self.step + gap], effects, allowed + [r >= gap for r in self.lefts])


def _costs_to_go(life: int, prices: list[int], fees: list[int]) -> list[list[int]]:
    """Entry `[t][left]` is one part's least cost from an occasion at t, which is paid for."""
    end = len(prices) - 1
    renewed, table = [0] * (end + 1), [[0] * (life + 1) for _ in range(end + 1)]
    for t in reversed(range(end)):
        kept = [inf]
        for due in range(t + 1, t + life + 1):
            kept.append(min(kept[-1], fees[due] + renewed[due]) if due <= end else 0)
        renewed[t] = prices[t] + kept[life]
        table[t] = [min(cost, renewed[t]) for cost in kept]
    return table
