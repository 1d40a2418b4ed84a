"""Chooses between the search in Python and the compiled one, and keeps the incumbent current."""

import sys
from collections.abc import Sequence
from contextlib import suppress

from polyrep.labeling.label_setting import OccasionSearch
from polyrep.problem.costs import Weights
from polyrep.problem.reductions import is_easier_backwards
from polyrep.runtime.errors import LimitReached
from polyrep.solvers.solution import Incumbent

_COMPILED_BITS = 48


def simple_bound(incumbent: Incumbent) -> int:
    """The fewest replacements and occasions that the lives allow, each at its lowest weight."""
    instance, weights = incumbent.instance, incumbent.weights
    counts = [
        len(range(p.remaining_life, instance.horizon + 1, p.life)) for p in instance.components
    ]
    counts += [*counts[: len(weights.dismounts)], max(counts)]
    return sum(n * min(row) for n, row in zip(counts, weights.rows, strict=True))


def search(incumbent: Incumbent, memory: int) -> None:
    if incumbent.instance.has_dismounting:
        from polyrep.solvers.nested import search_nested

        search_nested(incumbent, memory)
        return
    run = _Run(incumbent, memory)
    if not incumbent.is_closed and (labels := run.labels_worth_trying()):
        # At the time limit, the check below raises again.
        with suppress(LimitReached):
            run.in_python(labels)
    if not incumbent.is_closed:
        incumbent.check()
        shares = run.compiled()
        if not incumbent.is_closed:
            run.in_python(run.labels_in_memory, shares)


class _Run:
    def __init__(self, incumbent: Incumbent, memory: int) -> None:
        self._incumbent, self._memory = incumbent, memory
        self._parts = incumbent.instance.components
        self.labels_in_memory = memory // (200 + 150 * len(self._parts))
        weights = incumbent.weights
        self._backwards = is_easier_backwards(incumbent.instance, weights)
        if self._backwards:
            weights = Weights([row[::-1] for row in weights.parts], weights.occasions[::-1])
        self._weights = weights

    def labels_worth_trying(self) -> int:
        """As many as Python makes in the time that the kernels would take to load."""
        instance = self._incumbent.instance
        spans = sum(min(life, instance.horizon) for life in instance.lives) * instance.horizon
        if "polyrep.labeling.sweeps" in sys.modules:
            return 200 if spans <= 2_000 else 0
        if spans > 200_000:
            return 0
        return min(
            self.labels_in_memory,
            (170_000 if self._weights.never_rise else 40_000) // len(self._parts),
        )

    def _offer(self, occasions: Sequence[int]) -> None:
        end = self._incumbent.instance.horizon + 1
        self._incumbent.offer(sorted(end - t for t in occasions) if self._backwards else occasions)

    def in_python(self, max_labels: int, shares: list[list[int]] | None = None) -> None:
        incumbent = self._incumbent
        found = OccasionSearch(
            self._parts, self._weights, incumbent.budget, self._weights.never_rise
        )
        found.weight = incumbent.weight
        try:
            found.run(max_labels, shares)
        finally:
            self._offer(found.occasions)
            incumbent.raise_bound(found.bound)
            incumbent.nodes += found.label_count

    def compiled(self) -> list[list[int]]:
        """Search in 64 bits. Longer weights are rounded down, which leaves a sliver of a gap.

        Returns the shares, with which the search in Python closes it.
        """
        from polyrep.labeling.sweeps import CompiledSearch

        incumbent, earlier_nodes = self._incumbent, self._incumbent.nodes
        shift = max(0, sum(map(sum, self._weights.rows)).bit_length() - _COMPILED_BITS)
        *rows, fees = ([weight >> shift for weight in row] for row in self._weights.rows)
        offered: list[int] | None = None

        def update() -> None:
            nonlocal offered
            if found.occasions is not offered:
                self._offer(offered := found.occasions)
            incumbent.raise_bound(found.bound << shift)
            incumbent.nodes = earlier_nodes + found.label_count

        def report() -> None:
            update()
            incumbent.check()

        found = CompiledSearch(self._parts, Weights(rows, fees), self._memory, report)
        found.run(incumbent.budget)
        update()
        return [[share << shift for share in row] for row in found.shares.tolist()] if shift else []
