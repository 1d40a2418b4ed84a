"""The oracle for instances with dismounting: a dynamic program over deadlines.

At each step it tries every way to decide the y that have a price (proofs/dismounting.md).
"""

from collections.abc import Mapping

from polyrep.geometry.span import bits
from polyrep.labeling.ages import States, Trail, after_deciding, next_free_steps, undominated
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.plans import cheapest_plan
from polyrep.problem.points import mask_of, point_of
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_PRICED_DISMOUNTS = 12
MAX_STATES = 500_000


def best_nested_point(instance: Instance, objective: Mapping[int, int], budget: Budget) -> int:
    """A minimiser of a sparse objective over the columns, with every free column raised."""
    horizon, count = instance.horizon, len(instance.components)
    rows = [[0] * horizon for _ in range(2 * count + 1)]
    for column, value in objective.items():
        row, position = divmod(column, horizon)
        # A replacement that pays is made whenever the part is off, so its reward moves to y.
        rows[row + count * (row < count and value < 0)][position] += value
    prices = rows[:count]
    dismounted = _cheapest_dismounts(instance, prices, rows[count:-1], rows[-1], budget)
    chances = [[t for t, off in dismounted.items() if off >> i & 1] for i in range(count)]
    plans = []
    for part, row_prices, steps in zip(instance.components, prices, chances, strict=True):
        plan = cheapest_plan(part, row_prices, steps)
        assert plan is not None
        plans.append(mask_of({*plan.steps, *(t for t in steps if not row_prices[t - 1])}))
    return point_of([*plans, *map(mask_of, chances)], mask_of(dismounted), horizon)


def _cheapest_dismounts(
    instance: Instance,
    prices: list[list[int]],
    tolls: list[list[int]],
    fees: list[int],
    budget: Budget,
) -> dict[int, int]:
    """Each occasion of a cheapest schedule, in order, with the parts that are off."""
    nesting, parts = nesting_of(instance), instance.components
    priced = [
        sum(1 << i for i, toll in enumerate(at) if toll > 0) for at in zip(*tolls, strict=True)
    ]
    if max(map(int.bit_count, priced)) > MAX_PRICED_DISMOUNTS:
        raise LimitReached(
            "size limit", f"more than {MAX_PRICED_DISMOUNTS} parts have a price on y at one step"
        )
    caps = [
        next_free_steps(row, [fee > 0 or at & off for fee, at in zip(fees, priced, strict=True)])
        for row, off in zip(prices, nesting.taken_off, strict=True)
    ]
    start = tuple(min(p.remaining_life, cap[0]) for p, cap in zip(parts, caps, strict=True))
    states: States = {start: (0, None)}
    for step, fee, among, at_step in zip(
        instance.steps, fees, priced, zip(*prices, strict=True), strict=True
    ):
        renewed = tuple(min(step + p.life, cap[step]) for p, cap in zip(parts, caps, strict=True))
        if fee <= 0 and not among and not any(at_step):
            weight, trail = min(states.values(), key=lambda state: state[0])
            states = {renewed: (weight, Trail(step, trail, nesting.everything))}
            continue
        following = dict(states) if fee > 0 else {}
        for _, on in nesting.choices(0, among):
            budget.check()
            off = nesting.everything & ~on
            price = fee + sum(tolls[i][step - 1] for i in bits(off))
            held: States = {d: (w + price, Trail(step, t, off)) for d, (w, t) in states.items()}
            for i in bits(off):
                held = after_deciding(held, i, step, renewed[i], at_step[i])
            for due, state in held.items():
                if due not in following or state[0] <= following[due][0]:
                    following[due] = state
        states = undominated({due: state for due, state in following.items() if min(due) > step})
        if len(states) > MAX_STATES:
            raise LimitReached("size limit", f"the oracle needs more than {MAX_STATES:,} states")
    dismounted, trail = {}, min(states.values(), key=lambda state: state[0])[1]
    while trail:
        dismounted[trail.step], trail = trail.dismounted, trail.earlier
    return dict(sorted(dismounted.items()))
