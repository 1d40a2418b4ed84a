"""The replacement polytope: which points it has, and the least value of an objective on it."""

from itertools import product
from typing import Any

from .reading import TooLarge, Unreadable, field

MAX_VARIABLES = 30_000
MAX_STATES = 20_000
MAX_PRICED_DISMOUNTS = 12

# For one part: the cheapest plan so far for each deadline worth having, as (deadline, cost).
Options = tuple[tuple[int, int], ...]


class Polytope:
    """A point is a string of 0 and 1: x part by part, then y if there is dismounting, then z."""

    def __init__(self, instance: dict[str, Any]) -> None:
        components = field(instance, "components", list)
        self.horizon = field(instance, "horizon", int)
        self.lives = [field(part, "life", int) for part in components]
        self.first = [field(part, "remaining_life", int) for part in components]
        sound = all(1 <= first <= life for first, life in zip(self.first, self.lives, strict=True))
        if not (components and sound and self.horizon >= 1):
            raise Unreadable(
                "the instance needs a horizon and parts with 1 <= remaining_life <= life"
            )
        parts = range(len(components))
        self.letters = "xy" if any("requires" in part for part in components) else "x"
        self.size = (len(self.letters) * len(parts) + 1) * self.horizon
        if self.size > MAX_VARIABLES:
            raise TooLarge(f"the checker takes up to {MAX_VARIABLES:,} variables")
        listed = [field(part, "requires", list) for part in components if "y" in self.letters]
        if not all(type(j) is int and j - 1 in parts for others in listed for j in others):
            raise Unreadable("requires must list parts by their number, counted from 1")
        self.requirements = [(i, j - 1) for i, others in enumerate(listed) for j in others]
        steps = range(1, self.horizon + 1)
        names = [f"{v}[{i + 1},{t}]" for v in self.letters for i in parts for t in steps]
        self.columns = {name: c for c, name in enumerate(names + [f"z[{t}]" for t in steps])}

    def has(self, point: str) -> bool:
        *rows, z = (point[c : c + self.horizon] for c in range(0, self.size, self.horizon))
        plans, off = rows[: len(self.lives)], rows[-len(self.lives) :]  # the same if there is no y
        for plan, life, first in zip(plans, self.lives, self.first, strict=True):
            too_late = first <= self.horizon and "1" not in plan[:first]
            if too_late or (life <= self.horizon and "0" * life in plan):
                return False
        pairs = [*zip(plans, off, strict=True), *((row, z) for row in off)]
        pairs += [(off[i], off[j]) for i, j in self.requirements]
        return not any(int(lower, 2) & ~int(upper, 2) for lower, upper in pairs)

    def minimum(self, objective: dict[int, int]) -> int:
        """Try the values of z and y step by step. Given them, each part is a shortest path."""
        end = self.horizon + 1
        start: tuple[Options, ...] = tuple(((min(first, end), 0),) for first in self.first)
        states = {start: 0}
        for t in range(1, end):
            *prices, fee = (objective.get(c, 0) for c in range(t - 1, self.size, self.horizon))
            choices = self._choices(prices, fee)
            following: dict[tuple[Options, ...], int] = {}
            for state, paid in states.items():
                for fee, off in choices:
                    parts = [
                        _advance(options, t, (min(t + life, end), prices[i]) if i in off else None)
                        for i, (options, life) in enumerate(zip(state, self.lives, strict=True))
                    ]
                    if all(parts):
                        total = paid + fee + sum(options[0][1] for options in parts)
                        key = tuple(tuple((d, c - part[0][1]) for d, c in part) for part in parts)
                        following[key] = min(total, following.get(key, total))
            if len(following) > MAX_STATES:
                raise TooLarge(f"validity needs more than {MAX_STATES:,} states")
            states = _undominated(following)
        return min(states.values())

    def _choices(self, prices: list[int], fee: int) -> list[tuple[int, set[int]]]:
        """The ways to spend a step: what z and y cost, and the parts that can be replaced.

        To raise a z or a y that costs nothing is never worse than to leave it.
        """
        tolls = prices[len(self.lives) :]
        priced = [i for i, toll in enumerate(tolls) if toll > 0]
        if len(priced) > MAX_PRICED_DISMOUNTS:
            raise TooLarge(f"more than {MAX_PRICED_DISMOUNTS} parts have a price on y at one step")
        choices = [(0, set[int]())] if fee > 0 else []
        for stays_on in product((False, True), repeat=len(priced)):
            on = {i for i, stays in zip(priced, stays_on, strict=True) if stays}
            while blocked := {i for i, j in self.requirements if j in on} - on:
                on |= blocked
            off = set(range(len(self.lives))) - on
            choices.append((fee + sum(toll for i, toll in enumerate(tolls) if i in off), off))
        return choices


def _advance(options: Options, t: int, renewal: tuple[int, int] | None) -> Options:
    """The options after step t, cheapest first. `renewal` is a new deadline and its price."""
    candidates = [(deadline, cost) for deadline, cost in options if deadline > t]
    if renewal:
        candidates.append((renewal[0], options[0][1] + renewal[1]))
    kept: list[tuple[int, int]] = []
    for deadline, cost in sorted(candidates, key=lambda option: (option[1], -option[0])):
        if not kept or deadline > kept[-1][0]:
            kept.append((deadline, cost))
    return tuple(kept)


def _undominated(states: dict[tuple[Options, ...], int]) -> dict[tuple[Options, ...], int]:
    """Drop a state if another can match any choice of its options at no higher cost."""

    def extra(ours: Options, theirs: Options) -> int:
        return max(next(c for d, c in ours if d >= due) - cost for due, cost in theirs)

    def beats(rival: tuple[Options, ...], state: tuple[Options, ...]) -> bool:
        if any(ours[-1][0] < theirs[-1][0] for ours, theirs in zip(rival, state, strict=True)):
            return False
        return sum(map(extra, rival, state)) <= states[state] - states[rival]

    kept: list[tuple[Options, ...]] = []
    for state in sorted(states, key=lambda s: (states[s], -sum(d for p in s for d, _ in p))):
        if not any(beats(rival, state) for rival in kept[-100:]):
            kept.append(state)
    return {state: states[state] for state in kept}
