"""Run inequalities: a run of steps of one part against windows of another (proofs/runs.md).

One part needs p replacements in the run, and the other needs one in each of m windows. A run
inequality adds these bounds, but at its shared steps it counts one z in place of an x of each part.
`holes.py` explains the terms of its conditions. With p = m = 1, the run inequalities are all facets
with right side 2 of two parts.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Self

from polyrep.cuts.families.holes import Holes, needed_windows
from polyrep.cuts.families.idle import IDLE_CONDITION, AmongIdleParts, too_short_for_right_side_two
from polyrep.cuts.families.links import HYPOTHESIS
from polyrep.cuts.family import proved_family
from polyrep.cuts.member import LeftSide, listed, run_text, subsets
from polyrep.geometry.inequality import Inequality
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at


@dataclass(frozen=True)
class Run(AmongIdleParts):
    """A run of `length` steps from `start` for `part`, and windows of `outer` by first step.

    At the `shared` steps one z stands for an x of each part. `head` and `tail` are as in `Holes`.
    """

    part: int
    start: int
    length: int
    outer: int
    windows: Sequence[int]
    shared: Sequence[int]
    head: int = 0
    tail: int = 0

    @cached_property
    def holes(self) -> Holes:
        life = self.life(self.part)
        return Holes(life, self.start, *divmod(self.length, life), self.head, self.tail)

    def window(self, start: int) -> range:
        return range(start, start + self.life(self.outer))

    def inequality(self) -> Inequality:
        windows = [self.window(start) for start in self.windows]
        return run_cut(self.part, self.holes, self.outer, windows, self.shared)

    def parts(self) -> set[int]:
        return {self.part, self.outer}

    def z_steps(self) -> set[int]:
        return set(self.shared)

    def own_failed_conditions(self) -> Iterator[str]:
        yield from self._failures_of_form()
        holes = self.holes
        shared = sorted(self.shared)
        for t in holes.hole_steps():
            if not any(holes.are_partners(s, t) or holes.are_partners(t, s) for s in shared):
                yield f"hole step {t} must have a shared step for a partner"
        yield from self._failures_of_pairs()

    def idle_failures(self) -> Iterator[str]:
        if self.holes.kernels + len(self.windows) > 2:
            return super().idle_failures()
        return too_short_for_right_side_two(
            self.instance, self.parts(), self.z_steps(), self.holes.are_partners
        )

    def _failures_of_form(self) -> Iterator[str]:
        """Why the parameters do not describe a run with holes, windows and shared hole steps."""
        holes = self.holes
        if self.part == self.outer:
            yield "the run and the windows must be of different parts"
        if holes.kernels < 1 or not holes.width:
            yield f"the length must exceed the life of part {self.part}, and be no multiple of it"
        if (self.head or self.tail) and holes.kernels < 2:
            yield "a head or a tail needs a run of more than two lives"
        if min(self.head, self.tail) < 0 or self.head + self.tail > holes.width:
            yield f"head and tail must be at least 0, and sum to at most {holes.width}"
        if any(len(set(steps)) < len(steps) for steps in (self.windows, self.shared)):
            yield "no window and no shared step may be given twice"
        for steps in (holes.steps, *map(self.window, self.windows)):
            yield from self.within_horizon(steps)
        for t in sorted(self.z_steps().difference(holes.hole_steps())):
            yield f"shared step {t} must lie in a hole of the run"

    def _failures_of_pairs(self) -> Iterator[str]:
        """The conditions that shared partners are coupled, and connect all kernels and windows."""
        holes = self.holes
        starts = sorted(self.windows)
        life = self.life(self.outer)
        # A set of kernels and windows is a bit mask, with the kernels in the low bits.
        window_bit = {start: 1 << place for place, start in enumerate(starts, holes.kernels)}
        groups = set()
        for first, second in holes.partner_pairs(sorted(self.shared)):
            needed = needed_windows(starts, life, first, second)
            if needed is None:
                yield f"the partners {first} and {second} must be coupled by the windows"
                return
            kernels_between = (1 << holes.hole(second)) - (1 << holes.hole(first))
            groups.add(kernels_between + sum(window_bit[start] for start in needed))
        if _connected_to_lowest_bit(groups).bit_count() < holes.kernels + len(starts):
            yield "the shared partners must connect all kernels and all windows"

    def __str__(self) -> str:
        holes = self.holes
        run = f"steps {run_text(holes.steps)} of part {self.part}"
        if self.head or self.tail:
            run += f", twice at {listed([*holes.early, *holes.late])}"
        windows = [run_text(self.window(start)) for start in sorted(self.windows)]
        noun = "windows" if len(windows) > 1 else "window"
        return (
            f"{run}; {noun} {listed(windows)} of part {self.outer}; "
            f"shared steps {listed(sorted(self.shared))}"
        )

    @classmethod
    def candidates(cls, instance: Instance) -> Iterator[Self]:
        for (part, life), (outer, outer_life) in permutations(enumerate(instance.lives, 1), 2):
            for holes in _all_holes(life, instance.horizon):
                for shared in _sets_across(holes):
                    for windows in _covers(shared[0], shared[-1], outer_life, instance.horizon):
                        yield cls._on_holes(instance, part, holes, outer, windows, shared)

    @classmethod
    def readings(cls, left: LeftSide) -> Iterator[Self]:
        if len(left.x) != 2:
            return
        for part, outer in permutations(left.x):
            windows = _as_windows(left.weights(outer), left.lives[outer])
            if windows:
                for holes in _holes_with_weights(left.weights(part), left.lives[part]):
                    yield cls._on_holes(left.instance, part, holes, outer, windows, list(left.z))

    @classmethod
    def _on_holes(
        cls,
        instance: Instance,
        part: int,
        holes: Holes,
        outer: int,
        windows: Sequence[int],
        shared: Sequence[int],
    ) -> Self:
        length = holes.stop - holes.start
        return cls(
            instance, part, holes.start, length, outer, windows, shared, holes.head, holes.tail
        )


def run_cut(
    part: int, holes: Holes, outer: int, windows: Sequence[range], shared: Sequence[int]
) -> Inequality:
    """The run inequality. It is valid if the windows couple all shared partners."""
    own = holes.weights()
    other = Counter(t for window in windows for t in window)
    for t in shared:
        own[t] -= 1
        other[t] -= 1
    left = {x_at(part, t): weight for t, weight in own.items() if weight}
    left |= {x_at(outer, t): weight for t, weight in other.items() if weight}
    return Inequality(left | dict.fromkeys(map(z_at, shared), 1), holes.kernels + len(windows))


def _connected_to_lowest_bit(groups: set[int]) -> int:
    """The bits that a chain of overlapping bit masks connects with the lowest bit."""
    reached = 1
    unused = set(groups)
    while touching := [group for group in unused if group & reached]:
        unused.difference_update(touching)
        for group in touching:
            reached |= group
    return reached


def _holes_with_weights(weights: dict[int, int], life: int) -> Iterator[Holes]:
    """The runs that have these weights. Passing weight on keeps the sum, which is the length."""
    length = sum(weights.values())
    kernels, width = divmod(length, life)
    passed_on = length - len(weights)
    for head in range(min(passed_on, life) + 1):
        holes = Holes(life, min(weights) - head, kernels, width, head, passed_on - head)
        if holes.weights() == weights:
            yield holes


def _all_holes(life: int, horizon: int) -> Iterator[Holes]:
    """Every run whose weights lie within the horizon."""
    for kernels in range(1, horizon // life + 1):
        for width in range(1, life):
            length = kernels * life + width
            for head, tail in _heads_and_tails(kernels, width):
                for start in range(1 - head, horizon + tail - length + 2):
                    yield Holes(life, start, kernels, width, head, tail)


def _heads_and_tails(kernels: int, width: int) -> Iterator[tuple[int, int]]:
    """Those that leave some weight in the first hole and in the last."""
    if kernels == 1:
        yield 0, 0
        return
    for head in range(width):
        for tail in range(min(width, width - head + 1)):
            yield head, tail


def _sets_across(holes: Holes) -> Iterator[tuple[int, ...]]:
    """The sets of hole steps that reach from the first hole to the last."""
    for chosen in subsets(holes.hole_steps(), at_least=2):
        if holes.hole(chosen[-1]) - holes.hole(chosen[0]) == holes.kernels:
            yield chosen


def _covers(first: int, last: int, life: int, horizon: int) -> Iterator[tuple[int, ...]]:
    """The sets of windows that cover the steps from `first` to `last`, and each meet them."""
    stop = min(last, horizon - life + 2)  # no window starts here or later
    first_starts = range(max(1, first - life + 2), min(first + 1, stop))
    unfinished: list[tuple[int, ...]] = [(start,) for start in first_starts]
    while unfinished:
        starts = unfinished.pop()
        uncovered = starts[-1] + life
        if uncovered > last:
            yield starts
        for start in range(starts[-1] + 1, min(uncovered + 1, stop)):
            unfinished.append((*starts, start))


def _as_windows(weights: dict[int, int], life: int) -> list[int]:
    """The starts of the distinct windows that sum to `weights`; none if there are no such."""
    starts: set[int] = set()
    for t in range(min(weights), max(weights) + 2):
        # From one step to the next, the sum gains the windows that start and loses those that end.
        starting = weights.get(t, 0) - weights.get(t - 1, 0)
        if t - life in starts:
            starting += 1
        if starting not in (0, 1):
            return []
        if starting:
            starts.add(t)
    return sorted(starts)


FAMILY = proved_family(
    "run",
    Run,
    parameters="a run of steps of one part, windows of another, and the steps that they share",
    conditions=(
        f"{HYPOTHESIS}; each hole step has a shared partner; shared partners are coupled by the "
        f"windows, and connect all kernels and windows; {IDLE_CONDITION}"
    ),
    source="proofs/runs.md",
)
