"""The replacement polytope: which points it has, and the least value of an objective on it."""

from typing import Any

from .reading import TooLarge, Unreadable, field

MAX_VARIABLES = 30_000
MAX_STATES = 20_000

# For one part: the cheapest plan so far for each deadline worth having, as (deadline, cost).
Options = tuple[tuple[int, int], ...]


class Polytope:
    """A point is a string of 0 and 1: x part by part, then z."""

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
        self.size = (len(components) + 1) * self.horizon
        if self.size > MAX_VARIABLES:
            raise TooLarge(f"the checker takes up to {MAX_VARIABLES:,} variables")
        steps = range(1, self.horizon + 1)
        names = [f"x[{i + 1},{t}]" for i in range(len(components)) for t in steps]
        self.columns = {name: c for c, name in enumerate(names + [f"z[{t}]" for t in steps])}

    def has(self, point: str) -> bool:
        occasions = int(point[-self.horizon :], 2)
        for i, (life, first) in enumerate(zip(self.lives, self.first, strict=True)):
            plan = point[i * self.horizon : (i + 1) * self.horizon]
            too_late = first <= self.horizon and "1" not in plan[:first]
            too_long = life <= self.horizon and "0" * life in plan
            if too_late or too_long or int(plan, 2) & ~occasions:
                return False
        return True

    def minimum(self, objective: dict[int, int]) -> int:
        """Try both values of each z[t] in turn. Given z, each part is a shortest path."""
        end = self.horizon + 1
        start: tuple[Options, ...] = tuple(((min(first, end), 0),) for first in self.first)
        states = {start: 0}
        for t in range(1, end):
            *prices, fee = (objective.get(c, 0) for c in range(t - 1, self.size, self.horizon))
            following: dict[tuple[Options, ...], int] = {}
            for state, paid in states.items():
                # To hold an occasion that costs nothing is never worse than to skip it.
                for held in (True, False) if fee > 0 else (True,):
                    parts = [
                        _advance(options, t, (min(t + life, end), price) if held else None)
                        for options, life, price in zip(state, self.lives, prices, strict=True)
                    ]
                    if all(parts):
                        total = paid + fee * held + sum(options[0][1] for options in parts)
                        key = tuple(tuple((d, c - part[0][1]) for d, c in part) for part in parts)
                        following[key] = min(total, following.get(key, total))
            if len(following) > MAX_STATES:
                raise TooLarge(f"validity needs more than {MAX_STATES:,} states")
            states = _undominated(following)
        return min(states.values())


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
