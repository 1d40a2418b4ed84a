"""Slow, obvious answers that the fast paths are tested against."""

from fractions import Fraction
from itertools import chain, combinations, product

import polyrep as pr


def subsets(items):
    items = list(items)
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def survives(part, steps, horizon):
    left = part.remaining_life
    for step in range(1, horizon + 1):
        left = part.life if step in steps else left - 1
        if left == 0:
            return False
    return True


def plans(part, occasions, horizon):
    return [steps for steps in subsets(occasions) if survives(part, steps, horizon)]


def schedules(instance):
    for occasions in subsets(instance.steps):
        choices = [plans(part, occasions, instance.horizon) for part in instance.components]
        for steps in product(*choices):
            yield pr.Schedule(instance, steps, occasions)


def optimum(instance):
    def cost(occasions):
        total = sum(map(instance.occasion_cost_at, occasions))
        for part in instance.components:
            options = plans(part, occasions, instance.horizon)
            total += min((sum(map(part.cost_at, p)) for p in options), default=float("inf"))
        return total

    return min(map(cost, subsets(instance.steps)))


def rank(rows):
    rows = [[Fraction(entry) for entry in row] for row in rows]
    count = 0
    while rows := [row for row in rows if any(row)]:
        pivot = rows.pop()
        at = next(column for column, entry in enumerate(pivot) if entry)
        rows = [
            [a - row[at] / pivot[at] * b for a, b in zip(row, pivot, strict=True)]
            if row[at]
            else row
            for row in rows
        ]
        count += 1
    return count


def dimension(instance, points):
    variables = pr.Model(instance).variables
    return rank([1, *(p.point.get(v, 0) for v in variables)] for p in points) - 1
