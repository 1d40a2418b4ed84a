"""Lists and counts an instance's feasible points, or only its minimal schedules.

A schedule is *minimal* if no other feasible point lies below it. A part's *plan* is the set of
steps at which it is replaced.

Sets are bit masks here. A set of steps has step 1 as bit 0, and a point has one bit for each column
of the model. A *block* is the columns of one variable over all steps, such as `x[2,*]`.

Without side constraints, the parts are independent once the occasions are chosen, and the listing
uses that. With them, `constrained_points` does the work.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial, reduce
from math import prod
from operator import or_

from polyrep.geometry.span import bits
from polyrep.oracle.constrained.program import program_of
from polyrep.polytope.constrained_points import count_points, listed_points, minimal_among
from polyrep.polytope.deadline_counts import count_by_deadlines, count_minimal_plans
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, has_side_constraints, layout_of
from polyrep.problem.model import windows
from polyrep.problem.points import is_feasible_point, mask_of, point_of, schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants import KEEP_DEADLINES, SideConstraints, supports
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

# With side constraints, the minimal schedules are counted by filtering at most so many points.
MAX_FILTERED = 200_000


@supports(*KEEP_DEADLINES, SideConstraints)
def minimal_schedules(instance: Instance) -> Iterator[Schedule]:
    """Stream the schedules from which no replacement and no occasion can be dropped.

    They are far fewer than the feasible points, and give the same hull (proofs/hull.md). With
    side constraints they are the feasible points with no other below them, and may not give it.

    Parameters
    ----------
    instance
        The instance whose polytope is meant.

    Returns
    -------
    iterator of Schedule
        Each minimal schedule once.

    Examples
    --------
    >>> sorted(schedule.steps for schedule in minimal_schedules(Instance(lives=[2], horizon=3)))
    [((1, 3),), ((2,),)]
    """
    if has_side_constraints(instance):
        points = _minimal_with_side_constraints(instance, Budget())
    else:
        points = minimal_masks(instance)
    return (schedule_at(instance, point) for point in points)


def count_within(instance: Instance, budget: Budget) -> int:
    """The number of feasible points, by a dynamic program over the parts' deadlines."""
    if has_side_constraints(instance):
        return count_points(program_of(instance), budget)
    return count_by_deadlines(instance, budget)


def count_minimal(instance: Instance, budget: Budget | None = None) -> int:
    """The number of minimal schedules. They are listed only if there are side constraints."""
    closed_steps = set(instance.closed_steps)
    unconstrained = prod(
        count_minimal_plans(part, instance.horizon, closed_steps) for part in instance.components
    )
    if not has_side_constraints(instance):
        return unconstrained
    budget = budget or Budget()
    to_filter = unconstrained if _are_packing_rows(instance) else count_within(instance, budget)
    if to_filter > MAX_FILTERED:
        raise LimitReached("size limit", f"minimal schedules are sought in {MAX_FILTERED:,} points")
    return sum(1 for _ in _minimal_with_side_constraints(instance, budget))


def all_masks(instance: Instance) -> Iterator[int]:
    """Every feasible point: each choice of occasions, and on those each choice of plans."""
    if has_side_constraints(instance):
        yield from listed_points(program_of(instance))
        return
    horizon = instance.horizon
    allowed_steps = _allowed_steps(instance)
    part_windows = [list(map(mask_of, windows(part, horizon))) for part in instance.components]
    # The occasions must meet every part's windows. A fixed step is a window of its own.
    occasion_windows = [window for of_part in part_windows for window in of_part]
    occasion_windows += [mask_of([step]) for step in instance.fixed_steps]
    if not all(window & allowed_steps for window in occasion_windows):
        return
    y_blocks = layout_of(instance).inner
    for occasions in _hitting_sets(allowed_steps, occasion_windows, horizon):
        choices = [partial(_hitting_sets, occasions, each, horizon) for each in part_windows]
        for plans in _lazy_product(choices):
            yield from _points_with(instance, plans, occasions, y_blocks, occasions)


def minimal_masks(instance: Instance, optional_blocks: int = 0) -> Iterator[int]:
    """The minimal schedules that the instance would have without its side constraints.

    Each has a minimal plan for every part, and besides only what these plans and the fixed steps
    force. The blocks y in `optional_blocks` take both values wherever they are not forced.
    """
    closed_steps = set(instance.closed_steps)
    fixed_steps = mask_of(instance.fixed_steps)
    allowed_steps = _allowed_steps(instance)
    choices = [
        partial(minimal_plans, part, instance.horizon, closed_steps) for part in instance.components
    ]
    for plans in _lazy_product(choices):
        yield from _points_with(instance, plans, fixed_steps, optional_blocks, allowed_steps)


def minimal_plans(part: Component, horizon: int, closed: Collection[int] = ()) -> Iterator[int]:
    """The part's plans from which no replacement can be dropped.

    In such a plan, each replacement comes after the deadline that the previous one was made for.
    Otherwise it could have met that deadline itself.
    """
    stack = [(0, 0, part.remaining_life)]
    while stack:
        plan, previous_deadline, deadline = stack.pop()
        if deadline >= horizon + part.final_life:
            yield plan
            continue
        for step in range(previous_deadline + 1, min(deadline, horizon) + 1):
            if step not in closed:
                stack.append((plan | 1 << (step - 1), deadline, step + part.life))


def _minimal_with_side_constraints(instance: Instance, budget: Budget) -> Iterator[int]:
    if not _are_packing_rows(instance):
        yield from minimal_among(all_masks(instance), budget)
        return
    # Lowering a point breaks no packing row, so no point becomes minimal that was not before.
    for point in minimal_masks(instance):
        budget.check()
        if is_feasible_point(instance, point):
            yield point


def _are_packing_rows(instance: Instance) -> bool:
    """Whether each side constraint is `a . v <= b` with a > 0, as `x[*,t] <= 2` is."""
    for row in layout_of(instance).side_constraints:
        if row.kind == "fixed":  # `minimal_masks` knows the fixed steps
            continue
        # A row is stored as `>=`, so those of this kind have negative coefficients.
        if any(value >= 0 for _, value in row.inequality.terms):
            return False
    return True


def _allowed_steps(instance: Instance) -> int:
    return mask_of(instance.steps) & ~mask_of(instance.closed_steps)


def _hitting_sets(steps: int, to_hit: list[int], horizon: int) -> Iterator[int]:
    """The subsets of `steps` that meet each of the windows `to_hit`, depth first.

    A step may be left out unless it is the last chance for a window that is still empty. So the
    search meets no dead end.
    """
    last_chance_for: dict[int, list[int]] = {}
    for window in to_hit:
        last_position = (window & steps).bit_length() - 1
        last_chance_for.setdefault(last_position, []).append(window)
    stack = [(0, 0)]
    while stack:
        position, chosen = stack.pop()
        if position == horizon:
            yield chosen
            continue
        if steps >> position & 1:
            stack.append((position + 1, chosen | 1 << position))
        if all(chosen & window for window in last_chance_for.get(position, ())):
            stack.append((position + 1, chosen))


def _points_with(
    instance: Instance, plans: list[int], occasions: int, optional_blocks: int, optional_steps: int
) -> Iterator[int]:
    """The points with exactly these plans, and at least these occasions.

    A y or z is 1 where that is forced. Besides, the blocks y in `optional_blocks` take both values
    at the `optional_steps`, with all that this forces in turn. Without dismounting, that leaves a
    single point.
    """
    horizon = instance.horizon
    layout = layout_of(instance)
    if not layout.inner:
        yield point_of(plans, reduce(or_, plans, occasions), horizon)
        return

    def choices_at(position: int) -> Iterator[int]:
        """The values of one step's columns, each as a point that is 0 at the other steps."""
        given = sum(1 << part for part, plan in enumerate(plans) if plan >> position & 1)
        if occasions >> position & 1:
            given |= 1 << (layout.block_count - 1)
        optional = optional_blocks if optional_steps >> position & 1 else 0
        for ones, _ in layout.order.choices(layout.order.closure(given), optional):
            yield sum(1 << (block * horizon + position) for block in bits(ones))

    for steps in _lazy_product([partial(choices_at, position) for position in range(horizon)]):
        yield sum(steps)


def _lazy_product(factors: Sequence[Callable[[], Iterator[int]]]) -> Iterator[list[int]]:
    """The Cartesian product of the streams that the `factors` give, each of which is run anew.

    `itertools.product` would list each factor first, and one part can have too many plans for that.
    """
    chosen: list[int] = []
    streams = [factors[0]()]  # one for each entry of `chosen`, and one for the next
    while streams:
        del chosen[len(streams) - 1 :]
        choice = next(streams[-1], None)
        if choice is None:
            streams.pop()
        elif len(streams) == len(factors):
            yield [*chosen, choice]
        else:
            chosen.append(choice)
            streams.append(factors[len(chosen)]())
