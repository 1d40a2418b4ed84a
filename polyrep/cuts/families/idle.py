"""Idle parts: those that an inequality ignores, and that leave it a facet (proofs/growth.md)."""

from abc import abstractmethod
from collections.abc import Collection, Iterator

from polyrep.cuts.member import Member, listed, longest_run
from polyrep.problem.instance import Instance

IDLE_CONDITION = (
    "each further part lives as long as one of those named, "
    "or 2g + 2 steps if at most g steps in a row have a z"
)


def too_short(
    instance: Instance, named: Collection[int], z_steps: Collection[int]
) -> Iterator[str]:
    """Why adding the other parts to the `named` ones is not proved to keep a facet."""
    lives = instance.lives
    least = min(2 * longest_run(z_steps) + 2, *(lives[part - 1] for part in named))
    for part, life in enumerate(lives, 1):
        if life < least and part not in named:
            yield f"part {part}, which is idle, must have a life of at least {least}"


def adding(instance: Instance, named: Collection[int]) -> Iterator[str]:
    """The line of a derivation that adds the other parts, if there are any."""
    if idle := [part for part in range(1, len(instance.lives) + 1) if part not in named]:
        yield f"add the idle part{'s' * (len(idle) > 1)} {listed(idle)}"


class AmongIdleParts(Member):
    """A member whose theorem is for an instance of just the parts that it names."""

    @abstractmethod
    def own_failed_conditions(self) -> Iterator[str]: ...

    @abstractmethod
    def z_steps(self) -> Collection[int]: ...

    def failed_conditions(self) -> Iterator[str]:
        yield from self.own_failed_conditions()
        yield from too_short(self.instance, self.parts(), self.z_steps())

    def derivation(self) -> Iterator[str]:
        yield str(self)
        yield from adding(self.instance, self.parts())
