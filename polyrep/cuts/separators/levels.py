"""Separators for model (1), put to work on its variants.

A variant's schedules are schedules of model (1) too, so that model's cuts are valid. With
dismounting, the parts that take a part j off also form such an instance, with `y[j,t]` as the
occasion (proofs/dismounting.md).
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from polyrep.cuts.separator import BuiltIn, Point
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.span import bits
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, layout_of, nesting_of
from polyrep.problem.model import x_at, y_at
from polyrep.problem.variants import VARIANTS

PlainSeparator = Callable[[Point], Iterable[Inequality]]


def on_each_level(separator: PlainSeparator) -> BuiltIn:
    return BuiltIn(partial(_cuts, separator), supports=VARIANTS)


def _cuts(separator: PlainSeparator, point: Point) -> Iterator[Inequality]:
    if not layout_of(point.instance).variants:
        yield from separator(point)
        return
    nesting = nesting_of(point.instance)
    for outer in [None, *nesting.required]:
        parts = list(bits(nesting.everything if outer is None else nesting.reached[outer]))
        for cut in separator(_level(point, parts, outer)):
            yield cut.renamed(partial(_in_the_whole, parts, outer))


def _level(point: Point, parts: list[int], outer: int | None) -> Point:
    chosen = (point.instance.components[i] for i in parts)
    plain = Instance(
        [Component(p.name, p.life, remaining_life=p.remaining_life) for p in chosen],
        horizon=point.instance.horizon,
    )
    occasions = point.z if outer is None else point.y[outer]
    level = Point(plain, np.vstack([point.x[parts], occasions]).ravel())
    level.budget = point.budget
    return level


def _in_the_whole(parts: list[int], outer: int | None, variable: Variable) -> Variable:
    if variable.letter == "x":
        return x_at(parts[variable.indices[0] - 1] + 1, variable.indices[1])
    return variable if outer is None else y_at(outer + 1, variable.indices[0])
