"""The wind turbine of Almgren et al., and the lookahead policy against the paper's four."""

from functools import partial

import numpy as np

import polyrep as pr
from experiments.harness import FIGURES, measure, table
from polyrep.report.plots import chart, saved, tidy
from polyrep.report.uncertainty import estimate_text

WIND = pr.load("wind-turbine")
OCCASION_COSTS = (7.5, 15, 30, 60, 120)
SHAPES = (1, 2, 3.5, 5, 7)
# The lookahead policy was developed on seeds below 100.
SEED = 2011

_COLOURS = ("#7b8491", "#2e8b57", "#d9730d", "#8e5bb5", "#1f6fb2")
_SHORT_LIVED = [part.name for part in WIND.components if part.life <= WIND.horizon]


def _draw_costs(axes, runs: dict[float, pr.Simulation], label: str) -> None:
    for name, colour in zip(runs[min(runs)].policies, _COLOURS, strict=True):
        shares = [
            r.policies[name].mean_cost / r.policies["run-to-failure"].mean_cost
            for r in runs.values()
        ]
        axes.plot(list(runs), shares, "o-", color=colour, label=name, markersize=4)
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.3))
    tidy(axes, label, "cost, with running to failure as 1")


def _draw_counts(axes, run: pr.Simulation) -> None:
    for k, (each, colour) in enumerate(zip(run.policies.values(), _COLOURS, strict=True)):
        counts = [*(each.replacements[name] for name in _SHORT_LIVED), each.occasions]
        axes.barh(np.arange(len(counts)) + 0.16 * (k - 2), counts, 0.16, color=colour)
    axes.set_yticks(range(len(_SHORT_LIVED) + 1), [*_SHORT_LIVED, "occasions"], size=8)
    axes.invert_yaxis()
    tidy(axes, "mean number, at occasion cost 30")


def _cost_table(label: str, runs: dict[float, pr.Simulation]) -> str:
    rows = (
        [
            f"{key:g}",
            *(f"{p.mean_cost:.0f}" for p in run.policies.values()),
            f"{run.foresight.mean:.0f}",
        ]
        for key, run in runs.items()
    )
    return table([label, *runs[min(runs)].policies, "foresight"], rows)


def _figure(name: str, runs: dict[float, pr.Simulation], by_shape: dict | None = None) -> None:
    figure = chart(12 if by_shape else 9, 3.9)
    panels = figure.subplots(1, 3 if by_shape else 2)
    _draw_costs(panels[0], runs, "occasion cost (k$)")
    _draw_counts(panels[1], runs[30])
    if by_shape:
        _draw_costs(panels[2], by_shape, "shape of the ageing parts")
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False
    )
    saved(figure, FIGURES / name)


def wind_with_fixed_lives() -> str:
    fixed = WIND.changed(lives={part.name: part.life for part in WIND.components})
    runs = {d: pr.simulate(fixed.changed(occasion_cost=d), scenarios=1) for d in OCCASION_COSTS}
    _figure("wind-fixed.png", runs)
    return _cost_table("occasion cost", runs)


def _with_shape(shape: float) -> pr.Instance:
    """The ageing parts keep their means."""
    unit = pr.Distribution("weibull", shape=shape, scale=1).mean()
    lives = {
        part.name: pr.Distribution("weibull", shape=shape, scale=part.distribution.mean() / unit)
        for part in WIND.components
        if part.distribution.parameters["shape"] > 1
    }
    return WIND.changed(lives=lives)


def wind_with_random_lives() -> str:
    run = partial(pr.simulate, scenarios=2000, seed=SEED)
    runs = {d: run(WIND.changed(occasion_cost=d)) for d in OCCASION_COSTS}
    _figure("wind-random.png", runs, {shape: run(_with_shape(shape)) for shape in SHAPES})
    return _cost_table("occasion cost", runs)


def _against_the_best(occasion_cost: int, scenarios: int) -> tuple[str, str, str]:
    found = pr.simulate(
        WIND.changed(occasion_cost=occasion_cost), scenarios=scenarios, seed=SEED + 1
    )
    rival = min(
        set(found.policies) - {"lookahead"}, key=lambda name: found.policies[name].mean_cost
    )
    difference = found.difference("lookahead", rival)
    return (
        rival,
        estimate_text(difference, "+"),
        f"{difference.mean / found.policies[rival].mean_cost:+.1%}",
    )


def lookahead_quality() -> str:
    def row(occasion_cost: int, scenarios: int) -> list[object]:
        run = measure(
            partial(_against_the_best, occasion_cost, scenarios),
            600,
            partial(_against_the_best, 30, 2),
        )
        return [occasion_cost, scenarios, *run.value, run]

    header = [
        "occasion cost",
        "scenarios",
        "best of the four",
        "lookahead less that",
        "share",
        "time for all five",
    ]
    return table(header, (row(d, count) for count in (300, 3000) for d in (30, 60, 120)))


EXPERIMENTS = [wind_with_fixed_lives, wind_with_random_lives, lookahead_quality]
