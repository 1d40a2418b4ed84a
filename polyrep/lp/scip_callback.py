"""A separator plug-in in the tree of a user's PySCIPOpt model.

SCIP's presolving may fix a variable, or replace it by a sum of others. SCIP itself translates the
values and the rows of such variables, so each cut is handed over as it is.
"""

from collections.abc import Sequence
from typing import Any

from pyscipopt import SCIP_RESULT, Sepa

from polyrep.lp.plug_in import Count, Cut, FindCuts, PlugIn


class ScipSeparator(PlugIn, Sepa):  # type: ignore[misc]
    """Adds the cuts that `separate` finds for the values of `columns`, which lie in [0, 1]."""

    def __init__(
        self, columns: Sequence[Any], counts: Sequence[Count], separate: FindCuts, levels: int
    ) -> None:
        PlugIn.__init__(self, "separator", "SCIP")
        self._columns = columns
        self._counts = counts
        self._separate = separate
        self._levels = levels

    def sepaexeclp(self) -> dict[str, Any]:
        result = SCIP_RESULT.DIDNOTRUN
        if not self.error and self.model.getDepth() < self._levels:
            with self._keeping_errors():
                result = self._add_cuts()
        return {"result": result}

    def _add_cuts(self) -> Any:
        self.calls += 1
        # A restart makes new transformed variables, so they are looked up in each call.
        columns = [self.model.getTransformedVar(column) for column in self._columns]
        values = [min(1.0, max(0.0, self.model.getSolVal(None, column))) for column in columns]
        columns += [self.model.getTransformedVar(count.column) for count in self._counts]
        result = SCIP_RESULT.DIDNOTFIND
        for cut in self._separate(values):
            self.added += 1
            is_infeasible = self._add(cut, columns)
            if is_infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result

    def _add(self, cut: Cut, columns: Sequence[Any]) -> bool:
        """Whether the cut leaves the node without a point."""
        scip = self.model
        left, rhs = cut
        row = scip.createEmptyRowSepa(self, f"polyrep_{self.added}", lhs=rhs, rhs=None, local=False)
        scip.cacheRowExtensions(row)
        for place, coefficient in left.items():
            scip.addVarToRow(row, columns[place], coefficient)
        scip.flushRowExtensions(row)
        is_infeasible = bool(scip.addCut(row))
        if not is_infeasible:
            scip.addPoolCut(row)
        scip.releaseRow(row)
        return is_infeasible
