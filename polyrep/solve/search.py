"""The exact search over occasions."""

from polyrep.polytope.branching import OccasionSearch
from polyrep.solve.solution import Record


def simple_bound(record: Record) -> int:
    """The fewest replacements and occasions that the lives allow, each at its lowest weight."""
    instance, weights = record.instance, record.weights
    counts = [
        len(range(p.remaining_life, instance.horizon + 1, p.life)) for p in instance.components
    ]
    return sum(n * min(row) for n, row in zip([*counts, max(counts)], weights.rows, strict=True))


def search(record: Record, memory: int) -> None:
    small = OccasionSearch(
        record.instance.components, record.weights, record.budget, record.weights.never_rise
    )
    try:
        small.run()
    finally:
        record.offer(small.occasions)
        record.raise_bound(small.bound)
        record.nodes = small.label_count
