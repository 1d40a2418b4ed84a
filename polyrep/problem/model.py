"""Model (1) of Almgren et al. (2011), written once for every user of its rows.

`x[i,t]` is 1 if part i is replaced at step t, and `z[t]` is 1 if step t is an occasion. Variants
add columns and rows through the layout. A 0/1 point is the bit mask of its columns.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

from polyrep.geometry.columns import Columns
from polyrep.geometry.expression import Symbol
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.problem.component import Component
from polyrep.problem.flows import FLOW_ROW_NAMES, Flows
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.layout import Layout
from polyrep.problem.values import cost_at
from polyrep.problem.variants import IntervalCosts
from polyrep.problem.variants.final_lives import final_windows
from polyrep.problem.variants.interval_costs import FLOW
from polyrep.problem.variants.variant import Block
from polyrep.problem.variants.variant import Row as Row
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown

FORMULATIONS = ("strong", "aggregated", "S1", "S2")  # in the variables x, y and z alone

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
    """The variable with a letter for its step, such as `x[2,t]`."""
    return f"{variable.letter}[{''.join(f'{i},' for i in variable.indices[:-1])}t]"


def windows(part: Component, horizon: int) -> list[range]:
    """The runs of steps that must each hold a replacement of the part: rows (1b).

    >>> windows(Component("seal", 3, remaining_life=2), 5)
    [range(1, 3), range(2, 5), range(3, 6)]
    """
    first = [range(1, part.remaining_life + 1)] if part.remaining_life <= horizon else []
    later = [range(start, start + part.life) for start in range(2, horizon - part.life + 2)]
    return first + later + final_windows(part, horizon)


def _window_row(i: int, window: range) -> Row:
    return Row("window", (i, window[0]), Inequality({x_at(i, t): 1 for t in window}, 1))


def _bound_row(variable: Variable) -> Row:
    if variable.letter in "xf":
        return Row("nonnegative", variable.indices, Inequality({variable: 1}, 0))
    return Row("upper", variable.indices, Inequality({variable: -1}, -1))


class Model(Columns):
    """The `variables`, `rows` and `costs` of an instance: model (1) of Almgren et al. (2011).

    Every variable lies between 0 and 1.

    Parameters
    ----------
    instance
        The instance to be modelled.
    formulation
        `strong` has the rows `x[i,t] <= z[t]`. `aggregated` sums them over the parts, which keeps
        the 0/1 points and weakens the LP. With dismounting, `strong` is model `S1` of Antunes et
        al., in which every part has a y. Their `S2` has a y only for the parts that others require,
        and the same optimum. `flow` adds a variable `f[i,s,t]` for each interval of part i from s
        to t, and has the rows of a path in the place of the windows. It alone has interval costs.

    Examples
    --------
    >>> print(Model(Instance(lives=[2, 3], horizon=4)).row("window[2,2]").inequality)
    x[2,2] + x[2,3] + x[2,4] >= 1
    >>> from polyrep import load
    >>> [len(Model(load("dismounting"), name).variables) for name in ("S1", "S2")]
    [550, 450]
    >>> print(Model(Instance(lives=[2], horizon=4), "flow").row("arrive[1,3]").inequality)
    f[1,1,3] + f[1,2,3] = x[1,3]
    """

    @checks_arguments
    def __init__(self, instance: Instance, formulation: str = "strong") -> None:
        if formulation not in (*FORMULATIONS, FLOW):
            raise unknown("formulation", formulation, (*FORMULATIONS, FLOW))
        self.instance = instance
        self.formulation = formulation
        is_usual = formulation == "strong"
        self._layout = layout_of(instance) if is_usual else Layout(instance, formulation)
        self._flows = Flows(instance) if formulation == FLOW else None

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        by_step = tuple(block.at(t) for block in self._layout.blocks for t in self.instance.steps)
        return (*by_step, *self._flows.variables()) if self._flows else by_step

    @cached_property
    def costs(self) -> tuple[Fraction, ...]:
        """The objective (1a), column by column. Only the flows can bear interval costs."""
        if IntervalCosts.occurs_in(self.instance) and not self._flows:
            raise InputError(
                f"the formulation {self.formulation} does not cover interval costs "
                "(interval_cost); the formulation flow does"
            )
        by_step = tuple(
            sum((cost_at(cost, t) for cost in others), cost_at(first, t))
            for first, *others in self._layout.costs
            for t in self.instance.steps
        )
        return (*by_step, *self._flows.costs()) if self._flows else by_step

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(self.iter_rows())

    def structural_rows(self) -> Iterator[Row]:
        """The rows that a solver needs beside the bounds 0 and 1."""
        yield from self._flows.rows() if self._flows else self._window_rows()
        for t in self.instance.steps:
            yield from self._step_rows(t)
        yield from self._layout.side_constraints

    def iter_rows(self) -> Iterator[Row]:
        yield from self.structural_rows()
        yield from (_bound_row(v) for v in self.variables if v.letter in "xzf")

    def _window_rows(self) -> Iterator[Row]:
        for i, part in enumerate(self.instance.components, 1):
            yield from (_window_row(i, window) for window in windows(part, self.instance.horizon))

    def _step_rows(self, t: int) -> Iterator[Row]:
        rows = self._layout.precedences
        if self.formulation == "aggregated":
            linked = {row.lower.at(t): -1 for row in rows if row.kind == "link"}
            yield Row("aggregated", (t,), Inequality(linked | {z_at(t): len(linked)}, 0))
            rows = [row for row in rows if row.kind != "link"]
        for kind, indices, lower, upper in rows:
            yield Row(kind, (*indices, t), Inequality({upper.at(t): 1, lower.at(t): -1}, 0))

    def row(self, name: str) -> Row:
        """The row with this name."""
        wanted = name.replace(" ", "")
        if self._flows:
            if row := self._every_row.get(wanted):
                return row
        elif match := re.fullmatch(r"(\w+)\[(\d{1,9}(?:,\d{1,9}){0,2})\]", wanted):
            for row in self._rows_like(match[1], tuple(map(int, match[2].split(",")))):
                if row.name == wanted:
                    return row
        if wanted in self._side_constraints:
            return self._side_constraints[wanted]
        more = "".join(f"{n}, " for variant in self._layout.variants for n in variant.row_names)
        first = FLOW_ROW_NAMES if self._flows else "window[part,start]"
        raise InputError(
            f"the model has no row {name!r}; rows are {first}, link[part,step], "
            f"{more}nonnegative[part,step] and upper[step]"
        )

    @cached_property
    def _every_row(self) -> dict[str, Row]:
        return {row.name: row for row in self.rows}

    @cached_property
    def _side_constraints(self) -> dict[str, Row]:
        return {row.name: row for row in self._layout.side_constraints}

    def _rows_like(self, kind: str, indices: tuple[int, ...]) -> Iterator[Row]:
        i = indices[0]
        t = indices[-1]
        variable = z_at(t) if len(indices) == 1 else x_at(i, t)
        if self.objection(variable):
            return
        yield _bound_row(variable)
        if kind == "window" and variable.letter == "x":
            found = windows(self.instance.components[i - 1], self.instance.horizon)
            yield from (_window_row(i, window) for window in found if window[0] == t)
        yield from self._step_rows(t)

    def objection(self, variable: Variable) -> str | None:
        """Why the model has no such variable; None if it has."""
        letter, indices = variable
        if self._flows and letter == "f":
            return self._flows.objection(variable)
        parts = len(self.instance.components)
        layout = self._layout
        letters = "xy" if self.instance.has_dismounting else "x"
        if letter not in [*letters, "z"] or len(indices) != (1 if letter == "z" else 2):
            known = ", ".join(f"{each}[part,step]" for each in letters)
            if self._flows:
                known += ", f[part,start,end]"
            cause = (
                ", as this instance has no dismounting" if letter == "y" and letters == "x" else ""
            )
            return f"the variables are {known} and z[step]{cause}"
        if letter != "z" and not 1 <= indices[0] <= parts:
            return f"part {indices[0]} is out of range; the parts are 1 to {parts}"
        if letter not in "xz" and Block(letter, indices[0]) not in layout.number:
            return f"model {self.formulation} has no {letter} for part {indices[0]}"
        if indices[-1] not in self.instance.steps:
            return f"step {indices[-1]} is out of range; the steps are 1 to {self.instance.horizon}"
        return None
