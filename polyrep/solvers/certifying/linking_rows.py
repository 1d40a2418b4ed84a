"""What the linking rows `x <= z`, or `x <= y <= z`, give without any LP.

They give a first bound at the root, so that a proof which is stopped at once still says something.
They also strengthen a side constraint within one step: `x[*,t] <= 2` becomes `x[*,t] <= 2 z[t]`,
which has the same 0/1 points and a better LP bound.
"""

from collections.abc import Iterator
from itertools import pairwise

from polyrep.cuts.vipr import ViprWriter
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.lp.rows import LpRow, SparseRow
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import layout_of
from polyrep.problem.model import Model, windows, x_at, y_at, z_at
from polyrep.solvers.certifying.nodes import AT_LEAST, AT_MOST, Branch, Dual, Node


def first_root(model: Model) -> Node:
    """A root with the bound of a simple dual solution.

    Take disjoint windows of each part. In each of them the part pays for its cheapest step, with
    its own dismounting. The part with the most such windows pays for the occasions too.
    """
    instance = model.instance
    costs = ScaledCosts.of(instance)
    disjoint = [list(_disjoint(windows(part, instance.horizon))) for part in instance.components]
    payer = max(range(len(disjoint)), key=lambda part: len(disjoint[part]))

    duals: dict[Inequality, int] = {}
    for part, own_windows in enumerate(disjoint):
        for window in own_windows:
            totals = []
            for step in window:
                # The dual of a linking row is the cost that it passes down towards x: from z, and
                # from y together with what y got from z. The list starts at the row next to x.
                from_z = costs.occasions[step - 1] if part == payer else 0
                passed_down = [from_z]
                if costs.dismounts:
                    passed_down = [from_z + costs.dismounts[part][step - 1], from_z]
                if passed_down[0]:
                    rows = _linking_rows(model, x_at(part + 1, step))
                    duals.update(zip(rows, passed_down, strict=True))
                totals.append(costs.parts[part][step - 1] + passed_down[0])
            window_row = Inequality({x_at(part + 1, step): 1 for step in window}, 1)
            duals[window_row] = min(totals)

    multipliers: dict[LpRow | Branch, int] = {
        LpRow(*SparseRow.of(model, row)): dual for row, dual in duals.items() if dual
    }
    bound = sum(row.rhs * dual for row, dual in duals.items())
    return Node((), bound, Dual(multipliers, 1))


def strengthened_rows(model: Model) -> dict[Inequality, Inequality]:
    """Maps `a . v >= b z[t]` to each row `a . v >= b` of a variant that it strengthens.

    These are the rows with b < 0 on the x and y of one step t, unless they can never be violated.
    """
    originals = {}
    for named_row in layout_of(model.instance).side_constraints:
        row = named_row.inequality
        steps = {variable.indices[-1] for variable, _ in row.terms}
        has_z = any(variable.letter == "z" for variable, _ in row.terms)
        if len(steps) == 1 and not has_z and _least_left_side(row) < row.rhs < 0:
            originals[Inequality(dict(row.terms) | {z_at(*steps): -row.rhs}, 0)] = row
    return originals


def write_strengthened(writer: ViprWriter, strengthened: Inequality, row: Inequality) -> int:
    """Derive a strengthened row by the two cases of its z, and return its index in the file."""
    model = writer.model
    left = model.sparse(strengthened)
    z = model.column[z_at(row.terms[0].variable.indices[-1])]
    no_occasion = writer.assume({z: 1}, AT_MOST, 0)
    occasion = writer.assume({z: 1}, AT_LEAST, 1)

    # Without an occasion: a negative term follows from `v <= z`, and a positive one from `v >= 0`.
    # That leaves too much z on the left, which `z <= 0` takes away.
    multipliers = {no_occasion: row.rhs - _least_left_side(row)}
    for variable, value in row.terms:
        sources = _linking_rows(model, variable) if value < 0 else [Inequality({variable: 1}, 0)]
        for source in sources:
            index = writer.index(source)
            multipliers[index] = multipliers.get(index, 0) + abs(value)
    if_no_occasion = writer.add(multipliers, left, 0)
    # With an occasion, the two rows say the same.
    if_occasion = writer.add({writer.index(row): 1, occasion: -row.rhs}, left, 0)

    writer.cut_count += 1
    return writer.join((if_no_occasion, no_occasion), (if_occasion, occasion), left=left, rhs=0)


def _linking_rows(model: Model, variable: Variable) -> list[Inequality]:
    """The rows that sum to `variable <= z`, from the variable upwards."""
    part, step = variable.indices
    chain = [variable, z_at(step)]
    if variable.letter == "x" and model.instance.has_dismounting:
        chain.insert(1, y_at(part, step))
    return [Inequality({upper: 1, lower: -1}, 0) for lower, upper in pairwise(chain)]


def _least_left_side(row: Inequality) -> int:
    """Over all 0/1 points."""
    return sum(min(value, 0) for _, value in row.terms)


def _disjoint(ranges: list[range]) -> Iterator[range]:
    """The most ranges that do not overlap, by the greedy rule: take the one that ends first."""
    end = 0
    for window in sorted(ranges, key=lambda window: (window.stop, -window.start)):
        if window.start >= end:
            end = window.stop
            yield window
