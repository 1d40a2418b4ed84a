"""The least value of an objective on the polytope, by a dynamic program over the steps.

It tries the values of z, of y, and of each x that a side constraint has. Given them, each part is a
shortest path. A state holds each part's options, and what each unfinished row still needs.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from operator import le

from .polytope import Polytope
from .reading import Rejected, TooLarge

MAX_STATES = 20_000
MAX_TRIED = 12

# For one part: the cheapest plan so far for each deadline worth having, as (deadline, cost).
Options = tuple[tuple[int, int], ...]
Needs = tuple[int, ...]
State = tuple[tuple[Options, ...], Needs]
Pins = dict[int, int]  # the values of some blocks at one step


class Empty(Rejected):
    """No point is feasible."""


def minimum(polytope: Polytope, objective: dict[int, int], purpose: str = "minimising") -> int:
    """Raises `Empty` if there is none."""
    horizon = polytope.horizon
    parts = range(len(polytope.lives))
    start: State = tuple(((polytope.deadline(i, 0), 0),) for i in parts), ()
    states = {start: 0}
    for t, (pinned, settle) in enumerate(_rows_by_step(polytope), 1):
        *prices, fee = (objective.get(c, 0) for c in range(t - 1, polytope.size, horizon))
        report = partial(polytope.progress, f"{purpose}, step {t:,} of {horizon:,}")
        renewals = [(polytope.deadline(i, t), prices[i]) for i in parts]
        following: dict[State, int] = {}
        for values in product((0, 1), repeat=len(pinned)):
            pins = dict(zip(pinned, values, strict=True))
            choices = _choices(polytope, prices, fee, pins)
            for ((before, needs), paid), (toll, off) in product(states.items(), choices):
                report()
                if (left := settle(needs, pins)) is None:
                    continue
                after = [
                    _advance(before[i], t, renewals[i] if i in off else None, pins.get(i))
                    for i in parts
                ]
                if all(after):
                    total = paid + toll + sum(options[0][1] for options in after)
                    key = tuple(tuple((d, c - part[0][1]) for d, c in part) for part in after), left
                    following[key] = min(total, following.get(key, total))
                if len(following) > MAX_STATES:
                    raise TooLarge(f"{purpose} needs more than {MAX_STATES:,} states")
        if not (states := _undominated(following, report)):
            raise Empty("the polytope is empty")
    return min(states.values())


def _rows_by_step(
    polytope: Polytope,
) -> Iterator[tuple[list[int], Callable[[Needs, Pins], Needs | None]]]:
    """For each step: the blocks in side constraints, and how their values change the needs."""
    horizon = polytope.horizon
    rows = list(polytope.side_constraints.values())
    terms: list[dict[int, Pins]] = [{} for _ in range(horizon)]
    for k, row in enumerate(rows):
        for column, value in row.left.items() or [(0, 0)]:
            terms[column % horizon].setdefault(k, {})[column // horizon] = value
    # The least and the most that the steps to come can add to each row.
    least = [sum(min(value, 0) for value in row.left.values()) for row in rows]
    most = [sum(max(value, 0) for value in row.left.values()) for row in rows]

    def settle(
        here: dict[int, Pins], unfinished: list[int], old: Needs, pins: Pins
    ) -> Needs | None:
        needs = {k: rows[k].rhs for k in here} | dict(zip(unfinished, old, strict=True))
        for k, left in here.items():
            needs[k] -= sum(value * pins[block] for block, value in left.items())
            if needs[k] > most[k]:
                return None
        return tuple(max(needs[k], least[k]) for k in sorted(needs) if least[k] < most[k])

    unfinished: list[int] = []
    for here in terms:
        if len(pinned := sorted({block for left in here.values() for block in left})) > MAX_TRIED:
            raise TooLarge(f"the constraints have more than {MAX_TRIED} variables at one step")
        for k, left in here.items():
            least[k] -= sum(min(value, 0) for value in left.values())
            most[k] -= sum(max(value, 0) for value in left.values())
        yield pinned, partial(settle, here, unfinished)
        unfinished = [k for k in sorted({*unfinished, *here}) if least[k] < most[k]]


def _choices(
    polytope: Polytope, prices: list[int], fee: int, pins: Pins
) -> list[tuple[int, set[int]]]:
    """The ways to spend a step: what z and y cost, and the parts that can be replaced.

    To raise a z or a y that costs nothing and is not pinned is never worse than to leave it.
    """
    count = len(polytope.lives)
    z = pins.get(len(prices))
    tolls = prices[count:]
    priced = [i for i, toll in enumerate(tolls) if toll > 0]
    if len(priced) > MAX_TRIED:
        raise TooLarge(f"more than {MAX_TRIED} parts have a price on y at one step")
    choices = [(0, set[int]())] if (fee > 0 or z == 0) and not any(pins.values()) else []
    for stays_on in product((False, True), repeat=len(priced)) if z != 0 else ():
        on = {i for i, stays in zip(priced, stays_on, strict=True) if stays}
        on |= {i for i in range(len(tolls)) if pins.get(count + i) == 0}
        while blocked := {i for i, others in enumerate(polytope.requires) if others & on} - on:
            polytope.progress("following the requirements")
            on |= blocked
        if not any(pins.get(i) or pins.get(count + i) for i in on):
            off = set(range(count)) - on
            choices.append((fee + sum(toll for i, toll in enumerate(tolls) if i in off), off))
    return choices


def _advance(options: Options, t: int, renewal: tuple[int, int] | None, x: int | None) -> Options:
    """The options after step t, cheapest first. `renewal` is a new deadline and its price."""
    candidates = [(deadline, cost) for deadline, cost in options if deadline > t and x != 1]
    if renewal and x != 0:
        candidates.append((renewal[0], options[0][1] + renewal[1]))
    kept: list[tuple[int, int]] = []
    for deadline, cost in sorted(candidates, key=lambda option: (option[1], -option[0])):
        if not kept or deadline > kept[-1][0]:
            kept.append((deadline, cost))
    return tuple(kept)


def _undominated(states: dict[State, int], report: Callable[[], None]) -> dict[State, int]:
    """Drop a state if another needs no more, and can match its options at no higher cost."""

    def extra(ours: Options, theirs: Options) -> int:
        return max(next(c for d, c in ours if d >= due) - cost for due, cost in theirs)

    def dominates(other: State, state: State) -> bool:
        pairs = zip(other[0], state[0], strict=True)
        if any(a[-1][0] < b[-1][0] for a, b in pairs) or not all(map(le, other[1], state[1])):
            return False
        return sum(map(extra, other[0], state[0])) <= states[state] - states[other]

    kept: list[State] = []
    for state in sorted(states, key=lambda s: (states[s], -sum(d for p in s[0] for d, _ in p))):
        report()
        if not any(dominates(other, state) for other in kept[-100:]):
            kept.append(state)
    return {state: states[state] for state in kept}
