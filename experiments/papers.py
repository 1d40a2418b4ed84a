"""The papers' examples."""

import polyrep as pr
from experiments.harness import FIGURES, table
from polyrep.report.layout import number
from polyrep.report.plots import chart, draw_timeline, saved


def worked_examples() -> str:
    def row(title: str, name: str) -> list[object]:
        study = pr.study(pr.load(name), cross_check=True)
        hull = study.hull
        counts = study.feasible_points, hull.dimension, len(hull.facets), len(hull.new_facets)
        bounds = study.aggregated_lp.value, study.lp.value, study.optimum
        return [title, *counts, *map(number, bounds)]

    return table(
        ["example", "points", "dimension", "facets", "new", "aggregated LP", "LP", "optimum"],
        [row("Almgren, Example 1", "example1"), row("Svensson, Example 19", "thesis-example")],
    )


def fan_module() -> str:
    figure = chart(9, 6)
    rows = []
    for axes, cost in zip(figure.subplots(3), (0, 10, 1000), strict=True):
        instance = pr.load("fan-module", occasion_cost=cost)
        schedule = pr.solve(instance).schedule
        draw_timeline(axes, schedule, f"Occasion cost {cost}")
        bound = pr.lp_bound(instance).value
        rows.append([cost, number(bound), number(schedule.cost), len(schedule.occasions)])
    saved(figure, FIGURES / "fan-module.png")
    return table(["occasion cost", "LP", "optimum", "occasions"], rows)


EXPERIMENTS = [worked_examples, fan_module]
