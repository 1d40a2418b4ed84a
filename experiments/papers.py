"""The papers' examples."""

import polyrep as pr
from experiments.harness import FIGURES, table
from polyrep.report.layout import number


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
    sweep = pr.sweep(pr.load("fan-module"), [0, 10, 1000])
    sweep.plot(FIGURES / "fan-module.png")
    rows = [
        [
            cost,
            number(pr.lp_bound(found.schedule.instance).value),
            found.cost,
            len(found.schedule.occasions),
        ]
        for cost, found in sweep.solutions.items()
    ]
    return table(["occasion cost", "LP", "optimum", "occasions"], rows)


EXPERIMENTS = [worked_examples, fan_module]
