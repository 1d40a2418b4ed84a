"""Run inequalities: a run of steps of one part against windows of another (proofs/runs.md).

With one kernel and one window, they are all facets with right side 2 of two parts.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Self

from polyrep.cuts.families.gaps import Gaps, needed_windows
from polyrep.cuts.families.idle import IDLE_CONDITION, AmongIdleParts
from polyrep.cuts.families.links import HYPOTHESIS
from polyrep.cuts.family import proved_family
from polyrep.cuts.member import LeftSide, listed, run_text, subsets
from polyrep.geometry.inequality import Inequality
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at


@dataclass(frozen=True)
class Run(AmongIdleParts):
    """A run of `length` steps from `start` for `part`, and windows of `outer` by first step.

    At the `shared` steps one z stands for an x of each part. `head` and `tail` are as in `Gaps`.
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
    def gaps(self) -> Gaps:
        life = self.life(self.part)
        return Gaps(life, self.start, *divmod(self.length, life), self.head, self.tail)

    def window(self, start: int) -> range:
        return range(start, start + self.life(self.outer))

    def inequality(self) -> Inequality:
        windows = [self.window(start) for start in self.windows]
        return run_cut(self.part, self.gaps, self.outer, windows, self.shared)

    def parts(self) -> set[int]:
        return {self.part, self.outer}

    def z_steps(self) -> set[int]:
        return set(self.shared)

    def own_failed_conditions(self) -> Iterator[str]:
        yield from self._failures_of_form()
        gaps, shared = self.gaps, sorted(self.shared)
        for t in gaps.gap_steps():
            if not any(gaps.are_partners(s, t) or gaps.are_partners(t, s) for s in shared):
                yield f"gap step {t} must have a shared step for a partner"
        yield from self._failures_of_pairs()

    def _failures_of_form(self) -> Iterator[str]:
        gaps = self.gaps
        if self.part == self.outer:
            yield "the run and the windows must be of different parts"
        if gaps.kernels < 1 or not gaps.width:
            yield f"the length must exceed the life of part {self.part}, and be no multiple of it"
        if (self.head or self.tail) and gaps.kernels < 2:
            yield "a head or a tail needs a run of more than two lives"
        if min(self.head, self.tail) < 0 or self.head + self.tail > gaps.width:
            yield f"head and tail must be at least 0, and sum to at most {gaps.width}"
        if any(len(set(steps)) < len(steps) for steps in (self.windows, self.shared)):
            yield "no window and no shared step may be given twice"
        for steps in (gaps.steps, *map(self.window, self.windows)):
            yield from self.within_horizon(steps)
        for t in sorted(self.z_steps().difference(gaps.gap_steps())):
            yield f"shared step {t} must lie in a gap of the run"

    def _failures_of_pairs(self) -> Iterator[str]:
        """Sets of kernels and windows are bit masks, with the kernels in the low bits."""
        gaps, starts, life = self.gaps, sorted(self.windows), self.life(self.outer)
        bit = {start: 1 << place for place, start in enumerate(starts, gaps.kernels)}
        joined = set()
        for first, second in gaps.partner_pairs(sorted(self.shared)):
            needed = needed_windows(starts, life, first, second)
            if needed is None:
                yield f"the partners {first} and {second} must be tied by the windows"
                return
            between = (1 << gaps.gap(second)) - (1 << gaps.gap(first))
            joined.add(between + sum(bit[start] for start in needed))
        reached = 1
        while touching := [group for group in joined if group & reached]:
            joined.difference_update(touching)
            for group in touching:
                reached |= group
        if reached.bit_count() < gaps.kernels + len(starts):
            yield "the shared partners must connect all kernels and all windows"

    def __str__(self) -> str:
        gaps, windows = self.gaps, [run_text(self.window(start)) for start in sorted(self.windows)]
        doubled = f", twice at {listed([*gaps.early, *gaps.late])}" * bool(self.head or self.tail)
        return (
            f"steps {run_text(gaps.steps)} of part {self.part}{doubled}; "
            f"window{'s' * (len(windows) > 1)} {listed(windows)} of part {self.outer}; "
            f"shared steps {listed(sorted(self.shared))}"
        )

    @classmethod
    def candidates(cls, instance: Instance) -> Iterator[Self]:
        for (part, life), (outer, outer_life) in permutations(enumerate(instance.lives, 1), 2):
            for gaps in _all_gaps(life, instance.horizon):
                run = part, gaps.start, gaps.stop - gaps.start
                for shared in _sets_across(gaps):
                    for windows in _covers(shared[0], shared[-1], outer_life, instance.horizon):
                        yield cls(instance, *run, outer, windows, shared, gaps.head, gaps.tail)

    @classmethod
    def readings(cls, left: LeftSide) -> Iterator[Self]:
        for part, outer in permutations(left.x) if len(left.x) == 2 else ():
            weights, life = left.weights(part), left.lives[part]
            windows = _as_windows(left.weights(outer), left.lives[outer])
            first, length = min(weights), sum(weights.values())
            doubled = length - len(weights)
            for head in range(min(doubled, life) + 1) if windows else ():
                gaps = Gaps(life, first - head, *divmod(length, life), head, doubled - head)
                if gaps.weights() == weights:
                    run = part, gaps.start, length
                    yield cls(left.instance, *run, outer, windows, [*left.z], head, gaps.tail)


def run_cut(
    part: int, gaps: Gaps, outer: int, windows: Sequence[range], shared: Sequence[int]
) -> Inequality:
    """The run inequality. It is valid if the windows tie all shared partners."""
    own, other = gaps.weights(), Counter(t for window in windows for t in window)
    for t in shared:
        own[t] -= 1
        other[t] -= 1
    left = {x_at(part, t): weight for t, weight in own.items() if weight}
    left |= {x_at(outer, t): weight for t, weight in other.items() if weight}
    return Inequality(left | dict.fromkeys(map(z_at, shared), 1), gaps.kernels + len(windows))


def _all_gaps(life: int, horizon: int) -> Iterator[Gaps]:
    """Every run whose weights lie within the horizon."""
    for kernels in range(1, horizon // life + 1):
        for width in range(1, life):
            for head in range(width if kernels > 1 else 1):
                for tail in range(min(width, width - head + 1) if kernels > 1 else 1):
                    for start in range(1 - head, horizon + tail - kernels * life - width + 2):
                        yield Gaps(life, start, kernels, width, head, tail)


def _sets_across(gaps: Gaps) -> Iterator[tuple[int, ...]]:
    """The sets of gap steps that reach from the first gap to the last."""
    for chosen in subsets(gaps.gap_steps(), at_least=2):
        if gaps.gap(chosen[-1]) - gaps.gap(chosen[0]) == gaps.kernels:
            yield chosen


def _covers(first: int, last: int, life: int, horizon: int) -> Iterator[tuple[int, ...]]:
    """The sets of windows that cover the steps from `first` to `last`, and each meet them."""
    stop = min(last, horizon - life + 2)
    unfinished: list[tuple[int, ...]]
    unfinished = [(start,) for start in range(max(1, first - life + 2), min(first + 1, stop))]
    while unfinished:
        starts = unfinished.pop()
        if starts[-1] + life > last:
            yield starts
        unfinished += [
            (*starts, t) for t in range(starts[-1] + 1, min(starts[-1] + life + 1, stop))
        ]


def _as_windows(weights: dict[int, int], life: int) -> list[int]:
    """The starts of the distinct windows that sum to `weights`; none if there are no such."""
    starts: dict[int, bool] = {}
    for t in range(min(weights), max(weights) + 2):
        opening = weights.get(t, 0) - weights.get(t - 1, 0) + starts.get(t - life, False)
        if opening not in (0, 1):
            return []
        starts[t] = opening == 1
    return [t for t, opens in starts.items() if opens]


FAMILY = proved_family(
    "run",
    Run,
    parameters="a run of steps of one part, windows of another, and the steps that they share",
    conditions=(
        f"{HYPOTHESIS}; each gap step has a shared partner; shared partners are tied by the "
        f"windows, and connect all kernels and windows; {IDLE_CONDITION}"
    ),
    source="proofs/runs.md",
)
