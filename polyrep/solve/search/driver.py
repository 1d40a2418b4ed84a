"""Chooses between the search in Python and the compiled one, and keeps the record current."""

import sys
from collections.abc import Sequence
from contextlib import suppress

from polyrep.errors import LimitReached
from polyrep.polytope.branching import OccasionSearch
from polyrep.problem.costs import Weights
from polyrep.problem.reductions import is_easier_backwards
from polyrep.solve.solution import Record

_COMPILED_BITS = 48


def simple_bound(record: Record) -> int:
    """The fewest replacements and occasions that the lives allow, each at its lowest weight."""
    instance, weights = record.instance, record.weights
    counts = [
        len(range(p.remaining_life, instance.horizon + 1, p.life)) for p in instance.components
    ]
    counts += [*counts[: len(weights.dismounts)], max(counts)]
    return sum(n * min(row) for n, row in zip(counts, weights.rows, strict=True))


def search(record: Record, memory: int) -> None:
    if record.instance.has_dismounting:
        from polyrep.solve.search.nested import search_nested

        search_nested(record, memory)
        return
    run = _Run(record, memory)
    if not record.is_closed and (labels := run.labels_worth_trying()):
        # At the time limit, the check below raises again.
        with suppress(LimitReached):
            run.in_python(labels)
    if not record.is_closed:
        record.check()
        shares = run.compiled()
        if not record.is_closed:
            run.in_python(run.labels_in_memory, shares)


class _Run:
    def __init__(self, record: Record, memory: int) -> None:
        self._record, self._memory = record, memory
        self._parts = record.instance.components
        self.labels_in_memory = memory // (200 + 150 * len(self._parts))
        weights = record.weights
        self._backwards = is_easier_backwards(record.instance, weights)
        if self._backwards:
            weights = Weights([row[::-1] for row in weights.parts], weights.occasions[::-1])
        self._weights = weights

    def labels_worth_trying(self) -> int:
        """As many as Python makes in the time that the kernels would take to load."""
        instance = self._record.instance
        spans = sum(min(life, instance.horizon) for life in instance.lives) * instance.horizon
        if f"{__package__}.sweeps" in sys.modules:
            return 200 if spans <= 2_000 else 0
        if spans > 200_000:
            return 0
        return min(
            self.labels_in_memory,
            (170_000 if self._weights.never_rise else 40_000) // len(self._parts),
        )

    def _offer(self, occasions: Sequence[int]) -> None:
        end = self._record.instance.horizon + 1
        self._record.offer(sorted(end - t for t in occasions) if self._backwards else occasions)

    def in_python(self, max_labels: int, shares: list[list[int]] | None = None) -> None:
        record = self._record
        found = OccasionSearch(self._parts, self._weights, record.budget, self._weights.never_rise)
        found.weight = record.weight
        try:
            found.run(max_labels, shares)
        finally:
            self._offer(found.occasions)
            record.raise_bound(found.bound)
            record.nodes += found.label_count

    def compiled(self) -> list[list[int]]:
        """Search in 64 bits. Longer weights are rounded down, which leaves a sliver of a gap.

        Returns the shares, with which the search in Python closes it.
        """
        from polyrep.solve.search.sweeps import CompiledSearch

        record, earlier_nodes = self._record, self._record.nodes
        shift = max(0, sum(map(sum, self._weights.rows)).bit_length() - _COMPILED_BITS)
        *rows, fees = ([weight >> shift for weight in row] for row in self._weights.rows)
        offered: list[int] | None = None

        def update() -> None:
            nonlocal offered
            if found.occasions is not offered:
                self._offer(offered := found.occasions)
            record.raise_bound(found.bound << shift)
            record.nodes = earlier_nodes + found.label_count

        def report() -> None:
            update()
            record.check()

        found = CompiledSearch(self._parts, Weights(rows, fees), self._memory, report)
        found.run(record.budget)
        update()
        return [[share << shift for share in row] for row in found.shares.tolist()] if shift else []
