"""A tree as the steps of a VIPR file.

The proof is by contradiction. It assumes the *cutoff*: that a plan costs less than the target. At
each leaf, the cutoff, the branches and the rows sum to `0 >= 1`, with the bounds 0 and 1 of the
variables to cancel what is left. Two refuted children refute their parent, and so on up to the
root. Any multipliers that give the contradiction will do, so the LP's are rounded to few digits.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from polyrep.cuts.vipr import ViprWriter
from polyrep.lp.rows import LpRow, Stack
from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import CrossCheckError
from polyrep.runtime.limits import Budget
from polyrep.solvers.certifying.linking_rows import write_strengthened
from polyrep.solvers.certifying.nodes import AT_LEAST, AT_MOST, Branch, Dual, Node
from polyrep.solvers.certifying.settings import PROOF_SETTINGS, ProofSettings
from polyrep.solvers.certifying.tree import Tree


class _Citation(NamedTuple):
    """Where a row stands in the file, and the row in the form `>=`."""

    place: int
    row: LpRow


def tree_text(
    writer: ViprWriter,
    tree: Tree,
    target: int,
    budget: Budget,
    settings: ProofSettings = PROOF_SETTINGS,
) -> tuple[str, int]:
    """The proof that no plan has a scaled cost below `target`, with its number of nodes."""
    writer.drop_steps()  # of an earlier attempt that was interrupted
    proof = _ProofWriter(writer, tree, target, settings.denominators)
    nodes = list(tree.root.needed_for(target))
    for number, node in enumerate(reversed(nodes), 1):  # children first
        budget.check(f"certificate: writing node {number:,} of {len(nodes):,}")
        proof.refute(node)
    return proof.finish(), len(nodes)


class _ProofWriter:
    """Writes each assumption and each derived row once, when a step first needs it."""

    def __init__(
        self, writer: ViprWriter, tree: Tree, target: int, denominators: Sequence[int]
    ) -> None:
        self._writer = writer
        self._tree = tree
        self._target = target
        self._denominators = denominators

        costs = [cost for block in ScaledCosts.of(tree.model.instance).rows for cost in block]
        self._objective = {column: cost for column, cost in enumerate(costs) if cost}
        dtype = np.int64 if sum(costs) < 2**62 else object
        self._cutoff = LpRow(np.arange(len(costs)), -np.array(costs, dtype), 1 - target)
        place = writer.assume(self._objective, AT_MOST, target - 1)
        self._citations: dict[LpRow | Branch, _Citation] = {
            self._cutoff: _Citation(place, self._cutoff)
        }
        self._contradiction_of: dict[Node, int] = {}  # its place in the file

    def refute(self, node: Node) -> None:
        """Derive `0 >= 1` from the cutoff and the node's branches. Any children must come first."""
        if node.bound >= self._target:
            self._contradiction_of[node] = self._refute_leaf(node.dual)
            return
        cases = [
            (self._contradiction_of[child], self._cite(child.branches[-1]).place)
            for child in node.children
        ]
        self._contradiction_of[node] = self._writer.join(*cases)

    def finish(self) -> str:
        """The whole file. Scaled costs are integers, so the cutoff holds or the bound does."""
        tree = self._tree
        writer = self._writer
        bound_holds = writer.assume(self._objective, AT_LEAST, self._target)
        last = writer.join(
            (self._contradiction_of[tree.root], self._cite(self._cutoff).place),
            (bound_holds, bound_holds),
            left=self._objective,
            rhs=self._target,
        )
        plan = {tree.model.column[variable]: 1 for variable in tree.plan.point}
        return writer.finish(last, tree.unit, self._target * tree.unit, plan)

    def _cite(self, source: LpRow | Branch) -> _Citation:
        if source not in self._citations:
            self._citations[source] = self._write(source)
        return self._citations[source]

    def _write(self, source: LpRow | Branch) -> _Citation:
        """Put a branch or a derived row into the file. A row of the model is there already."""
        tree = self._tree
        writer = self._writer
        if isinstance(source, Branch):
            place = writer.assume(dict.fromkeys(source.columns, 1), source.sense, source.value)
            values = np.full(len(source.columns), source.sense)
            row = LpRow(np.array(source.columns), values, source.sense * source.value)
            return _Citation(place, row)
        inequality = source.sparse.inequality(tree.model)
        if inequality in tree.strengthened:
            place = write_strengthened(writer, inequality, tree.strengthened[inequality])
        else:
            place = writer.index(tree.derivations.get(inequality, inequality))
        return _Citation(place, source)

    def _refute_leaf(self, dual: Dual) -> int:
        """Write the sum that gives `0 >= 1`, and return its place."""
        # The dual bounds an objective. The row that contradicts this bound has the multiplier 1,
        # which is `dual.scale` in the dual's units.
        contradicted = dual.refuted or self._cutoff
        citations = [self._cite(source) for source in (*dual.multipliers, contradicted)]
        exact = [*dual.multipliers.values(), dual.scale]
        rows = Stack([citation.row for citation in citations])
        rounded, left = self._rounded(rows, exact, dual.scale)

        multipliers: dict[int, int] = {}
        for citation, multiplier in zip(citations, rounded, strict=True):
            multipliers[citation.place] = multipliers.get(citation.place, 0) + multiplier
        # `v >= 0` cancels a negative coefficient, and `v <= 1` a positive one. The file starts
        # with these rows, by column.
        columns = np.flatnonzero(left)
        places = np.where(left[columns] > 0, columns + self._writer.size, columns)
        for place, multiplier in zip(places.tolist(), np.abs(left[columns]).tolist(), strict=True):
            multipliers[place] = multipliers.get(place, 0) + multiplier
        return self._writer.add(multipliers)

    def _rounded(self, rows: Stack, exact: list[int], scale: int) -> tuple[list[int], Array]:
        """Small integer multipliers whose sum of the rows no point of the unit cube keeps.

        They are `exact / scale` times a denominator, rounded. The sum's left side comes with them.
        """
        size = self._writer.size
        largest_entries = [row.largest for row in rows.rows]
        coarser = [denominator for denominator in self._denominators if denominator < scale]
        for denominator in (*coarser, scale):
            rounded = [(multiplier * denominator + scale // 2) // scale for multiplier in exact]
            fits_int64 = sum(map(mul, rounded, largest_entries)) * size < 2**62
            left = rows.combined(np.array(rounded, np.int64 if fits_int64 else object), size)
            greatest_left_side = int(left[left > 0].sum())
            if rows.rhs @ np.array(rounded, object) > greatest_left_side:
                return rounded, left
        raise CrossCheckError("a leaf's multipliers do not prove its bound")
