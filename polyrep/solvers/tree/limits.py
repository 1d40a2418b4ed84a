"""The limits that make a node of branch-and-cut, and their propagation.

The model's variables come in *blocks* of one for each step: the x of each part, any y, and last z.
A block's *count* at a step is the sum of its variables up to and including that step. A node
limits each variable and each count from both sides. In counts, a window is a difference constraint,
`X[t] - X[t - life] >= 1`, and a linking row says that `Z - X` never falls. So a limit on one count
passes to many others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.model import windows
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

# Indexed by [LOWER or UPPER, VARIABLE or COUNT, block, step]. At step 0, all entries are 0.
Limits = Array
LOWER = 0
UPPER = 1
VARIABLE = 0
COUNT = 1
Z = -1  # the block of the occasions

NO_STEP = -1


class Rules(NamedTuple):
    """What is known of all plans that the tree looks at.

    Attributes
    ----------
    before_window
        By block and step t: the latest step s with `count[t] - count[s] >= 1`, or `NO_STEP`.
    before_single
        By block and step t: the earliest step s with `count[t] - count[s] <= 1`, or `NO_STEP`.
    precedences
        Each row has two blocks, of which the first is at most the second at every step.
    due_after
        If each occasion replaces a part that is due at that very step: by part, its remaining life
        and its life. Otherwise it has no rows.
    """

    before_window: Array
    before_single: Array
    precedences: Array
    due_after: Array


def model_rules(instance: Instance) -> Rules:
    """The rules that hold for every schedule."""
    layout = layout_of(instance)
    before_window = np.full((layout.block_count, instance.horizon + 1), NO_STEP)
    for number, part in enumerate(instance.components):
        starts = before_window[number]
        for window in windows(part, instance.horizon):
            starts[window[-1]] = max(starts[window[-1]], window[0] - 1)
    before_window[Z] = before_window.max(axis=0)
    pairs = [(layout.number[row.lower], layout.number[row.upper]) for row in layout.precedences]
    return Rules(
        before_window=before_window,
        before_single=np.full_like(before_window, NO_STEP),
        precedences=np.array(pairs),
        due_after=np.zeros((0, 2), np.int64),
    )


def root_limits(instance: Instance, steps: Sequence[int]) -> Limits:
    """The limits that allow work at these steps, and demand occasions at the fixed ones."""
    limits = np.zeros((2, 2, layout_of(instance).block_count, instance.horizon + 1), np.int32)
    limits[UPPER, VARIABLE][:, np.array(steps, np.intp)] = 1
    limits[LOWER, VARIABLE, Z, np.array(instance.fixed_steps, np.intp)] = 1
    limits[UPPER, COUNT] = np.arange(instance.horizon + 1)
    return limits


def is_within(limits: Limits, wider: Limits) -> bool:
    return bool((limits[LOWER] >= wider[LOWER]).all() and (limits[UPPER] <= wider[UPPER]).all())


def free_variables(limits: Limits) -> int:
    """The number of the model's variables that are undecided."""
    return int(np.count_nonzero(limits[LOWER, VARIABLE] < limits[UPPER, VARIABLE]))


def is_undecided(limits: Limits) -> Array:
    """By kind, block and step: whether more than one value is left."""
    return np.asarray(limits[LOWER] < limits[UPPER])


def propagate(rules: Rules, limits: Limits) -> bool:
    """Tighten the limits in place until no rule adds anything. False if no plan is left."""
    return bool(_propagate(rules, limits))


@Kernel
def _propagate(rules: Rules, limits: Limits) -> int:
    width = _total_width(limits)
    while width >= 0:
        for block in range(limits.shape[2]):
            _sweep_block(rules, limits, block)
        for row in range(len(rules.precedences)):
            _sweep_precedence(limits, rules.precedences[row, 0], rules.precedences[row, 1])
        if len(rules.due_after):
            _close_steps_with_nothing_due(rules.due_after, limits)
        width_before = width
        width = _total_width(limits)
        if width == width_before:
            return 1
    return 0


def _total_width(limits: Limits) -> int:
    """The sum of the ranges, which any tightening lowers. It is -1 if some range is empty."""
    total = 0
    narrowest = 0
    for kind in range(2):
        for block in range(limits.shape[2]):
            for step in range(limits.shape[3]):
                width = limits[UPPER, kind, block, step] - limits[LOWER, kind, block, step]
                total += width
                narrowest = min(narrowest, width)
    return total if narrowest == 0 else -1


def _sweep_block(rules: Rules, limits: Limits, block: int) -> None:
    """One pass forwards and one backwards over a block's difference constraints."""
    forced = limits[LOWER, VARIABLE, block]
    allowed = limits[UPPER, VARIABLE, block]
    fewest = limits[LOWER, COUNT, block]
    most = limits[UPPER, COUNT, block]
    for step in range(1, len(most)):
        fewest[step] = max(fewest[step], fewest[step - 1] + forced[step])
        most[step] = min(most[step], most[step - 1] + allowed[step])
        before = rules.before_window[block, step]
        if before != NO_STEP:
            fewest[step] = max(fewest[step], fewest[before] + 1)
        before = rules.before_single[block, step]
        if before != NO_STEP:
            most[step] = min(most[step], most[before] + 1)
    for step in range(len(most) - 1, 0, -1):
        fewest[step - 1] = max(fewest[step - 1], fewest[step] - allowed[step])
        most[step - 1] = min(most[step - 1], most[step] - forced[step])
        before = rules.before_window[block, step]
        if before != NO_STEP:
            most[before] = min(most[before], most[step] - 1)
        before = rules.before_single[block, step]
        if before != NO_STEP:
            fewest[before] = max(fewest[before], fewest[step] - 1)
        forced[step] = max(forced[step], fewest[step] - most[step - 1])
        allowed[step] = min(allowed[step], most[step] - fewest[step - 1])


def _sweep_precedence(limits: Limits, lower: int, upper: int) -> None:
    """The upper block's count less the lower one's, their *lead*, never falls with time."""
    forced = limits[LOWER, VARIABLE]
    allowed = limits[UPPER, VARIABLE]
    fewest = limits[LOWER, COUNT]
    most = limits[UPPER, COUNT]
    horizon = limits.shape[3] - 1
    least_lead = 0
    for step in range(1, horizon + 1):
        forced[upper, step] = max(forced[upper, step], forced[lower, step])
        allowed[lower, step] = min(allowed[lower, step], allowed[upper, step])
        least_lead += max(0, forced[upper, step] - allowed[lower, step])
        least_lead = max(least_lead, fewest[upper, step] - most[lower, step])
        fewest[upper, step] = max(fewest[upper, step], fewest[lower, step] + least_lead)
        most[lower, step] = min(most[lower, step], most[upper, step] - least_lead)
    most_lead = horizon
    for step in range(horizon, 0, -1):
        most_lead = min(most_lead, most[upper, step] - fewest[lower, step])
        most[upper, step] = min(most[upper, step], most[lower, step] + most_lead)
        fewest[lower, step] = max(fewest[lower, step], fewest[upper, step] - most_lead)
        most_lead -= max(0, forced[upper, step] - allowed[lower, step])


def _close_steps_with_nothing_due(due_after: Array, limits: Limits) -> None:
    """A part is due one life after a replacement, or at the end of its remaining life."""
    allowed = limits[UPPER, VARIABLE]
    for step in range(1, limits.shape[3]):
        is_needed = False
        for part in range(len(due_after)):
            previous = step - due_after[part, 1]
            may_be_due = step == due_after[part, 0] or (
                previous > 0 and allowed[part, previous] > 0
            )
            if may_be_due and allowed[part, step] > 0:
                is_needed = True
        if not is_needed:
            for block in range(len(allowed)):
                allowed[block, step] = min(allowed[block, step], 0)
