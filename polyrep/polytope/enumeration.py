"""The feasible points of an instance: streamed, counted, or only the minimal ones."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate
from math import prod
from operator import or_

from polyrep.geometry.span import bits
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.model import windows
from polyrep.problem.points import point_of, schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_COUNTING_STATES = 1_000_000
MAX_COUNTING_NESTED = 60


@supports(Dismounting)
def feasible_points(instance: Instance) -> Iterator[Schedule]:
    """Stream every 0/1 solution of model (1), occasions without a replacement included.

    >>> sum(1 for _ in feasible_points(Instance(lives=[3, 4], horizon=4)))
    387
    """
    return (schedule_at(instance, point) for point in all_masks(instance))


@supports(Dismounting)
def minimal_schedules(instance: Instance) -> Iterator[Schedule]:
    """Stream the schedules from which no replacement and no occasion can be dropped."""
    return (schedule_at(instance, point) for point in minimal_masks(instance))


def all_masks(instance: Instance) -> Iterator[int]:
    """Depth first over the columns, occasions first. No branch is a dead end."""
    horizon = instance.horizon
    # A column must be 1 if it is the last chance of a window that is still empty.
    part_windows = [
        [((1 << len(window)) - 1) << (window[0] - 1) for window in windows(part, horizon)]
        for part in instance.components
    ]
    occasion_windows = [window for masks in part_windows for window in masks]

    def subsets(allowed: int, needs: list[int]) -> Iterator[int]:
        last_chance: dict[int, list[int]] = {}
        for window in needs:
            last_chance.setdefault((window & allowed).bit_length() - 1, []).append(window)
        stack = [(0, 0)]
        while stack:
            position, chosen = stack.pop()
            if position == horizon:
                yield chosen
                continue
            if allowed >> position & 1:
                stack.append((position + 1, chosen | 1 << position))
            if all(chosen & window for window in last_chance.get(position, ())):
                stack.append((position + 1, chosen))

    for occasions in subsets((1 << horizon) - 1, occasion_windows):
        choices = [partial(subsets, occasions, needs) for needs in part_windows]
        for plans in _lazy_product(choices):
            yield from _with_dismounts(instance, plans, occasions, 0)


def _with_dismounts(
    instance: Instance, plans: list[int], occasions: int, optional: int
) -> Iterator[int]:
    """The points with these plans, and an occasion wherever a part is off.

    Any part may be off without need at `occasions`, and the parts `optional` at any step.
    """
    horizon = instance.horizon
    if not instance.has_dismounting:
        yield point_of(plans, occasions or reduce(or_, plans), horizon)
        return
    nesting, count = nesting_of(instance), len(plans)

    def columns(position: int) -> Iterator[int]:
        is_open = occasions >> position & 1
        replaced = sum((plan >> position & 1) << i for i, plan in enumerate(plans))
        among = nesting.everything if is_open else optional
        for off, _ in nesting.choices(nesting.closure(replaced), among):
            rows = [*(count + i for i in bits(off)), *[2 * count] * bool(off or is_open)]
            yield sum(1 << row * horizon + position for row in rows)

    replacements = point_of(plans, 0, horizon)
    steps = [partial(columns, position) for position in range(horizon)]
    yield from (replacements + sum(chosen) for chosen in _lazy_product(steps))


def minimal_plans(part: Component, horizon: int) -> Iterator[int]:
    """Masks of the part's plans in which each replacement comes after the deadline before last."""
    stack = [(0, 0, part.remaining_life)]
    while stack:
        plan, needed_after, deadline = stack.pop()
        if deadline > horizon:
            yield plan
            continue
        for step in range(needed_after + 1, deadline + 1):
            # A replacement that leaves the deadline where it was could be dropped.
            if step + part.life > deadline:
                stack.append((plan | 1 << (step - 1), deadline, step + part.life))


def minimal_masks(instance: Instance, optional: int = 0) -> Iterator[int]:
    """The parts in the mask `optional` may be dismounted at any step, without need."""
    choices = [partial(minimal_plans, part, instance.horizon) for part in instance.components]
    for plans in _lazy_product(choices):
        yield from _with_dismounts(instance, plans, 0, optional)


def _lazy_product(choices: Sequence[Callable[[], Iterator[int]]]) -> Iterator[list[int]]:
    """`itertools.product` would list each factor first, and one part can have too many plans."""
    chosen: list[int] = []
    open_choices = [choices[0]()]
    while open_choices:
        del chosen[len(open_choices) - 1 :]
        if (choice := next(open_choices[-1], None)) is None:
            open_choices.pop()
        elif len(open_choices) == len(choices):
            yield [*chosen, choice]
        else:
            chosen.append(choice)
            open_choices.append(choices[len(chosen)]())


def count_minimal(instance: Instance) -> int:
    """The number of minimal schedules, without listing them."""
    return prod(_count_minimal_plans(part, instance.horizon) for part in instance.components)


def _count_minimal_plans(part: Component, horizon: int) -> int:
    if part.remaining_life > horizon:
        return 1
    life = part.life
    # arrivals[s][k]: plans that replace at s, with the next replacement allowed from s + k + 1.
    arrivals = {
        step: Counter({part.remaining_life - step: 1}) for step in range(1, part.remaining_life + 1)
    }
    total = 0
    for step in range(1, horizon + 1):
        ways = arrivals.pop(step, Counter())
        if step + life > horizon:
            total += ways.total()
            continue
        for gap, count in enumerate(accumulate(ways[k] for k in range(life)), 1):
            arrivals.setdefault(step + gap, Counter())[life - gap] += count
    return total


@supports(Dismounting)
def count_feasible(instance: Instance, *, time_limit: float | None = None) -> int:
    """The number of feasible points, by a dynamic program over the parts' deadlines.

    >>> count_feasible(Instance(lives=[2, 3], horizon=8))
    19095
    """
    return count_within(instance, Budget(time_limit))


def count_within(instance: Instance, budget: Budget) -> int:
    never = instance.horizon + 1
    state_count = prod(min(life, never) for life in instance.lives if life < never)
    if state_count > MAX_COUNTING_STATES:
        raise LimitReached(
            "size limit", f"counting needs more than {MAX_COUNTING_STATES:,} vectors of deadlines"
        )
    nesting = nesting_of(instance) if instance.has_dismounting else None
    if nesting and len(instance.lives) > MAX_COUNTING_NESTED:
        raise LimitReached("size limit", f"counting takes {MAX_COUNTING_NESTED} nested parts")
    states = Counter({tuple(min(left, never) for left in instance.remaining_lives): 1})
    for step in instance.steps:
        # Within a step, a state also has the parts that its replacements have taken off.
        held = Counter({(due, 0): ways for due, ways in states.items()})
        for number, life in enumerate(instance.lives):
            budget.check(f"counting points: step {step} of {instance.horizon}")
            renewed = (min(step + life, never),)
            taken_off = nesting.taken_off[number] if nesting else 0
            following: Counter[tuple[tuple[int, ...], int]] = Counter()
            for (due, off), ways in held.items():
                following[due[:number] + renewed + due[number + 1 :], off | taken_off] += ways
                if due[number] > step:
                    following[due, off] += ways
            held = following
        states = Counter({due: ways for due, ways in states.items() if min(due) > step})
        for (due, off), ways in held.items():
            states[due] += ways * (
                nesting.count_choices(nesting.everything & ~off) if nesting else 1
            )
    return states.total()
