"""Plans under a crew limit after a few seconds, against those of HiGHS and CP-SAT."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil
from statistics import geometric_mean

import polyrep as pr
from experiments.harness import table
from experiments.mip_peers import cp_sat, highs
from experiments.studies import compare, published
from polyrep.report.layout import percent

LIMIT = 10
COUNT = 20
SEED = 27_500  # nothing is tuned on this seed or a later one
TARGET = Fraction(101, 100)  # of our cost against the better peer's

# An instance's limit is one of these times the replacements that an average step needs.
_LOOSENESS = (Fraction(5, 4), 2, 3, 5, 8)

HIGHS = partial(highs, formulation="cumulative")
CP_SAT = partial(cp_sat, formulation="cumulative")


def crew_instances(count: int = COUNT, seed: int = SEED) -> dict[str, pr.Instance]:
    """25 parts over 100 to 200 steps, with limits from tight to loose in turn.

    The limit is written with z on its right side, which gives the peers the stronger LP.
    """
    drawn = pr.random_instances(
        count, seed=seed, parts=25, horizon=range(100, 201), occasion_cost=(100, 300, 1000)
    )
    instances = {}
    for number, (name, instance) in enumerate(drawn.items()):
        load = sum(Fraction(1, life) for life in instance.lives)
        most = ceil(load * _LOOSENESS[number % len(_LOOSENESS)])
        instances[f"{name}-k{most}"] = replace(instance, constraints=f"x[*,t] <= {most} z[t]")
    return instances


def _cost_text(cost: Fraction | float | None) -> str:
    return "no plan" if cost is None else f"{float(cost):,.0f}"


def _comparison(instances: dict[str, pr.Instance], time_limit: float) -> str:
    found = compare(instances, time_limit, {"HiGHS": HIGHS}, {"CP-SAT": CP_SAT, "polyrep": {}})
    rows = []
    ratios = []
    on_target = 0
    for name in found.instances:
        ours = found.runs[name, "polyrep"]
        peer_costs = [found.runs[name, peer].cost for peer in ("HiGHS", "CP-SAT")]
        best = min((cost for cost in peer_costs if cost is not None), default=None)
        difference = "-"
        if ours.cost is not None:
            if best is None or ours.cost <= TARGET * best:
                on_target += 1
            if best is not None:
                ratios.append(float(ours.cost / best))
                difference = f"{ratios[-1] - 1:+.1%}"
        gap = "-" if ours.cost is None else percent(ours.gap)
        rows.append([name, *map(_cost_text, [*peer_costs, ours.cost]), difference, gap])

    header = ["instance", "HiGHS", "CP-SAT", "polyrep", "against the better", "polyrep's gap"]
    summary = (
        f"On **{on_target} of {len(rows)}** instances, polyrep's plan is cheaper than the better "
        "peer's or within 1% of it."
    )
    if ratios:
        summary += (
            f" On the {len(ratios)} where both have a plan, the costs differ by "
            f"{geometric_mean(ratios) - 1:+.1%} in the geometric mean."
        )
    return published(found, table(header, rows), summary)


def crew_limits() -> str:
    """The best plans after `LIMIT` seconds on unseen instances."""
    return _comparison(crew_instances(), LIMIT)


EXPERIMENTS = [crew_limits]
