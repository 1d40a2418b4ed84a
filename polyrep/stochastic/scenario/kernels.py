"""Kernels for one scenario, in which each individual of each part has a known life.

`lives[i, r]` is the life of individual r in ticks; the one in service is r = 0, and individual
`lasts[i]` repeats for ever. A replacement costs the part's price, and its penalty too if it comes
at the very end of a life. proofs/scenarios.md has the rules that prune.
"""

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled
from polyrep.stochastic.scenario.plans import NEVER, most_gain, record_plan

# The columns of an option: one way for a part to have come this far.
GROUP, INDIVIDUAL, DEADLINE, PAID, BOUND = range(5)
# The columns of a level of the search.
FIRST, END, NEXT, STOP = range(4)
# The entries of the search's registers.
DEPTH, PLANS, NODES, DEEPEST = range(4)
FINISHED, PAUSED, FULL = range(3)


@compiled
def _ahead(shares: Array, to_go: Array, i: int, r: int, first: int, last: int, penalty: int) -> int:
    """A bound on what part i pays, but for its price, if r is put in between these two steps."""
    best = shares[i, last] + to_go[i, r, last] + penalty
    for step in range(first, last):
        best = min(best, shares[i, step] + to_go[i, r, step])
    return int(best)


@compiled
def _advance(
    options: Array,
    first: int,
    end: int,
    now: int,
    lives: Array,
    lasts: Array,
    prices: Array,
    penalties: Array,
    shares: Array,
    to_go: Array,
    ticks: int,
    renewals: Array,
    done: Array,
    bounds: Array,
) -> int:
    """Write the options after an occasion at `now` behind `end`, and return where they end.

    Group 2 i + x is part i, if x says whether it was replaced today. `done` is the least that a
    group has paid to outlive the horizon, and `bounds` the least that it can pay in all.
    """
    horizon, written, soonest = (shares.shape[1] - 1) * ticks, end, now // ticks + 1
    while first < end:
        group, stop = options[first, GROUP], first
        i = group >> 1
        while stop < end and options[stop, GROUP] == group:
            stop += 1
        low, high = options[first, INDIVIDUAL], min(options[stop - 1, INDIVIDUAL] + 1, lasts[i])
        for r in range(low, high + 1):
            renewals[r] = NEVER
        for k in range(first, stop):
            if options[k, DEADLINE] >= now:
                r, cost = min(options[k, INDIVIDUAL] + 1, lasts[i]), options[k, PAID] + prices[i]
                cost += penalties[i] if options[k, DEADLINE] == now else 0
                renewals[r] = min(renewals[r], cost)
                if now + lives[i, r] > horizon:
                    done[group] = min(done[group], cost)
        bounds[group] = done[group]
        for r in range(low, high + 1):
            following, is_last = min(r + 1, lasts[i]), False
            while not is_last:
                is_last = first == stop or options[first, INDIVIDUAL] != r
                if is_last:
                    deadline, cost = now + lives[i, r], renewals[r]
                else:
                    deadline, cost = options[first, DEADLINE], options[first, PAID]
                    cost = cost if cost < renewals[r] else NEVER
                    first += 1
                if now < deadline <= horizon and cost + prices[i] < done[group]:
                    step = deadline if ticks == 1 else (deadline + ticks - 1) // ticks
                    bound = (
                        cost
                        + prices[i]
                        + _ahead(shares, to_go, i, following, soonest, step, penalties[i])
                    )
                    options[written, GROUP], options[written, INDIVIDUAL] = group, r
                    options[written, DEADLINE], options[written, PAID] = deadline, cost
                    options[written, BOUND] = bound
                    bounds[group] = min(bounds[group], bound)
                    written += 1
    return written


@compiled
def _root(
    options: Array,
    lives: Array,
    lasts: Array,
    prices: Array,
    penalties: Array,
    starts: Array,
    shares: Array,
    to_go: Array,
    ticks: int,
    done: Array,
    bounds: Array,
) -> int:
    """Write today's options, as `_advance` does for a later occasion."""
    horizon, end = (shares.shape[1] - 1) * ticks, 0
    for group in range(len(done)):
        i, r = group >> 1, group & 1
        cost, deadline = starts[i, r], lives[i, r]
        bounds[group] = done[group] = cost if deadline > horizon else NEVER
        if cost < NEVER and deadline <= horizon:
            following, step = min(r + 1, lasts[i]), (deadline + ticks - 1) // ticks
            ahead = _ahead(shares, to_go, i, following, 1, step, penalties[i])
            row, bounds[group] = options[end], cost + prices[i] + ahead
            row[GROUP], row[INDIVIDUAL], row[DEADLINE] = group, r, deadline
            row[PAID], row[BOUND] = cost, bounds[group]
            end += 1
    return end


@compiled
def _keep_hopeful(
    options: Array, first: int, end: int, done: Array, caps: Array, horizon: int, reach: Array
) -> tuple[int, int]:
    """Drop options above their caps. Returns where the rest end, and how far all parts last."""
    kept, latest = first, horizon
    for group in range(len(done)):
        done[group] = done[group] if done[group] <= caps[group] else NEVER
        reach[group] = horizon if done[group] < NEVER else 0
    for k in range(first, end):
        if options[k, BOUND] <= caps[options[k, GROUP]]:
            for column in range(5):
                options[kept, column] = options[k, column]
            reach[options[k, GROUP]] = max(reach[options[k, GROUP]], options[k, DEADLINE])
            kept += 1
    for group in range(0, len(done), 2):
        latest = min(latest, max(reach[group], reach[group + 1]))
    return kept, latest


@compiled
def _list_turns(
    options: Array,
    first: int,
    end: int,
    now: int,
    latest: int,
    penalties: Array,
    turns: Array,
    start: int,
) -> int:
    """The next occasion comes at a deadline, or a tick before one that has a penalty."""
    stop = start
    for k in range(first, end):
        deadline, is_early = options[k, DEADLINE], penalties[options[k, GROUP] >> 1] > 0
        for time in range(max(now + 1, deadline - is_early), min(deadline, latest) + 1):
            seen = start
            while seen < stop and turns[seen, 0] != time:
                seen += 1
            turns[seen, 0], stop = time, max(stop, seen + 1)
    return stop


@compiled
def search(
    lives: Array,
    lasts: Array,
    prices: Array,
    penalties: Array,
    starts: Array,
    fee: int,
    unit: int,
    ticks: int,
    shares: Array,
    to_go: Array,
    options: Array,
    levels: Array,
    finished: Array,
    turns: Array,
    plans: Array,
    registers: Array,
    most_nodes: int,
) -> int:
    """Go depth first through the sequences of occasions, and collect the plans that gain.

    It starts if the depth in `registers` is -1, and otherwise goes on from where it paused.
    """
    groups, horizon = 2 * len(lasts), (shares.shape[1] - 1) * ticks
    bounds, caps = np.empty(groups, np.int64), np.empty(groups, np.int64)
    renewals = np.empty(lives.shape[1], np.int64)
    while registers[NODES] < most_nodes:
        parent = registers[DEPTH]
        depth, done = parent + 1, finished[parent + 1]
        if depth + 2 >= len(levels) or registers[PLANS] + 1 >= len(plans):
            return FULL
        if parent < 0:
            now = first = start = 0
            end = _root(
                options, lives, lasts, prices, penalties, starts, shares, to_go, ticks, done, bounds
            )
        else:
            level = levels[parent]
            if level[NEXT] == level[STOP]:
                registers[DEPTH] -= 1
                if parent == 0:
                    return FINISHED
                continue
            size = level[END] - level[FIRST]
            if level[END] + 6 * size > len(options) or level[STOP] + 4 * size > len(turns):
                return FULL
            now, first, start = turns[level[NEXT], 0], level[END], level[STOP]
            level[NEXT] += 1
            for group in range(groups):
                bounds[group] = done[group] = finished[parent, group]
            end = _advance(
                options, level[FIRST], first, now, lives, lasts, prices, penalties, shares, to_go,
                ticks, renewals, done, bounds,
            )  # fmt: skip
        registers[NODES] += 1
        if most_gain(depth * fee, done, plans, registers[PLANS], unit, caps) >= 0:
            registers[PLANS] = record_plan(depth * fee, done, plans, registers[PLANS])
            registers[DEEPEST] = max(registers[DEEPEST], depth)
        if most_gain(depth * fee, bounds, plans, registers[PLANS], unit, caps) < 0:
            if parent < 0:
                return FINISHED
            continue
        kept, latest = _keep_hopeful(options, first, end, done, caps, horizon, bounds)
        listed = _list_turns(options, first, kept, now, latest, penalties, turns, start)
        # The most promising goes first.
        stop = start
        for k in range(start, listed):
            time, promise, trial = turns[k, 0], 0, finished[depth + 1]
            if listed - start > 1:
                for group in range(groups):
                    bounds[group] = trial[group] = done[group]
                _advance(
                    options, first, kept, time, lives, lasts, prices, penalties, shares, to_go,
                    ticks, renewals, trial, bounds,
                )  # fmt: skip
                if most_gain((depth + 1) * fee, bounds, plans, registers[PLANS], unit, caps) < 0:
                    continue
                for group in range(0, groups, 2):
                    promise += min(bounds[group], bounds[group + 1])
            place = stop
            while place > start and turns[place - 1, 1] > promise:
                turns[place, 0], turns[place, 1] = turns[place - 1, 0], turns[place - 1, 1]
                place -= 1
            turns[place, 0], turns[place, 1] = time, promise
            stop += 1
        level = levels[depth]
        level[FIRST], level[END], level[NEXT], level[STOP] = first, kept, start, stop
        registers[DEPTH] = depth
    return PAUSED
