"""What a construction has seen so far, held against its limits."""

from collections import Counter
from collections.abc import Mapping

from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_CONES = 120
MAX_STATES = 300_000


class Tally:
    """Counts the `cones`, `value functions`, `states` and `subsets`, and reports progress.

    The limit on `states` also holds for each kind that has none of its own.
    """

    def __init__(self, budget: Budget, limits: Mapping[str, int] | None = None) -> None:
        self.budget = budget
        self.seen: Counter[str] = Counter()
        self._limits = limits or {}

    def count(self, kind: str) -> None:
        if self.seen[kind] == self._limits.get(kind, self._limits.get("states")):
            raise LimitReached("size limit", f"the construction had not closed after {self}")
        self.seen[kind] += 1
        self.budget.check(f"building the automaton: {self}")

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {kind}" for kind, count in self.seen.items()) or "0 states"
