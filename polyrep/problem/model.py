"""Model (1) of Almgren et al. (2011), written once for every user of its rows.

`x[i,t]` is 1 if part i is replaced at step t, and `z[t]` is 1 if step t is an occasion. With
dismounting (Antunes et al. 2016), `y[i,t]` is 1 if the part is off. Columns run over x part by
part, then over y, then over z. A 0/1 point is the bit mask of its columns.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from polyrep.geometry.expression import Symbol
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.parsing import parse_inequality
from polyrep.geometry.span import bits
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, nesting_of
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown

FORMULATIONS = ("strong", "aggregated", "S1", "S2")

RowKind = Literal["window", "link", "dismount", "requires", "nonnegative", "upper", "aggregated"]

x = Symbol("x")
y = Symbol("y")
z = Symbol("z")


def x_at(part: int, step: int) -> Variable:
    return Variable("x", (part, step))


def y_at(part: int, step: int) -> Variable:
    return Variable("y", (part, step))


def z_at(step: int) -> Variable:
    return Variable("z", (step,))


def row_name(variable: Variable) -> str:
    """The variable with its step left open, such as `x[2,t]`."""
    return f"{variable.letter}[{''.join(f'{i},' for i in variable.indices[:-1])}t]"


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


def _at_most(kind: RowKind, indices: tuple[int, ...], lower: Variable, upper: Variable) -> Row:
    return Row(kind, indices, Inequality({upper: 1, lower: -1}, 0))


def _bound_row(variable: Variable) -> Row:
    if variable.letter == "x":
        return Row("nonnegative", variable.indices, Inequality({variable: 1}, 0))
    return Row("upper", variable.indices, Inequality({variable: -1}, -1))


class Model:
    """The variables, rows and objective of an instance.

    The `aggregated` formulation replaces `x[i,t] <= z[t]` by `sum_i x[i,t] <= N z[t]`. It has
    the same 0/1 points and a weaker LP bound. Every variable lies between 0 and 1.

    With dismounting, `strong` is model `S1` of Antunes et al., in which every part has a y. Their
    `S2` has a y only for the parts that others require. Both have the same optimum.

    >>> from polyrep import load
    >>> [len(Model(load("dismounting"), name).variables) for name in ("S1", "S2")]
    [550, 450]
    """

    @checks_arguments
    def __init__(self, instance: Instance, formulation: str = "strong") -> None:
        if formulation not in FORMULATIONS:
            raise unknown("formulation", formulation, FORMULATIONS)
        self.instance = instance
        self.formulation = formulation
        self._parts = range(1, len(instance.components) + 1)
        self._is_s1 = instance.has_dismounting and formulation != "S2"
        self._with_y: Sequence[int] = self._parts if self._is_s1 else ()
        if instance.has_dismounting and not self._is_s1:
            self._with_y = [j + 1 for j in nesting_of(instance).required]

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        steps = self.instance.steps
        return (
            *(x_at(i, t) for i in self._parts for t in steps),
            *(y_at(i, t) for i in self._with_y for t in steps),
            *map(z_at, steps),
        )

    @cached_property
    def column(self) -> dict[Variable, int]:
        return {variable: column for column, variable in enumerate(self.variables)}

    @cached_property
    def costs(self) -> tuple[Fraction, ...]:
        """The objective (1a), column by column."""
        return tuple(map(self._cost_of, self.variables))

    def _cost_of(self, variable: Variable) -> Fraction:
        i, t = variable.indices[0], variable.indices[-1]
        if variable.letter == "z":
            return self.instance.occasion_cost_at(t)
        part = self.instance.components[i - 1]
        if variable.letter == "y":
            return part.dismount_cost_at(t)
        is_folded = part.dismount_cost and i not in self._with_y
        return part.cost_at(t) + part.dismount_cost_at(t) if is_folded else part.cost_at(t)

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(self.iter_rows())

    def structural_rows(self) -> Iterator[Row]:
        """The rows that a solver needs beside the bounds 0 and 1."""
        yield from self._window_rows()
        for t in self.instance.steps:
            yield from self._step_rows(t)

    def iter_rows(self) -> Iterator[Row]:
        yield from self.structural_rows()
        yield from (_bound_row(v) for v in self.variables if v.letter != "y")

    def _window_rows(self) -> Iterator[Row]:
        for i, part in enumerate(self.instance.components, 1):
            yield from (_window_row(i, window) for window in windows(part, self.instance.horizon))

    def _step_rows(self, t: int) -> Iterator[Row]:
        worked_on = y_at if self._is_s1 else x_at
        if self.formulation == "aggregated":
            parts = {worked_on(i, t): -1 for i in self._parts}
            yield Row("aggregated", (t,), Inequality(parts | {z_at(t): len(parts)}, 0))
        else:
            yield from (_at_most("link", (i, t), worked_on(i, t), z_at(t)) for i in self._parts)
        yield from (_at_most("dismount", (i, t), x_at(i, t), y_at(i, t)) for i in self._with_y)
        for i, j in self._requirements:
            yield _at_most("requires", (i, j, t), worked_on(i, t), y_at(j, t))

    @cached_property
    def _requirements(self) -> list[tuple[int, int]]:
        """S2 has no chain from y to y, so it needs a row for each indirect requirement too."""
        if not self.instance.has_dismounting:
            return []
        nesting = nesting_of(self.instance)
        closed = ((i, j) for i, off in enumerate(nesting.taken_off) for j in bits(off) if i != j)
        return [(i + 1, j + 1) for i, j in sorted(nesting.graph.edges if self._is_s1 else closed)]

    def row(self, name: str) -> Row:
        """The row with this name."""
        wanted = name.replace(" ", "")
        if match := re.fullmatch(r"(\w+)\[(\d{1,9}(?:,\d{1,9}){0,2})\]", wanted):
            for row in self._rows_like(match[1], tuple(map(int, match[2].split(",")))):
                if row.name == wanted:
                    return row
        nested = "dismount[part,step], requires[part,other,step], " * self.instance.has_dismounting
        raise InputError(
            f"the model has no row {name!r}; rows are window[part,start], link[part,step], "
            f"{nested}nonnegative[part,step] and upper[step]"
        )

    def _rows_like(self, kind: str, indices: tuple[int, ...]) -> Iterator[Row]:
        i, t = indices[0], indices[-1]
        variable = z_at(t) if len(indices) == 1 else x_at(i, t)
        if self.objection(variable):
            return
        yield _bound_row(variable)
        if kind == "window" and variable.letter == "x":
            found = windows(self.instance.components[i - 1], self.instance.horizon)
            yield from (_window_row(i, window) for window in found if window[0] == t)
        yield from self._step_rows(t)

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
        if (letter, len(indices)) not in (("x", 2), ("y", 2), ("z", 1)):
            return (
                f"the variables are x[part,step]{', y[part,step]' * bool(self._with_y)} and z[step]"
            )
        if letter != "z" and indices[0] not in self._parts:
            return f"part {indices[0]} is out of range; the parts are 1 to {len(self._parts)}"
        if letter == "y" and not self.instance.has_dismounting:
            return "the variables are x[part,step] and z[step], as this instance has no dismounting"
        if letter == "y" and indices[0] not in self._with_y:
            return f"model S2 has no y for part {indices[0]}, which no other part requires"
        if indices[-1] not in self.instance.steps:
            return f"step {indices[-1]} is out of range; the steps are 1 to {self.instance.horizon}"
        return None
