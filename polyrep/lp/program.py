"""A mixed-integer program as another solver gets it, in a file or through python-mip."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.lp.pair_formulation import PairFormulation
from polyrep.problem.model import Model

NamedRow = tuple[str, Inequality]

_BINARY = ("x", "y", "z")  # the pair formulation's other variables are continuous


class Column(NamedTuple):
    """An integer variable, or without `bounds` a continuous one that is not negative."""

    name: str
    cost: Exact
    bounds: tuple[int, int] | None


class Program(NamedTuple):
    """All names are legal in a solver's files. `comments` go to the top of a file."""

    columns: dict[Variable, Column]
    rows: Iterable[NamedRow]
    title: str = "replacement"
    objective_name: str = "cost"
    is_maximised: bool = False
    constant: Exact = 0
    comments: tuple[str, ...] = ()


def solver_name(variable: Variable) -> str:
    """A name that every solver's files take, such as `x_1_2`."""
    return "_".join([variable.letter, *map(str, variable.indices)])


def program_of(model: Model | PairFormulation, cuts: Iterable[Inequality] = ()) -> Program:
    """A formulation of an instance, with the cuts as the rows `cut_1`, `cut_2` and so on."""
    columns = {}
    for variable, cost in zip(model.variables, model.costs, strict=True):
        is_binary = isinstance(model, Model) or variable.letter in _BINARY
        columns[variable] = Column(solver_name(variable), cost, (0, 1) if is_binary else None)
    return Program(columns, _named_rows(model, cuts))


def _named_rows(model: Model | PairFormulation, cuts: Iterable[Inequality]) -> Iterator[NamedRow]:
    if isinstance(model, Model):
        for row in model.structural_rows():
            yield solver_name(Variable(row.kind, row.indices)), row.inequality
    else:
        yield from model.rows.items()
    yield from ((f"cut_{number}", cut) for number, cut in enumerate(cuts, 1))
