"""The exact search: passes with ever wider beams, until one proves its result.

A pass gives a point, and a bound below which it has missed nothing. The search ends when the best
of each meet. The first pass does without multipliers, since an easy problem needs none.
"""

from collections.abc import Callable, Iterator, Sequence

from polyrep.geometry.span import bits
from polyrep.oracle.constrained.bound import Multipliers, RowBound
from polyrep.oracle.constrained.passes import ColumnPass
from polyrep.oracle.constrained.program import Program
from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

# Proposes multipliers for a program and its costs, such as an LP's duals. Poor ones only make the
# search slower. The caller passes it in, because the LP solver lies in a layer above the oracle.
Proposer = Callable[[Program, Sequence[int], Budget], Multipliers | None]

_WORKING_BYTES = 48  # for each number of a label: 8 bytes, in the table and in its temporary copies


def beam_widths(program: Program, memory: int, settings: OracleSettings) -> Iterator[int]:
    """Growing widths. Raises `LimitReached` at the first that might not fit `memory` bytes."""
    # A label leaves a byte for each block and 4 for its parent, at every step.
    history = program.horizon * (program.block_count + 4)
    # Within a step the beam has its slack, and branching doubles it.
    numbers = program.block_count + program.slot_count + 4
    working = 2 * settings.beam_slack * _WORKING_BYTES * numbers
    width = settings.first_beam
    while True:
        yield width
        width *= settings.beam_growth
        if width * (history + working) > memory:
            raise LimitReached("memory limit", f"side constraints need a beam of {width:,} or more")


class RowSearch:
    """The least cost over a program's points, for integer costs of any sign and size.

    Attributes
    ----------
    point, cost
        The best so far. Until there is one, `point` is None and `cost` is above every point's. A
        caller who knows a point may `offer` it, and then only better ones are sought.
    bound
        No point costs less. A caller who knows a better bound may set it. If it reaches `cost`
        while that has its first value, the program has no point.
    label_count
        The labels kept so far.
    multipliers
        Those that were proposed, if the first pass left a gap.
    """

    def __init__(
        self,
        program: Program,
        costs: Sequence[int],
        propose: Proposer | None = None,
        settings: OracleSettings = ORACLE_SETTINGS,
    ) -> None:
        self._program = program
        self._costs = costs
        self._propose = propose
        self._settings = settings
        # One attribute for the point and its cost, so that Ctrl-C cannot fall between the two.
        self._best: tuple[int | None, int] = (None, sum(cost for cost in costs if cost > 0) + 1)
        self.bound = sum(cost for cost in costs if cost < 0)
        self.label_count = 0
        self.multipliers: Multipliers | None = None

    @property
    def point(self) -> int | None:
        return self._best[0]

    @property
    def cost(self) -> int:
        return self._best[1]

    @property
    def is_finished(self) -> bool:
        return self.bound >= self.cost

    def offer(self, point: int) -> None:
        """Keep a feasible point if it is the best so far."""
        cost = sum(self._costs[column] for column in bits(point))
        if cost < self.cost:
            self._best = (point, cost)

    def run(self, budget: Budget, memory: int) -> None:
        """Go on until `bound` meets `cost`, or raise `LimitReached`. The memory is in bytes."""
        for _ in self.passes(budget, memory):
            pass

    def passes(self, budget: Budget, memory: int) -> Iterator[None]:
        """As `run`, but it hands control back to the caller after each pass that leaves a gap."""
        bound = RowBound(self._program, self._costs)
        for width in beam_widths(self._program, memory, self._settings):
            self._run_pass(bound, width, budget)
            is_first = width == self._settings.first_beam
            if is_first and self._propose and not self.is_finished:
                yield
                # The better bound may be enough, so the width stays for one more pass.
                self.multipliers = self._propose(self._program, self._costs, budget)
                bound = RowBound(self._program, self._costs, self.multipliers)
                self._run_pass(bound, width, budget)
            if self.is_finished:
                return
            yield

    def _run_pass(self, bound: RowBound, width: int, budget: Budget) -> None:
        ceiling = self.cost - 1  # costs are integers
        current = ColumnPass(
            self._program, self._costs, bound, width, ceiling, settings=self._settings
        )
        labels = current.run(budget)
        if labels.size:
            self._best = (current.point(0), labels.cost(0))
        self.bound = max(self.bound, min(self.cost, current.complete_below))
        self.label_count += current.label_count
