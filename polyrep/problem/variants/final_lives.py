"""Life that must be left at the horizon. It is one more window, at the end."""

from polyrep.problem.component import Component
from polyrep.problem.variants.variant import Problem, Variant
from polyrep.runtime.errors import InputError


class FinalLives(Variant):
    """A last state counts only if each deadline is at least `horizon + final_life`."""

    name = "final lives"
    keys = ("final_life",)

    def __init__(self, instance: Problem, formulation: str) -> None:
        super().__init__(instance, formulation)
        for part in instance.components:
            if part.final_life > part.life:
                raise InputError(
                    f"component {part.name!r}: no part reaches the final_life {part.final_life}, "
                    f"as even one that is new at the last step has {part.life} left"
                )

    @staticmethod
    def occurs_in(instance: Problem) -> bool:
        return any(part.final_life > 1 for part in instance.components)

    def __str__(self) -> str:
        lives = [part.final_life for part in self.instance.components]
        if len(set(lives)) == 1:
            return f"final life {lives[0]}"
        return self.name if len(lives) > 12 else f"{self.name} {', '.join(map(str, lives))}"


def final_windows(part: Component, horizon: int) -> list[range]:
    """The steps that must hold the last replacement, if that asks more than the other windows.

    >>> final_windows(Component("seal", 4, final_life=3), horizon=9)
    [range(8, 10)]
    """
    end = horizon + part.final_life
    start = max(1, end - part.life)
    is_implied = part.final_life == 1 or (start == 1 and part.remaining_life <= horizon)
    return [] if is_implied or part.remaining_life >= end else [range(start, horizon + 1)]
