"""0/1 points of the model, as bit masks of its columns."""

from collections.abc import Iterable
from functools import lru_cache

from polyrep.geometry.span import bits
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, has_side_constraints, layout_of
from polyrep.problem.model import Model
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants.final_lives import final_windows


def is_feasible_point(instance: Instance, point: int, changed: Iterable[int] | None = None) -> bool:
    """Feasibility of a 0/1 point. With `changed`, it was feasible before those columns flipped."""
    horizon = instance.horizon
    parts = instance.components
    occasions = point >> instance.variable_count - horizon
    closed, fixed = layout_of(instance).decided_steps
    if occasions & closed or fixed & ~occasions:
        return False
    if layout_of(instance).inner and not _is_in_order(instance, rows_of(instance, point)):
        return False
    rows = {len(parts)} if changed is None else {column // horizon for column in changed}
    for number in range(len(parts)) if max(rows, default=0) >= len(parts) else rows:
        part = parts[number]
        plan = point >> number * horizon & ((1 << horizon) - 1)
        digits = f"{plan:0{horizon}b}"
        if (
            plan & ~occasions
            or len(digits) - len(digits.rstrip("0")) >= part.remaining_life
            or (part.life <= horizon and "0" * part.life in digits)
            or (part.final_life > 1 and _ends_worn(part, plan, horizon))
        ):
            return False
    return not has_side_constraints(instance) or all(
        sum(value * (point & columns).bit_count() for value, columns in left.items()) >= rhs
        for left, rhs in _masked_rows(instance)
    )


@lru_cache(maxsize=4)
def _masked_rows(instance: Instance) -> list[tuple[dict[int, int], int]]:
    """Each side constraint's coefficients with the masks of their columns, and its right side."""
    model = Model(instance)
    rows = []
    for row in layout_of(instance).side_constraints:
        left: dict[int, int] = {}
        for column, value in model.sparse(row.inequality).items():
            left[value] = left.get(value, 0) | 1 << column
        rows.append((left, row.inequality.rhs))
    return rows


def _ends_worn(part: Component, plan: int, horizon: int) -> bool:
    return any(not plan >> window[0] - 1 for window in final_windows(part, horizon))


def _is_in_order(instance: Instance, rows: list[int]) -> bool:
    arcs = zip(rows, layout_of(instance).order.arcs, strict=True)
    return not any(lower & ~rows[upper] for lower, uppers in arcs for upper in uppers)


def steps_of(mask: int) -> list[int]:
    return [position + 1 for position in bits(mask)]


def mask_of(steps: Iterable[int]) -> int:
    return sum(1 << (step - 1) for step in steps)


def rows_of(instance: Instance, point: int) -> list[int]:
    """A 0/1 point as masks of steps: one for each block of the layout."""
    starts = range(0, instance.variable_count, instance.horizon)
    return [point >> start & ((1 << instance.horizon) - 1) for start in starts]


def point_of(rows: Iterable[int], occasions: int, horizon: int) -> int:
    """The inverse of `rows_of`."""
    return sum(mask << (row * horizon) for row, mask in enumerate([*rows, occasions]))


def schedule_at(instance: Instance, point: int) -> Schedule:
    """The schedule of a 0/1 point, given as the bit mask of the model's columns."""
    *rows, occasions = map(steps_of, rows_of(instance, point))
    count = len(instance.components)
    return Schedule(instance, rows[:count], occasions, rows[count:] or None)
