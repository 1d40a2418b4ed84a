"""Exclusion inequalities: right side 2, for three or more parts (proofs/right-side-2.md).

Each part has a run of steps, in which it must be replaced. No one step with a z serves them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Self

from polyrep.cuts.families.idle import IDLE_CONDITION, AmongIdleParts
from polyrep.cuts.families.links import HYPOTHESIS
from polyrep.cuts.family import proved_family
from polyrep.cuts.member import LeftSide, listed, maximal_runs, run_text, runs_of
from polyrep.geometry.inequality import Inequality
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at


@dataclass(frozen=True)
class Exclusion(AmongIdleParts):
    """`runs` gives parts their first and last step. `excluded` gives a part to each shared step
    that lies in all kernels."""

    runs: Mapping[int, tuple[int, int]]
    shared: Sequence[int]
    excluded: Mapping[int, int]

    @cached_property
    def steps(self) -> dict[int, range]:
        return {part: range(first, last + 1) for part, (first, last) in self.runs.items()}

    @cached_property
    def kernels(self) -> dict[int, range]:
        return {part: kernel(run, self.life(part)) for part, run in self.steps.items()}

    def inequality(self) -> Inequality:
        shared = self.z_steps()
        left = [x_at(part, t) for part, run in self.steps.items() for t in run if t not in shared]
        left += [*map(z_at, shared), *(x_at(part, t) for t, part in self.excluded.items())]
        return Inequality(dict.fromkeys(left, 1), 2)

    def parts(self) -> set[int]:
        return set(self.runs)

    def z_steps(self) -> set[int]:
        return set(self.shared)

    def own_failed_conditions(self) -> Iterator[str]:
        yield from self._failures_of_form()
        private: dict[int, list[int]] = {part: [] for part in self.runs}
        for t in self.shared:
            missed = [i for i, own in self.kernels.items() if t not in own] or [self.excluded[t]]
            if len(self.runs) - len(missed) < 2:
                yield f"shared step {t} must serve at least two parts"
            if len(missed) == 1:
                private[missed[0]].append(t)
        shared = self.z_steps()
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

    def __str__(self) -> str:
        runs = (f"steps {run_text(run)} of part {part}" for part, run in self.steps.items())
        shared = (
            f"{t} (without part {self.excluded[t]})" if t in self.excluded else t
            for t in sorted(self.z_steps())
        )
        return f"{listed(runs)}; shared steps {listed(shared)}"

    @classmethod
    def candidates(cls, instance: Instance) -> Iterator[Self]:
        lives = dict(enumerate(instance.lives, 1))
        choices = {
            part: [run for length in range(life, 2 * life) for run in runs_of(instance, length)]
            for part, life in lives.items()
        }
        for count in range(3, len(lives) + 1):
            for parts in combinations(lives, count):
                for runs in product(*(choices[part] for part in parts)):
                    yield from cls._with_runs(instance, dict(zip(parts, runs, strict=True)))

    @classmethod
    def _with_runs(cls, instance: Instance, runs: dict[int, range]) -> Iterator[Self]:
        kernels = [kernel(run, instance.lives[part - 1]) for part, run in runs.items()]
        ends = {part: (run[0], run[-1]) for part, run in runs.items()}
        common = [t for t in instance.steps if all(t in run for run in runs.values())]
        usable = [t for t in common if sum(t in own for own in kernels) >= 2]
        for size in range(len(runs), len(usable) + 1):
            for shared in combinations(usable, size):
                central = [t for t in shared if all(t in own for own in kernels)]
                for parts in product(runs, repeat=len(central)):
                    yield cls(instance, ends, shared, dict(zip(central, parts, strict=True)))

    @classmethod
    def readings(cls, left: LeftSide) -> Iterator[Self]:
        if left.z and len(left.active) >= 3:
            runs = {part: max(maximal_runs(left.weights(part)), key=len) for part in left.active}
            ends = {part: (run[0], run[-1]) for part, run in runs.items()}
            excluded = {t: part for part, own in left.x.items() for t in own if t in left.z}
            yield cls(left.instance, ends, [*left.z], excluded)


def kernel(run: range, life: int) -> range:
    """The steps that lie in every window of the run."""
    return range(run.stop - life, run.start + life)


FAMILY = proved_family(
    "exclusion",
    Exclusion,
    parameters="a run for each of three or more parts, shared steps, and the parts they exclude",
    conditions=(
        f"{HYPOTHESIS}; each shared step serves two parts or more; each part has a private step, "
        f"and one across the kernel from each of its unshared steps outside it; {IDLE_CONDITION}"
    ),
    source="proofs/right-side-2.md",
)
