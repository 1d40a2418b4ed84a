"""Separators for model (1), put to work on its variants.

A variant's schedules are schedules of model (1) too, so that model's cuts are valid. With
dismounting, the parts that take a part j off also form such an instance, with `y[j,t]` as the
occasion (proofs/dismounting.md).
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from polyrep.cuts.separator import BuiltIn, Point
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.span import bits
from polyrep.lp.rows import SparseRow
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, layout_of, nesting_of
from polyrep.problem.model import Model, x_at, y_at, z_at
from polyrep.problem.variants import VARIANTS
from polyrep.runtime.arrays import Array

PlainSeparator = Callable[[Point], Iterable[Inequality | SparseRow]]


class _Level(NamedTuple):
    """An instance of model (1), with the whole model's column for each of its own."""

    model: Model
    columns: Array
    memory: dict[object, Any]


def on_each_level(separator: PlainSeparator) -> BuiltIn:
    return BuiltIn(partial(_cuts, separator), supports=VARIANTS)


def _cuts(separator: PlainSeparator, point: Point) -> Iterator[Inequality | SparseRow]:
    if not layout_of(point.instance).variants:
        yield from separator(point)
        return
    for level in point.kept(_levels):
        inner = Point(level.model, point.values[level.columns])
        inner.budget, inner.memory = point.budget, level.memory
        if len(level.columns) == len(point.values):
            inner.lp_cuts = point.lp_cuts
        for cut in BuiltIn(separator).rows(inner):
            yield cut._replace(columns=level.columns[cut.columns])


def _levels(point: Point) -> list[_Level]:
    nesting = nesting_of(point.instance)
    whole = _level(point.model, list(bits(nesting.everything)), None)
    inner = (_level(point.model, list(bits(nesting.reached[j])), j) for j in nesting.required)
    return [whole, *inner]


def _level(model: Model, parts: list[int], outer: int | None) -> _Level:
    instance = model.instance
    chosen = (instance.components[i] for i in parts)
    plain = Instance(
        [Component(p.name, p.life, remaining_life=p.remaining_life) for p in chosen],
        horizon=instance.horizon,
    )
    variables = [x_at(i + 1, t) for i in parts for t in instance.steps]
    variables += [z_at(t) if outer is None else y_at(outer + 1, t) for t in instance.steps]
    return _Level(Model(plain), np.array([model.column[v] for v in variables]), {})
