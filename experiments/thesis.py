"""The thesis: repairs (Paper B), cracks (Paper C and section 3.3), points of support (Paper D)."""

from functools import cache
from itertools import product

import numpy as np
from matplotlib.colors import PowerNorm
from scipy import optimize

import polyrep as pr
from experiments.harness import DOCS, FIGURES, table
from polyrep.lives.discretisation import METHODS, OPTIMAL_METHODS
from polyrep.report.layout import rounded
from polyrep.report.plots import BLUE, ORANGE, chart, saved, tidy
from polyrep.stochastic.error_bound import discretisation_bound

INSPECTED = (200, 400, 600, 800)
LIMIT = 30  # mm

# Paper D's Table 2, for 1 to 10 points of support.
TABLE_2 = {
    "sup-distance": (0, 0.44, 0.10, 0.15, 0.11, 0.31, 0.24, 0.12, 0.24, 0.13),
    "bracket-means": (0, 0.11, 0.31, 0.20, 0, 0.22, 0.27, 0.09, 0.26, 0.13),
    "wasserstein": (0, 0.56, 0.10, 0.19, 0.11, 0.31, 0.24, 0.13, 0.24, 0.13),
    "moments": (0, 0.11, 0, 0.06, 0.44, 0.55, 0.41, 0.24, 0.37, 0.26),
}


def _repair_records(seed: int, is_suspended: bool) -> pr.Records:
    """Six lives of each of 40 units that do not age, by the laws of detail 1 and its repair B."""
    random = np.random.default_rng(seed)
    lives = 341 * random.weibull(2.98, (40, 6))
    lives[:, 0] = 554 * random.weibull(3.09, 40)
    watched = random.uniform(1000, 2200, (40, 1)) if is_suspended else np.inf
    left = watched - (np.cumsum(lives, axis=1) - lives)
    is_begun = left > 0
    units, repairs = np.nonzero(is_begun)
    times = np.minimum(lives, left)[is_begun]
    return pr.Records(times, (lives <= left)[is_begun], units=units.astype(str), repairs=repairs)


def ageing_tests() -> str:
    """Paper B's Figures 4 and 6 on simulated records, and how often its tests err."""
    pr.fit(_repair_records(0, True), confidence=0.9).plot(FIGURES / "repairs.png")
    rows = []
    for label, is_suspended in (("through six failures", False), ("1,000 to 2,200 hours", True)):
        alarms = []
        for seed in range(500):
            model = pr.fit(_repair_records(seed, is_suspended)).repairs
            low, high = model.ageing["repaired"].factor_interval
            alarms.append((model.ageing_tests["repaired"].p_value < 0.05, not low <= 1 <= high))
        rows.append([label, *(f"{share:.1%}" for share in np.mean(alarms, axis=0))])
    return table(["units are watched", "chi-squared test", "ageing factor"], rows)


@cache
def _nozzles() -> dict[str, list[tuple[float, float]]]:
    return pr.load_inspections(DOCS / "examples" / "nozzles.csv")


@cache
def _model() -> pr.CrackModel:
    return pr.fit_cracks({name: _nozzles()[name] for name in ("No1", "No2", "No3")}, noise=1)


def _fourth_until(hours: float) -> list[tuple[float, float]]:
    return [(time, length) for time, length in _nozzles()["No4"] if time <= hours]


def crack_intervals() -> str:
    model = _model()
    rows = []
    for name in model.fitted:
        low, high = (rounded(end, 3) for end in model.interval(name))
        rows.append([f"`{name}`", rounded(getattr(model.parameters, name), 3), f"{low} to {high}"])
    return table(["parameter", "estimate", "95% interval"], rows)


def _least_squares(inspections: list[tuple[float, float]], exponent: float) -> tuple[float, ...]:
    """The least sum of squares, and its start and rate, over starts a tenth of an hour apart."""
    times, lengths = np.array(inspections).T
    starts = np.arange(0, times[lengths > 0].min(), 0.1)
    shapes = np.maximum(times - starts[:, None], 0) ** exponent
    rates = shapes @ lengths / (shapes**2).sum(axis=1)
    squares = ((rates[:, None] * shapes - lengths) ** 2).sum(axis=1)
    best = squares.argmin()
    return squares[best], starts[best], rates[best]


def crack_curves() -> str:
    """Paper C's Figure 1."""
    grown = {name: own for name, own in _nozzles().items() if own[-1][1] > 0}
    exponent = optimize.minimize_scalar(
        lambda value: sum(_least_squares(own, value)[0] for own in grown.values()), bounds=(0.05, 1)
    ).x
    figure = chart(11, 2.8)
    panels = figure.subplots(1, 4, sharey=True)
    hours = np.linspace(0, 1050, 1051)
    rows = []
    for axes, (name, inspections) in zip(panels, _nozzles().items(), strict=True):
        axes.plot(*np.transpose(inspections), "o", color=BLUE)
        if name in grown:
            _, start, rate = _least_squares(inspections, exponent)
            axes.plot(hours, rate * np.maximum(hours - start, 0) ** exponent, color=ORANGE)
            rows.append([name, f"{start:.0f}", f"{rate:.2f}", f"{exponent:.3f}"])
        else:
            rows.append([name, f"over {inspections[-1][0]:g}", "-", "-"])
        axes.set_title(name, loc="left", fontsize=10)
        axes.set_xlim(-30, 1050)
        tidy(axes, "flight hours", "length, mm" if axes is panels[0] else "")
    saved(figure, FIGURES / "crack-curves.png")
    return table(["crack", "S", "C", "b"], rows)


def crack_lengths() -> str:
    """Paper C's Figure 3, seen from above."""
    hours = np.arange(20, 1201, 20)
    edges = np.arange(0, 50.1, 0.5)
    figure = chart(10, 6)
    panels = figure.subplots(2, 2, sharex=True, sharey=True).ravel()
    rows = []
    for axes, inspected in zip(panels, INSPECTED, strict=True):
        known = _fourth_until(inspected)
        forecasts = {time: _model().length_at(time, known) for time in hours.tolist()}
        cumulative = np.array([[f.probability(edge) for edge in edges] for f in forecasts.values()])
        image = axes.pcolormesh(
            np.append(hours - 10, hours[-1] + 10),
            edges,
            np.diff(cumulative).T / 0.5,
            cmap="Blues",
            norm=PowerNorm(0.5, 0, 0.7),
        )
        axes.plot(*np.transpose(known), "x", color="black", clip_on=False)
        axes.set_title(f"Inspected to {inspected}", loc="left", fontsize=10)
        tidy(axes, "flight hours", "length, mm")
        beside = axes.twinx()
        beside.plot(hours, [each.at_origin for each in forecasts.values()], color=ORANGE)
        beside.set_ylim(0, 1.02)
        beside.set_ylabel("chance of no crack", color=ORANGE)
        rows.append([inspected, _spread(forecasts[500]), _spread(forecasts[1000])])
    figure.colorbar(image, ax=panels, label="density of the length, per mm", shrink=0.6)
    saved(figure, FIGURES / "crack-lengths.png")
    return table(["inspected to", "mm at 500 hours", "mm at 1,000 hours"], rows)


def _spread(law: pr.Forecast | pr.Distribution, *age: float) -> str:
    low, middle, high = (rounded(law.quantile(share, *age), 3) for share in (0.05, 0.5, 0.95))
    return f"{middle} ({low} to {high})"


def crack_or_survival() -> str:
    """Figures 2 to 4 of the thesis's introduction."""
    edges = np.arange(0, 3001, 10)
    figure = chart(11, 5)
    panels = figure.subplot_mosaic([[0, 200, 400], [0, 600, 800]])
    rows = []
    for age in (0, *INSPECTED):
        forecast = _model().time_to(LIMIT, _fourth_until(age))
        laws = {"survival alone": forecast.new_life}
        if age:
            laws["crack inspections"] = forecast.life.in_service(age)
        for (label, law), colour in zip(laws.items(), (BLUE, ORANGE), strict=False):
            alive = np.exp(law.cumulative_hazard(age) - law.cumulative_hazard(age + edges))
            panels[age].plot(edges[1:] - 5, -np.diff(alive) / 10, color=colour, label=label)
        panels[age].set_title(f"At {age} hours" if age else "New", loc="left", fontsize=10)
        tidy(panels[age], "remaining life, flight hours", "density")
        spreads = [_spread(law, age) for law in laws.values()]
        rows.append([age, spreads[0], spreads[1] if age else "-"])
    panels[200].legend(frameon=False)
    saved(figure, FIGURES / "crack-or-survival.png")
    return table(["age", "survival alone", "crack inspections"], rows)


def _engines(shape: int, ages: tuple[int, ...], nodes: int = 30) -> list[pr.Instance]:
    """Paper D's Table 1. Its last node lies past the horizon."""
    law = pr.Distribution("weibull", shape=shape, scale=9)
    levels = product((4, 6), (6, 10), (60, 100, 130), (70, 100, 150), (70, 100, 150), ages)
    return [
        pr.Instance(
            [
                pr.Component("fixed", life, fixed_cost, remaining_life=left),
                pr.Component("random", law, random_cost, age=age),
            ],
            horizon=nodes - 1,
            occasion_cost=occasion_cost,
        )
        for left, life, fixed_cost, random_cost, occasion_cost, age in levels
    ]


def discretisation_bounds() -> str:
    engines = _engines(2, (0, 3, 6, 9))
    rows = []
    for points, method in product((3, 10), ("sup-distance", *OPTIMAL_METHODS)):
        terms = []
        for engine in engines:
            error = pr.discretisation_error(engine, points, method)
            bound = discretisation_bound(engine, points, method)
            assert error <= bound.by_costs <= bound.by_distance + 1e-9
            terms.append((bound.distance, error, bound.by_costs, bound.by_distance))
        distance, *costs = np.mean(terms, axis=0)
        rows.append([points, method, f"{distance:.3f}", *(f"{cost:.1f}" for cost in costs)])
    header = ["points", "method", "`distance`", "error (20)", "`by_costs`", "`by_distance`"]
    return table(header, rows)


def needless_replacements() -> str:
    """Paper D's Table 2. The part's age does not matter, since its life is exponential."""

    def share(nodes: int, method: str, points: int) -> str:
        choices = [
            pr.decide(engine, stopped=True, support=points, discretisation=method).replace
            for engine in _engines(1, (0,), nodes)
        ]
        return f"{np.mean(['random' in choice for choice in choices]):.2f}"

    counts = range(1, 11)
    rows = []
    for method in METHODS:
        rows.append([method, "as published", *(f"{value:.2f}" for value in TABLE_2[method])])
        for nodes in (30, 26):
            rows.append(["", f"T = {nodes}", *(share(nodes, method, count) for count in counts)])
    by_nodes = range(22, 34)
    on_all = ["share replaced", *(share(nodes, "wasserstein", nodes) for nodes in by_nodes)]
    return (
        table(["method", "", *map(str, counts)], rows)
        + "\n\n"
        + table(["T, with a point at every step", *map(str, by_nodes)], [on_all])
    )


EXPERIMENTS = [
    ageing_tests,
    crack_intervals,
    crack_curves,
    crack_lengths,
    crack_or_survival,
    discretisation_bounds,
    needless_replacements,
]
