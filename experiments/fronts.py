"""Dismounting and fronts: the results of Antunes et al., and speed."""

import random
from collections import Counter
from fractions import Fraction
from functools import partial
from math import inf, lcm

import polyrep as pr
from experiments.harness import FIGURES, agreed, measure, ratio, table
from experiments.mip_peers import PEERS, highs, highs_model
from experiments.studies import compare, published, range_text
from polyrep.report.layout import number
from polyrep.report.plots import BLUE, ORANGE, chart, saved, tidy

PAPER = pr.load("dismounting")
FRONTS = {
    "occasions": ("occasions", None, False),
    "remaining life, equal weights": ("remaining-life", "equal", True),
    "remaining life, weights 1/life": ("remaining-life", "1/life", True),
}


def nested_system(parts: int, horizon: int) -> pr.Instance:
    """Modules of five parts: four inside a casing. Every fourth casing holds the next three."""
    draw, components = random.Random(parts), []
    for i in range(parts):
        casing = i - i % 5 if i % 5 else i - i % 20
        life = draw.randint(10, 45)
        components.append(
            pr.Component(
                f"p{i + 1}",
                life,
                draw.randint(60, 200),
                remaining_life=draw.randint(life // 3, life),
                dismount_cost=draw.randint(15, 50),
                requires=[f"p{casing + 1}"],
            )
        )
    return pr.Instance(components, horizon=horizon, occasion_cost=100)


def our_front(instance: pr.Instance, against: str, weights: str | None, once: bool) -> tuple:
    front = pr.pareto(instance, against, weights=weights, once_at_end=once)
    assert front.status == "complete"
    return tuple((point.cost, point.value) for point in front.points)


def epsilon_constraint(instance: pr.Instance, against: str, weights: str | None, _: bool) -> tuple:
    """Model S2 in one HiGHS object. Each solve demands more of the value than the last gave."""
    by_life, horizon = against == "remaining-life", instance.horizon
    model = pr.Model(instance if by_life else instance.changed(occasion_cost=0), "S2")
    solver, value, unit = highs_model(model), {}, Fraction(-1)
    if by_life:
        whole = [
            lcm(*instance.lives) // life if weights == "1/life" else 1 for life in instance.lives
        ]
        unit = Fraction(len(whole), sum(whole))
        for i, life in enumerate(instance.lives):
            last = {i * horizon + horizon - 1 - k: whole[i] * (life - k) for k in range(life)}
            solver.addRow(1, 1, life, list(last), [1] * life)
            value |= last
    else:
        value = {c: -1 for c, variable in enumerate(model.variables) if variable.letter == "z"}
    row = solver.getNumRow()
    solver.addRow(-inf, inf, len(value), list(value), list(value.values()))
    points: dict[int, Fraction] = {}
    while solver.run() and solver.modelStatusToString(solver.getModelStatus()) == "Optimal":
        solution = solver.getSolution().col_value
        reached = sum(weight * round(solution[c]) for c, weight in value.items())
        points[round(solver.getInfo().objective_function_value)] = reached * unit
        solver.changeRowBounds(row, reached + 0.5, inf)
    return tuple(points.items())


def _warm_up() -> None:
    pr.pareto(PAPER.changed(horizon=12), "remaining-life")


def dismounting_totals() -> str:
    def row(occasion_cost: int) -> list[object]:
        instance = PAPER.changed(occasion_cost=occasion_cost)
        found = pr.gap(instance)
        bounds = map(number, (found.lp_bound, found.cut_bound, found.optimum))
        return [occasion_cost, *bounds, len(found.solution.schedule.occasions)]

    pr.solve(PAPER).schedule.plot(FIGURES / "dismounting.png")
    return table(
        ["occasion cost", "LP", "after cuts", "optimum", "occasions"], map(row, (10, 100, 1000))
    )


def dismounting_rows() -> str:
    rows, facets = Counter(), Counter()
    for row in pr.Model(PAPER).rows:
        rows[row.kind] += 1
        facets[row.kind] += pr.check(PAPER, row.inequality).is_facet
    assert facets == Counter(row.kind for row in pr.study(PAPER).facet_rows)
    return table(["rows", "number", "facets"], ([f"`{k}`", rows[k], facets[k]] for k in rows))


def paper_fronts() -> str:
    def ends(points: tuple) -> str:
        first, last = (f"({cost}, {float(value):.4g})" for cost, value in (points[0], points[-1]))
        return f"{len(points)}, from {first} to {last}"

    figure, rows = chart(11, 3.6), []
    for axes, (title, (against, weights, once)) in zip(
        figure.subplots(1, 3), FRONTS.items(), strict=True
    ):
        published, true = (our_front(PAPER, against, weights, o) for o in (once, False))
        beaten = set(published) - set(true)
        rows.append([title, ends(published), ends(true), len(beaten)])
        for points, label, colour, size in (
            (published, "as published", ORANGE, 7),
            (true, "true", BLUE, 3.5),
        ):
            costs, values = zip(*points, strict=True)
            axes.plot(values, costs, "o", color=colour, markersize=size, label=label)
        tidy(axes, title, "cost")
    figure.axes[1].legend(frameon=False)
    saved(figure, FIGURES / "fronts.png")
    return table(
        ["cost against", "points as published", "true points", "published points beaten"], rows
    )


def front_speed() -> str:
    def row(title: str) -> list[object]:
        ours = measure(partial(our_front, PAPER, *FRONTS[title]), 60, _warm_up)
        peer = measure(partial(epsilon_constraint, PAPER, *FRONTS[title]), 120)
        return [title, len(agreed([ours, peer])), ours, ours.memory, peer, ratio([peer], ours)]

    return table(
        ["cost against", "points", "polyrep", "memory", "HiGHS loop", "ratio"], map(row, FRONTS)
    )


def _front_within(instance: pr.Instance, against: str, limit: float) -> str:
    front = pr.pareto(instance, against, time_limit=limit)
    proved = sum(point.is_proved for point in front.points)
    return (
        str(proved) if front.status == "complete" else f"partial: {proved} of {len(front.points)}"
    )


def front_growth() -> str:
    def row(parts: int, horizon: int) -> list[object]:
        instance, cells = nested_system(parts, horizon), []
        for against in ("occasions", "remaining-life"):
            run = measure(partial(_front_within, instance, against, 120), 150, _warm_up)
            cells += [run.value, run, run.memory]
        return [parts, horizon, *cells]

    sizes = [(5, 50), (5, 100), (10, 50), (10, 100), (15, 100), (20, 50), (20, 100)]
    header = ["points, occasions", "time", "memory", "points, remaining life", "time", "memory"]
    return table(["parts", "steps", *header], (row(*size) for size in sizes))


def nested_speed() -> str:
    instances = {str(parts): nested_system(parts, 100) for parts in (10, 20, 100)}
    peers = {"HiGHS, model S2": partial(highs, formulation="S2"), "HiGHS, exported": PEERS["HiGHS"]}
    found = compare(instances, 30, peers, {"polyrep": {}})
    settings = ["polyrep", *peers]
    rows = ([name, *(range_text(found.runs[name, s]) for s in settings)] for name in instances)
    return published(found, table(["parts", *settings], rows))


EXPERIMENTS = [
    dismounting_totals,
    dismounting_rows,
    paper_fronts,
    front_speed,
    front_growth,
    nested_speed,
]
