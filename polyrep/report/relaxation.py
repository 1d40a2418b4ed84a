"""The pages of the LP relaxation's vertices and of its worst ratio."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import groupby

from polyrep.analysis.vertices import Vertices
from polyrep.analysis.worst_gap import WorstGap
from polyrep.geometry.inequality import Variable
from polyrep.geometry.numbers import Exact
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, row_name
from polyrep.report.layout import Page, counted, json_exact

MOST_CLASSES_SHOWN = 20


def _grid(instance: Instance, values: Mapping[Variable, Exact]) -> list[list[str]]:
    """A row for each block of columns, with a cell for each step."""
    blocks = groupby(Model(instance).variables, row_name)
    return [[name, *(str(values.get(v, ".")) for v in block)] for name, block in blocks]


def _named(point: Mapping[Variable, Exact]) -> dict[str, str]:
    return {str(variable): str(value) for variable, value in point.items()}


def vertices_page(found: Vertices) -> Page:
    instance = found.instance
    data = {
        "vertex_count": found.vertex_count,
        "fractional_count": found.fractional_count,
        "denominators": {str(key): count for key, count in found.denominators.items()},
        "classes": [
            {
                "denominator": each.denominator,
                "size": each.size,
                "point": _named(each.representative),
                "cut": str(each.cut),
                **json_exact(violation=each.violation),
            }
            for each in found.classes
        ],
    }
    page = Page(f"Vertices of the LP relaxation for {instance} (proved)", dict(data))
    page.mark("complete", True)
    if not found.vertex_count:
        page.note("The relaxation is empty.")
        return page
    classes = counted(len(found.classes), "class", "classes")
    facts = {
        "vertices": f"{found.vertex_count:,}",
        "fractional": f"{found.fractional_count:,}" + f" in {classes}" * bool(found.classes),
    }
    page.facts("", facts | {f"denominator {k}": f"{n:,}" for k, n in found.denominators.items()})
    for number, each in enumerate(found.classes[:MOST_CLASSES_SHOWN], 1):
        size = counted(each.size, "vertex", "vertices")
        heading = f"Class {number} ({size}) misses by {each.violation}: {each.cut}"
        page.table(heading, ["t", *map(str, instance.steps)], _grid(instance, each.representative))
    if (more := len(found.classes) - MOST_CLASSES_SHOWN) > 0:
        page.note(f"... and {more:,} more. --json and the attribute `classes` have them all.")
    return page


def worst_gap_page(found: WorstGap) -> Page:
    ratio, instance, is_complete = found.ratio, found.instance, found.status == "complete"
    finite = ratio if isinstance(ratio, Fraction) else None
    data = {
        **json_exact(ratio=finite, lp_bound=found.lp_bound),
        "is_infinite": finite is None,
        "optimum": found.optimum,
        "costs": {str(variable): cost for variable, cost in found.costs.items()},
        "point": _named(found.point),
    }
    page = Page(f"Worst ratio of optimum to LP for {instance}", data)
    page.mark(found.status, is_complete)
    value = str(finite or "infinite")
    facts = {"ratio": f"{value} (proved)" if is_complete else f"at least {value}"}
    page.facts("", facts | {"optimum": str(found.optimum), "LP bound": str(found.lp_bound)})
    if ratio == 1 and is_complete:
        page.note("The LP bound is the optimum under all costs of at least 0.")
    else:
        header = ["t", *map(str, instance.steps)]
        page.table("Costs that reach it", header, _grid(instance, found.costs))
        page.table("The LP's optimum under them", header, _grid(instance, found.point))
    return page
