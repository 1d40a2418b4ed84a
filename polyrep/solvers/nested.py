"""The exact search for instances with dismounting: gated sweeps with ever wider beams."""

from collections.abc import Collection
from fractions import Fraction
from math import inf

from polyrep.labeling.duals import widths
from polyrep.labeling.gated import GatedSweep
from polyrep.labeling.gates import Gates
from polyrep.labeling.shares import SHARE_SCALE
from polyrep.labeling.tariff import Tariff
from polyrep.solvers.solution import Incumbent


def search_nested(
    incumbent: Incumbent, memory: int, steps: Collection[int] | None = None, widest: float = inf
) -> None:
    """Improve the incumbent until it is optimal, or optimal among the plans on `steps`."""
    tariff = Tariff(Gates(incumbent.instance, incumbent.weights, steps=steps))
    bound = 0

    def report() -> None:
        if steps is None:
            incumbent.raise_bound(Fraction(max(tariff.bound, bound, sweep.proved), SHARE_SCALE))
        incumbent.check()

    for width in widths():
        ceiling = (incumbent.weight - 1) * SHARE_SCALE
        if width > widest or max(bound, tariff.bound) > ceiling:
            break
        sweep = GatedSweep(tariff, width, ceiling, memory, report)
        tariff.cool(width, incumbent.budget.share(1 / 3), report)
        ended = sweep.run()
        if len(ended.costs):
            incumbent.offer_plans(tariff.gates.plans(sweep.chances(ended.numbers[0])))
        bound = max(bound, sweep.complete_below)
        incumbent.nodes += sweep.label_count if steps is None else 0
    if steps is None:
        incumbent.raise_bound(Fraction(max(bound, tariff.bound), SHARE_SCALE))
