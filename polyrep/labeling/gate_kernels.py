"""Kernels for labels that have just arrived at an occasion, with a staircase for each part.

Entry k of a staircase is what it costs, beyond the label's own cost, that the part lasts k more
steps; `never` if it cannot. A renewal at step t sets the entries `floors[t, i]` to `reaches[t, i]`.
No kernel calls another, so each also runs uncompiled, on integers of any length.
"""

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled


@compiled
def outlooks(
    states: Array,
    steps: Array,
    step: int,
    must_be_due: bool,
    lives: Array,
    reaches: Array,
    prices: Array,
    ahead: Array,
    scale: int,
    never: int,
    bounds: Array,
    labels: Array,
) -> int:
    """List the labels whose next occasion may be at `step`, and return their number.

    For each, `bounds[k, :, part]` has the part's bound if the label leaves its gate shut, its
    bound if the gate opens, and whether it lasts until `step` only at a cost.
    """
    count = 0
    for label, last in enumerate(steps):
        start, gap, is_allowed = 0, step - last, not must_be_due
        for life in lives:
            due = start + gap
            is_allowed = is_allowed or gap == life or states[label, due + 1] > states[label, due]
            start += life + 1
        if not is_allowed:
            continue
        start = 0
        for i in range(len(lives)):
            now, old, later = states[label, start], states[label, start + gap :], ahead[i]
            shut = never * scale
            for left in range(lives[i] + 1 - gap):
                shut = min(shut, old[left] * scale + later[left])
            renewed = (now + prices[last, i]) * scale + later[reaches[last, i] - gap]
            bounds[count, 0, i], bounds[count, 1, i] = shut, min(shut, renewed)
            bounds[count, 2, i] = old[0] > now
            start += lives[i] + 1
        labels[count] = label
        count += 1
    return count


@compiled
def choose(
    bounds: Array,
    labels: Array,
    bases: Array,
    steps: Array,
    patient_from: int,
    can_wait: Array,
    of_part: Array,
    fees: Array,
    needs: Array,
    parents: Array,
    count: int,
    ceiling: int,
    numbers: Array,
    opened: Array,
    scratch: Array,
) -> tuple[int, int]:
    """Append each label's sets of open gates whose bound is at most `ceiling`.

    They go to `opened`, and to the rows bound and label of `numbers`. Whenever those are full,
    the worse half goes and the ceiling falls. Returns the new count and ceiling.
    From the step `patient_from` on, a gate that `can_wait` opens only for a part that cannot.
    """
    gates = len(parents)
    shut, ajar, urgent = scratch[0], scratch[1], scratch[2]
    totals, choice = scratch[3], scratch[4]
    for row, label in enumerate(labels):
        # Each gate hangs under its last need alone. That tree's optimum bounds what is undecided.
        fee = fees[steps[label]]
        for gate in range(gates):
            shut[gate], ajar[gate], urgent[gate] = 0, fee[gate], steps[label] < patient_from
        for i in range(len(of_part)):
            shut[of_part[i]] += bounds[row, 0, i]
            ajar[of_part[i]] += bounds[row, 1, i]
            urgent[of_part[i]] += bounds[row, 2, i]
        for gate in range(gates - 1, 0, -1):
            for other in range(gate):
                urgent[other] += urgent[gate] > 0 and needs[gate, other]
            shut[parents[gate]] += shut[gate]
            ajar[parents[gate]] += min(shut[gate], ajar[gate])
        totals[0], choice[0], gate = bases[label] + ajar[0], 1, 0
        while gate >= 0:
            if totals[gate] <= ceiling and gate < gates - 1:
                gate += 1
                choice[gate] = 2
            elif totals[gate] <= ceiling:
                numbers[0, count], numbers[1, count] = totals[gate], label
                for other in range(gates):
                    opened[count, other] = choice[other]
                count += 1
            if count == len(opened):
                low, count = -1, 0
                while low < ceiling:
                    middle, below = (low + ceiling + 1) // 2, 0
                    for bound in numbers[0]:
                        below += bound <= middle
                    low, ceiling = (
                        (middle, ceiling) if 2 * below < len(opened) else (low, middle - 1)
                    )
                for k in range(len(opened)):
                    is_tie = numbers[0, k] == ceiling + 1 and 4 * count < len(opened)
                    if numbers[0, k] <= ceiling or is_tie:
                        numbers[0, count], numbers[1, count] = numbers[0, k], numbers[1, k]
                        for other in range(gates):
                            opened[count, other] = opened[k, other]
                        count += 1
            # Each gate is tried open, then shut. One that costs nothing is shut only if it must be.
            while gate > 0 and (choice[gate] == 0 or (choice[gate] == 1 and fee[gate] == 0)):
                gate -= 1
            if gate == 0:
                break
            is_idle = can_wait[gate] and not urgent[gate] and fee[gate] > 0
            can_open = choice[gate] == 2 and not is_idle
            for other in range(gate):
                can_open = can_open and (choice[other] == 1 or not needs[gate, other])
            choice[gate], totals[gate] = 1 if can_open else 0, totals[gate - 1]
            if choice[parents[gate]]:
                totals[gate] += (ajar if can_open else shut)[gate] - min(shut[gate], ajar[gate])
    return count, ceiling


@compiled
def advance(
    states: Array,
    labels: Array,
    opened: Array,
    steps: Array,
    step: int,
    lives: Array,
    floors: Array,
    reaches: Array,
    prices: Array,
    of_part: Array,
    never: int,
    new_states: Array,
    costs: Array,
) -> None:
    """Fill in the chosen children's staircases, and add their lowest entries to `costs`."""
    for child, label in enumerate(labels):
        start, last = 0, steps[label]
        gap = step - last
        for i in range(len(lives)):
            old, stairs = states[label, start + gap :], new_states[child, start:]
            for left in range(lives[i] + 1 - gap):
                stairs[left] = old[left]
            for left in range(lives[i] + 1 - gap, lives[i] + 1):
                stairs[left] = never
            floor, renewed = max(0, floors[last, i] - gap), states[label, start] + prices[last, i]
            if opened[child, of_part[i]] and renewed < never:
                for left in range(floor, reaches[last, i] + 1 - gap):
                    stairs[left] = min(stairs[left], renewed)
            lowest = min(stairs[0], stairs[floor])
            for left in range(lives[i]):
                stairs[left] -= lowest if stairs[left] < never else 0
            costs[child] += lowest
            start += lives[i] + 1


@compiled
def costs_to_go(
    prices: Array, endings: Array, lives: Array, is_once: bool, never: int, to_go: Array
) -> None:
    """Entry `[i, t]` is the least that part i pays from a replacement at step t on.

    `endings[i, d]` is the cost of ending with the deadline d, which is past the horizon.
    """
    parts, horizon = prices.shape
    for i in range(parts):
        for step in range(horizon, 0, -1):
            deadline = step + lives[i]
            best = endings[i, deadline] if deadline > horizon else never
            if deadline <= horizon or not is_once:
                for later in range(step + 1, min(deadline, horizon) + 1):
                    best = min(best, to_go[i, later])
            to_go[i, step] = prices[i, step - 1] + best


@compiled
def cheapest_next(
    to_go: Array, endings: Array, lives: Array, step: int, is_once: bool, ahead: Array
) -> None:
    """Entry `[i, k]` bounds part i's cost from `step` on, if it is due k steps later.

    `ahead[i, 0]` comes filled with the bound for a renewal at `step`.
    """
    horizon = to_go.shape[1] - 1
    for i in range(len(lives)):
        best = ahead[i, 0]
        for deadline in range(step, step + lives[i] + 1):
            if deadline > horizon:
                best = endings[i, deadline] if is_once else min(best, endings[i, deadline])
            elif deadline > step:
                best = min(best, to_go[i, deadline])
            ahead[i, deadline - step] = best
