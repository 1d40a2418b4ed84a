"""The replacement polytope: which points it has, and the least value of an objective on it."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from .reading import Progress, TooLarge, Unreadable, expect_keys, expect_set

MAX_VARIABLES = 30_000
MAX_STATES = 20_000
MAX_PRICED_DISMOUNTS = 12

# For one part: the cheapest plan so far for each deadline worth having, as (deadline, cost).
Options = tuple[tuple[int, int], ...]
State = tuple[Options, ...]


class Polytope:
    """The instance of a certificate.

    The columns are x part by part, then y if there is dismounting, then z. Each of these blocks
    has one column for each step. A point has one byte, 0 or 1, for each column.
    """

    def __init__(self, instance: Any, progress: Progress = lambda _: None) -> None:
        expect_keys(instance, "the instance", horizon=int, components=list)
        self.progress = progress
        self.horizon: int = instance["horizon"]
        components = instance["components"]
        if not components or self.horizon < 1:
            raise Unreadable("the instance needs at least one step and one part")
        self.has_dismounting = any(type(part) is dict and "requires" in part for part in components)
        letters, count = "xy" if self.has_dismounting else "x", len(components)
        self.size = (len(letters) * count + 1) * self.horizon
        if self.size > MAX_VARIABLES:
            raise TooLarge(f"the checker takes up to {MAX_VARIABLES:,} variables")
        further = {"requires": list} if self.has_dismounting else {}
        for i, part in enumerate(components, 1):
            expect_keys(part, f"part {i}", life=int, remaining_life=int, **further)
            if not 1 <= part["remaining_life"] <= part["life"]:
                raise Unreadable(f"part {i} needs 1 <= remaining_life <= life")
            expect_set(others := part.get("requires", []), int, f"'requires' of part {i}")
            if not all(1 <= j <= count and j != i for j in others):
                raise Unreadable(f"'requires' of part {i} must list other parts, counted from 1")
        self.lives: list[int] = [part["life"] for part in components]
        self.first: list[int] = [part["remaining_life"] for part in components]
        self.requires = [{j - 1 for j in part.get("requires", [])} for part in components]

        steps = range(1, self.horizon + 1)
        self.names = [f"{v}[{i + 1},{t}]" for v in letters for i in range(count) for t in steps]
        self.names += [f"z[{t}]" for t in steps]
        self.columns = {name: column for column, name in enumerate(self.names)}
        # Pairs of blocks (lower, upper): x <= y <= z, and y <= y for each requirement.
        z = len(letters) * count
        links = [(block, min(block + count, z)) for block in range(z)]
        links += [(count + i, count + j) for i, others in enumerate(self.requires) for j in others]
        self._links: list[list[tuple[int, int]]] = [[] for _ in range(z + 1)]
        for link in links:
            for block in link:
                self._links[block].append(link)

    def __str__(self) -> str:
        facts = [f"horizon {self.horizon}", f"lives {', '.join(map(str, self.lives))}"]
        if self.first != self.lives:
            facts.append(f"remaining lives {', '.join(map(str, self.first))}")
        facts.append("with dismounting" if self.has_dismounting else "no dismounting")
        for i, others in enumerate(self.requires, 1):
            if others:
                facts.append(f"part {i} requires {', '.join(str(j + 1) for j in sorted(others))}")
        return "; ".join(facts)

    def holds_around(self, point: bytearray, column: int) -> bool:
        """Whether the point satisfies all of the model's rows that have this column."""
        horizon = self.horizon
        block, t = divmod(column, horizon)
        if any(point[a * horizon + t] > point[b * horizon + t] for a, b in self._links[block]):
            return False
        if block >= len(self.lives) or point[column]:
            return True
        # The part must last from its replacement before this step to the next one, or to the end.
        start, end = column - t, column - t + horizon
        before = point.rfind(1, start, column)
        deadline = before + self.lives[block] if before >= 0 else start + self.first[block] - 1
        return deadline >= end or point.find(1, column, deadline + 1) >= 0

    def minimum(self, objective: dict[int, int], purpose: str = "minimising") -> int:
        """Try the values of z and y step by step. Given them, each part is a shortest path."""
        end = self.horizon + 1
        start: State = tuple(((min(first, end), 0),) for first in self.first)
        states = {start: 0}
        for t in range(1, end):
            *prices, fee = (objective.get(c, 0) for c in range(t - 1, self.size, self.horizon))
            choices, activity = self._choices(prices, fee), f"{purpose}, step {t:,} of {end - 1:,}"
            following: dict[State, int] = {}
            for state, paid in states.items():
                for fee, off in choices:
                    self.progress(activity)
                    parts = [
                        _advance(options, t, (min(t + life, end), prices[i]) if i in off else None)
                        for i, (options, life) in enumerate(zip(state, self.lives, strict=True))
                    ]
                    if all(parts):
                        total = paid + fee + sum(options[0][1] for options in parts)
                        key = tuple(tuple((d, c - part[0][1]) for d, c in part) for part in parts)
                        following[key] = min(total, following.get(key, total))
                if len(following) > MAX_STATES:
                    raise TooLarge(f"{purpose} needs more than {MAX_STATES:,} states")
            states = _undominated(following, partial(self.progress, activity))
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
            while blocked := {i for i, others in enumerate(self.requires) if others & on} - on:
                self.progress("following the requirements")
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


def _undominated(states: dict[State, int], report: Callable[[], None]) -> dict[State, int]:
    """Drop a state if another can match any choice of its options at no higher cost."""

    def extra(ours: Options, theirs: Options) -> int:
        return max(next(c for d, c in ours if d >= due) - cost for due, cost in theirs)

    def dominates(other: State, state: State) -> bool:
        if any(ours[-1][0] < theirs[-1][0] for ours, theirs in zip(other, state, strict=True)):
            return False
        return sum(map(extra, other, state)) <= states[state] - states[other]

    kept: list[State] = []
    for state in sorted(states, key=lambda s: (states[s], -sum(d for p in s for d, _ in p))):
        report()
        if not any(dominates(other, state) for other in kept[-100:]):
            kept.append(state)
    return {state: states[state] for state in kept}
