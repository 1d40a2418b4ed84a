"""Model (1) of Almgren et al. (2011), written once for every user of its rows.

`x[i,t]` is 1 if part i is replaced at step t, and `z[t]` is 1 if step t is an occasion.
Columns run part by part, then over z. A 0/1 point is the bit mask of its columns.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from polyrep.errors import InputError, unknown
from polyrep.geometry.expression import Symbol
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.parsing import parse_inequality
from polyrep.problem.instance import Component, Instance

FORMULATIONS = ("strong", "aggregated")

RowKind = Literal["window", "link", "nonnegative", "upper", "aggregated"]

x = Symbol("x")
z = Symbol("z")


def x_at(part: int, step: int) -> Variable:
    return Variable("x", (part, step))


def z_at(step: int) -> Variable:
    return Variable("z", (step,))


def windows(part: Component, horizon: int) -> list[range]:
    """The runs of steps that must each hold a replacement of the part: rows (1b).

    >>> windows(Component("seal", 3, remaining_life=2), 5)
    [range(1, 3), range(2, 5), range(3, 6)]
    """
    first = [range(1, part.remaining_life + 1)] if part.remaining_life <= horizon else []
    return first + [range(start, start + part.life) for start in range(2, horizon - part.life + 2)]


@dataclass(frozen=True)
class Row:
    """A row of the model. `window[2,3]` is the window of part 2 that starts at step 3."""

    kind: RowKind
    indices: tuple[int, ...]
    inequality: Inequality

    @property
    def name(self) -> str:
        return str(Variable(self.kind, self.indices))


def _window_row(i: int, window: range) -> Row:
    return Row("window", (i, window[0]), Inequality({x_at(i, t): 1 for t in window}, 1))


def _link_row(i: int, t: int) -> Row:
    return Row("link", (i, t), Inequality({z_at(t): 1, x_at(i, t): -1}, 0))


def _bound_row(variable: Variable) -> Row:
    if variable.letter == "x":
        return Row("nonnegative", variable.indices, Inequality({variable: 1}, 0))
    return Row("upper", variable.indices, Inequality({variable: -1}, -1))


class Model:
    """The variables, rows and objective of an instance.

    The `aggregated` formulation replaces `x[i,t] <= z[t]` by `sum_i x[i,t] <= N z[t]`. It has
    the same 0/1 points and a weaker LP bound. Every variable lies between 0 and 1 in both.
    """

    def __init__(self, instance: Instance, formulation: str = "strong") -> None:
        if formulation not in FORMULATIONS:
            raise unknown("formulation", formulation, FORMULATIONS)
        self.instance = instance
        self.formulation = formulation
        self._parts = range(1, len(instance.components) + 1)

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        steps = self.instance.steps
        return (*(x_at(i, t) for i in self._parts for t in steps), *map(z_at, steps))

    @cached_property
    def column(self) -> dict[Variable, int]:
        return {variable: column for column, variable in enumerate(self.variables)}

    @cached_property
    def costs(self) -> tuple[Fraction, ...]:
        """The objective (1a), column by column."""
        instance = self.instance
        replacing = (part.cost_at(t) for part in instance.components for t in instance.steps)
        return (*replacing, *map(instance.occasion_cost_at, instance.steps))

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(self.iter_rows())

    def structural_rows(self) -> Iterator[Row]:
        """The rows that a solver needs beside the bounds 0 and 1."""
        yield from self._window_rows()
        yield from self._link_rows()

    def iter_rows(self) -> Iterator[Row]:
        yield from self.structural_rows()
        yield from map(_bound_row, self.variables)

    def _window_rows(self) -> Iterator[Row]:
        for i, part in enumerate(self.instance.components, 1):
            yield from (_window_row(i, window) for window in windows(part, self.instance.horizon))

    def _link_rows(self) -> Iterator[Row]:
        for t in self.instance.steps:
            if self.formulation == "aggregated":
                replaced = {x_at(i, t): -1 for i in self._parts}
                yield Row("aggregated", (t,), Inequality(replaced | {z_at(t): len(replaced)}, 0))
            else:
                yield from (_link_row(i, t) for i in self._parts)

    def row(self, name: str) -> Row:
        """The row of the strong formulation with this name."""
        if match := re.fullmatch(r"(\w+)\[(\d{1,9}(?:,\d{1,9})?)\]", name.replace(" ", "")):
            kind, indices = match[1], tuple(map(int, match[2].split(",")))
            variable = Variable("z" if kind == "upper" else "x", indices)
            if not self.objection(variable):
                if kind in ("upper", "nonnegative"):
                    return _bound_row(variable)
                i, t = indices
                if kind == "link":
                    return _link_row(i, t)
                for window in windows(self.instance.components[i - 1], self.instance.horizon):
                    if kind == "window" and window[0] == t:
                        return _window_row(i, window)
        raise InputError(
            f"the model has no row {name!r}; "
            "rows are window[part,start], link[part,step], nonnegative[part,step] and upper[step]"
        )

    def sparse(self, inequality: Inequality) -> dict[int, int]:
        """The left side, by column."""
        return {self.column[variable]: value for variable, value in inequality.terms}

    def from_sparse(
        self, left: Mapping[int, int], rhs: int, is_equation: bool = False
    ) -> Inequality:
        return Inequality({self.variables[c]: value for c, value in left.items()}, rhs, is_equation)

    def inequality(self, claim: "str | Inequality") -> Inequality:
        """A user's inequality, refused if it has a variable that this model lacks."""
        if isinstance(claim, str):
            return parse_inequality(claim, self.objection)
        if not isinstance(claim, Inequality):
            raise InputError(f"expected an inequality or its text, not {claim!r}")
        for variable, _ in claim.terms:
            if cause := self.objection(variable):
                raise InputError(f"inequality, at {variable}: {cause}")
        return claim

    def objection(self, variable: Variable) -> str | None:
        """Why the model has no such variable; None if it has."""
        letter, indices = variable
        if (letter, len(indices)) not in (("x", 2), ("z", 1)):
            return "the variables are x[part,step] and z[step]"
        if letter == "x" and indices[0] not in self._parts:
            return f"part {indices[0]} is out of range; the parts are 1 to {len(self._parts)}"
        if indices[-1] not in self.instance.steps:
            return f"step {indices[-1]} is out of range; the steps are 1 to {self.instance.horizon}"
        return None
