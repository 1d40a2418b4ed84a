"""The instances on which `Family.refute` looks for a counterexample, and their range in words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, permutations, product
from typing import Any, NamedTuple

from polyrep.problem.instance import Instance
from polyrep.runtime.errors import unknown

_ROWS = ("x[*,t] <= 1", "z[t] + z[t+1] <= 1")


class Change(NamedTuple):
    """The ways in which one variant is put on an instance."""

    words: str
    instances: Callable[[Instance], Iterable[Instance]]


def _with_part(instance: Instance, number: int, **changes: Any) -> Instance:
    parts = list(instance.components)
    parts[number] = replace(parts[number], **changes)
    return replace(instance, components=tuple(parts))


def _with_final_lives(instance: Instance) -> Iterator[Instance]:
    for number, life in enumerate(instance.lives):
        yield from (_with_part(instance, number, final_life=k) for k in range(2, life + 1))


def _with_dismounting(instance: Instance) -> Iterator[Instance]:
    yield _with_part(instance, 0, dismount_cost=1)
    for (number, _), (_, other) in permutations(enumerate(instance.components), 2):
        yield _with_part(instance, number, requires=[other.name])


CHANGES = {
    "closed steps": Change(
        "one closed step", lambda i: (replace(i, closed_steps=(t,)) for t in i.steps)
    ),
    "fixed steps": Change(
        "one fixed step", lambda i: (replace(i, fixed_steps=(t,)) for t in i.steps)
    ),
    "final lives": Change("a final life for one part", _with_final_lives),
    "dismounting": Change("dismounting with at most one requirement", _with_dismounting),
    "further rows": Change(
        f"one of the rows {' and '.join(_ROWS)}",
        lambda i: (replace(i, constraints=(row,)) for row in _ROWS),
    ),
}


def variant_names(variants: bool | str | Iterable[str]) -> tuple[str, ...]:
    """True stands for all."""
    if isinstance(variants, bool):
        return tuple(CHANGES) if variants else ()
    names = tuple(dict.fromkeys([variants] if isinstance(variants, str) else variants))
    for name in names:
        if name not in CHANGES:
            raise unknown("variant", name, CHANGES)
    return names


def small_instances(
    max_horizon: int, max_parts: int, worn: bool, variants: Sequence[str]
) -> Iterator[Instance]:
    """By rising number of x and z. Some may have no schedule."""
    sizes = [(t, n) for t in range(2, max_horizon + 1) for n in range(1, max_parts + 1)]
    for horizon, count in sorted(sizes, key=lambda size: size[0] * (size[1] + 1)):
        for lives in combinations_with_replacement(range(2, horizon + 1), count):
            for left in product(*(range(life, 0, -1) for life in lives)) if worn else [lives]:
                yield (plain := Instance(lives=lives, remaining_lives=left, horizon=horizon))
                for name in variants:
                    yield from CHANGES[name].instances(plain)


def range_text(max_horizon: int, max_parts: int, worn: bool, variants: Sequence[str]) -> str:
    parts = "parts of every remaining life" if worn else "new parts"
    changes = "".join(f"; also with {CHANGES[name].words}" for name in variants)
    return f"up to {max_parts} {parts}, horizons up to {max_horizon}{changes}"
