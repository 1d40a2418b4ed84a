"""Exclusion inequalities: right side 2, for three or more parts (proofs/right-side-2.md).

Each part has a run of steps, in which it must be replaced. No one step with a z serves them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Self

from polyrep.cuts.families.idle import IDLE_CONDITION, AmongIdleParts
from polyrep.cuts.families.links import HYPOTHESIS
from polyrep.cuts.family import proved_family
from polyrep.cuts.member import LeftSide, listed, maximal_runs, run_text, runs_of, subsets
from polyrep.geometry.inequality import Inequality
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at


@dataclass(frozen=True)
class Exclusion(AmongIdleParts):
    """`runs` gives parts their first and last step. `excluded` gives a part to each shared step
    that lies in all kernels. At the `partly_shared` steps, some weight has moved from x to z
    (proofs/operations.md)."""

    runs: Mapping[int, tuple[int, int]]
    shared: Sequence[int]
    excluded: Mapping[int, int]
    partly_shared: Sequence[int] = ()

    @cached_property
    def steps(self) -> dict[int, range]:
        return {part: range(first, last + 1) for part, (first, last) in self.runs.items()}

    @cached_property
    def kernels(self) -> dict[int, range]:
        return {part: kernel(run, self.life(part)) for part, run in self.steps.items()}

    def inequality(self) -> Inequality:
        shared, unit = set(self.shared), len(self.runs) - 1
        left = [x_at(part, t) for part, run in self.steps.items() for t in run if t not in shared]
        left += [*map(z_at, shared), *(x_at(part, t) for t, part in self.excluded.items())]
        terms = dict.fromkeys(left, unit)
        for t in self.partly_shared:
            terms |= {z_at(t): unit - 1} | {x_at(part, t): 1 for part in self.runs}
        return Inequality(terms, 2 * unit)

    def parts(self) -> set[int]:
        return set(self.runs)

    def z_steps(self) -> set[int]:
        return {*self.shared, *self.partly_shared}

    def own_failed_conditions(self) -> Iterator[str]:
        yield from self._failures_of_form()
        private: dict[int, list[int]] = {part: [] for part in self.runs}
        for t in self.shared:
            missed = [i for i, own in self.kernels.items() if t not in own] or [self.excluded[t]]
            if len(self.runs) - len(missed) < 2:
                yield f"shared step {t} must serve at least two parts"
            if len(missed) == 1:
                private[missed[0]].append(t)
        shared = set(self.shared)
        for part, steps in private.items():
            if not steps:
                yield f"some shared step must serve all parts but part {part}"
            own, life = self.kernels[part], self.life(part)
            for t in sorted(set(self.steps[part]).difference(own, shared)):
                across = range(own.stop, t + life + 1) if t < own[0] else range(t - life, own[0])
                if not any(s in across for s in steps):
                    yield (
                        f"step {t} of part {part} must be within a life of a shared step across "
                        "its kernel that serves all other parts"
                    )

    def _failures_of_form(self) -> Iterator[str]:
        if len(self.runs) < 3:
            yield "there must be runs for at least three parts"
        for part, run in self.steps.items():
            yield from self.within_horizon(run)
            if not self.life(part) <= len(run) < 2 * self.life(part):
                yield f"the run of part {part} must be at least one life long, and less than two"
            if not all(t in run for t in self.shared):
                yield f"every shared step must lie in the run of part {part}"
        central = {t for t in self.shared if all(t in own for own in self.kernels.values())}
        if central != set(self.excluded) or not self.parts().issuperset(self.excluded.values()):
            yield "exactly the shared steps that lie in all kernels must exclude a part with a run"
        for t in self.partly_shared:
            if t in central or not all(t in own for own in self.kernels.values()):
                yield f"partly shared step {t} must lie in all kernels, and not be shared"

    def __str__(self) -> str:
        runs = (f"steps {run_text(run)} of part {part}" for part, run in self.steps.items())
        shared = (
            f"{t} (without part {self.excluded[t]})" if t in self.excluded else t
            for t in sorted(set(self.shared))
        )
        partly = f"; partly shared {listed(self.partly_shared)}" * bool(self.partly_shared)
        return f"{listed(runs)}; shared steps {listed(shared)}{partly}"

    @classmethod
    def candidates(cls, instance: Instance) -> Iterator[Self]:
        lives = dict(enumerate(instance.lives, 1))
        choices = {
            part: [run for length in range(life, 2 * life) for run in runs_of(instance, length)]
            for part, life in lives.items()
        }
        for parts in subsets([*lives], at_least=3):
            for runs in product(*(choices[part] for part in parts)):
                yield from cls._with_runs(instance, dict(zip(parts, runs, strict=True)))

    @classmethod
    def _with_runs(cls, instance: Instance, runs: dict[int, range]) -> Iterator[Self]:
        kernels = [kernel(run, instance.lives[part - 1]) for part, run in runs.items()]
        ends = {part: (run[0], run[-1]) for part, run in runs.items()}
        common = [t for t in instance.steps if all(t in run for run in runs.values())]
        usable = [t for t in common if sum(t in own for own in kernels) >= 2]
        central = [t for t in usable if all(t in own for own in kernels)]
        for shared in subsets(usable, at_least=len(runs)):
            excluding = [t for t in central if t in shared]
            for partly in subsets([t for t in central if t not in shared]):
                for parts in product(runs, repeat=len(excluding)):
                    excluded = dict(zip(excluding, parts, strict=True))
                    yield cls(instance, ends, shared, excluded, partly)

    @classmethod
    def readings(cls, left: LeftSide) -> Iterator[Self]:
        if len(left.z) < 3 or len(left.x) < 2:
            return
        paying = {t: [part for part, own in left.x.items() if t in own] for t in left.z}
        shared = [t for t, parts in paying.items() if len(parts) <= 1]
        excluded = {t: parts[0] for t, parts in paying.items() if len(parts) == 1}
        partly = [t for t, parts in paying.items() if len(parts) > 1]
        if len(shared) < 3 or (not partly and max(left.coefficients.values()) > 1):
            return
        # Parts without an x would all have one run, and only the shortest-lived a private step.
        others = sorted(left.lives.keys() - left.x.keys(), key=left.lives.__getitem__)
        for parts in dict.fromkeys([(*left.x,), (*left.x, *others[:1])]):
            runs = {part: max(maximal_runs(left.weights(part)), key=len) for part in sorted(parts)}
            ends = {part: (run[0], run[-1]) for part, run in runs.items()}
            yield cls(left.instance, ends, shared, excluded, partly)


def kernel(run: range, life: int) -> range:
    """The steps that lie in every window of the run."""
    return range(run.stop - life, run.start + life)


FAMILY = proved_family(
    "exclusion",
    Exclusion,
    parameters="a run for each of three or more parts, shared steps, the parts they exclude"
    ", and partly shared steps",
    conditions=(
        f"{HYPOTHESIS}; each shared step serves two parts or more; each part has a private step, "
        f"and one across the kernel from each of its unshared steps outside it; {IDLE_CONDITION}"
    ),
    source="proofs/right-side-2.md",
)
