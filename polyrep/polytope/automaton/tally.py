"""What a construction has seen so far, held against its limits."""

from collections import Counter

from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_CONES = 150
MAX_STATES = 300_000


class Tally:
    """Counts the `cones`, `value functions`, `states` and `subsets`, and reports progress."""

    def __init__(
        self, budget: Budget, max_cones: int = MAX_CONES, max_states: int = MAX_STATES
    ) -> None:
        self.budget = budget
        self.seen: Counter[str] = Counter()
        self._max_cones, self._max_states = max_cones, max_states

    def count(self, kind: str) -> None:
        if self.seen[kind] >= (self._max_cones if kind == "cones" else self._max_states):
            raise LimitReached("size limit", f"the construction has not closed after {self}")
        self.seen[kind] += 1
        if kind == "cones" or self.seen[kind] % 64 == 1:
            self.budget.check(f"building the automaton: {self}")

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {kind}" for kind, count in self.seen.items()) or "0 states"
