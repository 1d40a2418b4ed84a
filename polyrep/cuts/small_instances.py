"""The instances on which `Family.refute` looks for a counterexample, and their range in words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, permutations, product
from typing import Any, NamedTuple

from polyrep.problem.instance import Instance
from polyrep.runtime.errors import unknown

# Two typical side constraints: one replacement to a step, and no occasions at adjacent steps.
_SIDE_CONSTRAINTS = ("x[*,t] <= 1", "z[t] + z[t+1] <= 1")


class Variation(NamedTuple):
    """The forms in which one variant is tried: in words, and as instances made from a plain one."""

    words: str
    instances: Callable[[Instance], Iterable[Instance]]


def _with_part_changed(instance: Instance, number: int, **changes: Any) -> Instance:
    parts = list(instance.components)
    parts[number] = replace(parts[number], **changes)
    return replace(instance, components=tuple(parts))


def _with_closed_step(instance: Instance) -> Iterator[Instance]:
    for step in instance.steps:
        yield replace(instance, closed_steps=(step,))


def _with_fixed_step(instance: Instance) -> Iterator[Instance]:
    for step in instance.steps:
        yield replace(instance, fixed_steps=(step,))


def _with_final_life(instance: Instance) -> Iterator[Instance]:
    for number, life in enumerate(instance.lives):
        for final_life in range(2, life + 1):
            yield _with_part_changed(instance, number, final_life=final_life)


def _with_dismounting(instance: Instance) -> Iterator[Instance]:
    yield _with_part_changed(instance, 0, dismount_cost=1)
    for (number, _), (_, other) in permutations(enumerate(instance.components), 2):
        yield _with_part_changed(instance, number, requires=[other.name])


def _with_side_constraint(instance: Instance) -> Iterator[Instance]:
    for row in _SIDE_CONSTRAINTS:
        yield replace(instance, constraints=(row,))


def _made_cyclic(instance: Instance) -> Iterator[Instance]:
    if instance.starts_new:
        yield replace(instance, cyclic=True)


# By the names that users give to `Family.refute`.
VARIATIONS = {
    "closed steps": Variation("one closed step", _with_closed_step),
    "fixed steps": Variation("one fixed step", _with_fixed_step),
    "final lives": Variation("a final life for one part", _with_final_life),
    "dismounting": Variation("dismounting with at most one requirement", _with_dismounting),
    "side constraints": Variation(
        f"one of the rows {' and '.join(_SIDE_CONSTRAINTS)}", _with_side_constraint
    ),
    "cyclic plans": Variation("a cyclic plan", _made_cyclic),
}
_OTHER_NAMES = {"further rows": "side constraints"}  # programs may use it


def variant_names(variants: bool | str | Iterable[str]) -> tuple[str, ...]:
    """The names that a user asked for, each once. True stands for all."""
    if isinstance(variants, bool):
        return tuple(VARIATIONS) if variants else ()
    given = [variants] if isinstance(variants, str) else variants
    names = tuple(dict.fromkeys(_OTHER_NAMES.get(name, name) for name in given))
    for name in names:
        if name not in VARIATIONS:
            raise unknown("variant", name, VARIATIONS)
    return names


def small_instances(
    max_horizon: int, max_parts: int, worn: bool, variants: Sequence[str]
) -> Iterator[Instance]:
    """The instances of a range, by rising number of x and z. Some may have no schedule."""
    sizes = product(range(2, max_horizon + 1), range(1, max_parts + 1))
    for horizon, part_count in sorted(sizes, key=lambda size: size[0] * (size[1] + 1)):
        for lives in combinations_with_replacement(range(2, horizon + 1), part_count):
            for remaining_lives in _remaining_lives(lives, worn):
                plain = Instance(lives=lives, remaining_lives=remaining_lives, horizon=horizon)
                yield plain
                for name in variants:
                    yield from VARIATIONS[name].instances(plain)


def _remaining_lives(lives: tuple[int, ...], worn: bool) -> Iterable[tuple[int, ...]]:
    if not worn:
        return [lives]
    return product(*(range(life, 0, -1) for life in lives))


def range_text(max_horizon: int, max_parts: int, worn: bool, variants: Sequence[str]) -> str:
    """All of `small_instances`, in words."""
    parts = "parts of every remaining life" if worn else "new parts"
    changes = "".join(f"; also with {VARIATIONS[name].words}" for name in variants)
    return f"up to {max_parts} {parts}, horizons up to {max_horizon}{changes}"


def tried_text(count: int, last: Instance | None) -> str:
    """The first few of `small_instances`, in words."""
    if last is None:
        return "no instance"
    if count == 1:
        return f"only the smallest instance ({last})"
    return f"only the first {count:,} instances in order of size (the last: {last})"
