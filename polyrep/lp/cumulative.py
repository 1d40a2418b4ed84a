"""The cumulative formulation: model (1) with its rows written in counts.

The count `X[i,t]` is `x[i,1] + ... + x[i,t]`, and `Z[t]` is the same for z. A sum over consecutive
steps is then a difference of two counts, so a window has two terms, and a cut made of runs has
few. The polytope in x and z is the same. But the LP is sparse, and a solver that branches on a
count splits the schedules evenly.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.lp.program import Column, NamedRow, Program, solver_name
from polyrep.problem.variants.variant import Block

CUMULATIVE = "cumulative"

_COUNTED = ("x", "z")


def with_counts(variables: Iterable[Variable]) -> list[Variable]:
    """Those that have a count: each x and z."""
    return [variable for variable in variables if variable.letter in _COUNTED]


def count_of(variable: Variable) -> Variable:
    """The count up to the step of this x or z."""
    return Variable(variable.letter.upper(), variable.indices)


def in_counts(row: Inequality) -> Inequality:
    """The same row, with counts wherever they take fewer terms.

    >>> print(in_counts(Inequality.parse("x[1,3] + x[1,4] + x[1,5] + x[1,6] + z[7] >= 1")))
    -X[1,2] + X[1,6] + z[7] >= 1
    """
    if len(row.terms) <= 2:
        return row
    left = {}
    by_block: dict[Block, dict[int, int]] = defaultdict(dict)
    for variable, value in row.terms:
        if variable.letter in _COUNTED:
            *part, step = variable.indices
            by_block[Block(variable.letter, *part)][step] = value
        else:
            left[variable] = value
    for block, by_step in by_block.items():
        left.update(_block_terms(block, by_step))
    return Inequality(left, row.rhs, row.is_equation)


def _block_terms(block: Block, by_step: Mapping[int, int]) -> dict[Variable, int]:
    """The shorter way to write one block's share of a row: as it is, or summed by parts."""
    differences: dict[int, int] = defaultdict(int)
    for step, value in by_step.items():
        differences[step] += value
        differences[step - 1] -= value
    terms = {}
    for step in sorted(differences, reverse=True):
        value = differences[step]
        if step == 0 or value == 0:
            continue
        if differences.get(step - 1) == -value:  # two adjacent counts differ by one variable
            terms[block.at(step)] = value
            differences[step - 1] = 0
        else:
            terms[count_of(block.at(step))] = value
    if len(terms) < len(by_step):
        return terms
    return {block.at(step): value for step, value in by_step.items()}


def cumulative(program: Program) -> Program:
    """The program with an integer count for each x and z, and with its rows in counts."""
    counted = with_counts(program.columns)
    columns = dict(program.columns)
    for variable in counted:
        count = count_of(variable)
        columns[count] = Column(solver_name(count), 0, (0, variable.indices[-1]))

    def rows() -> Iterator[NamedRow]:
        yield from ((name, in_counts(row)) for name, row in program.rows)
        yield from map(count_definition, counted)

    return program._replace(columns=columns, rows=rows())


def count_definition(variable: Variable) -> NamedRow:
    """The row by which the count is the one before it, plus this variable."""
    *part, step = variable.indices
    left = {count_of(variable): 1, variable: -1}
    if step > 1:
        left[count_of(Variable(variable.letter, (*part, step - 1)))] = -1
    return f"count_{solver_name(variable)}", Inequality(left, 0, is_equation=True)
