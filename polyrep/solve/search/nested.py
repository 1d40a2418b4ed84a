"""The exact search for instances with dismounting: gated sweeps with ever wider beams."""

from collections.abc import Collection
from fractions import Fraction
from math import inf

from polyrep.polytope.shares import SHARE_SCALE
from polyrep.solve.search.duals import widths
from polyrep.solve.search.gated import GatedSweep
from polyrep.solve.search.gates import Gates
from polyrep.solve.search.tariff import Tariff
from polyrep.solve.solution import Record


def search_nested(
    record: Record, memory: int, steps: Collection[int] | None = None, widest: float = inf
) -> None:
    """Improve the record until it is optimal, or optimal among the plans on `steps`."""
    tariff = Tariff(Gates(record.instance, record.weights, steps=steps))
    bound = 0

    def report() -> None:
        if steps is None:
            record.raise_bound(Fraction(max(tariff.bound, bound, sweep.proved), SHARE_SCALE))
        record.check()

    for width in widths():
        ceiling = (record.weight - 1) * SHARE_SCALE
        if width > widest or max(bound, tariff.bound) > ceiling:
            break
        sweep = GatedSweep(tariff, width, ceiling, memory, report)
        tariff.cool(width, record.budget.share(1 / 3), report)
        ended = sweep.run()
        if len(ended.costs):
            record.offer_plans(tariff.gates.plans(sweep.chances(ended.numbers[0])))
        bound = max(bound, sweep.complete_below)
        record.nodes += sweep.label_count if steps is None else 0
    if steps is None:
        record.raise_bound(Fraction(max(bound, tariff.bound), SHARE_SCALE))
