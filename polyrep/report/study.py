"""The page of a study."""

from collections.abc import Mapping
from dataclasses import asdict

from polyrep.geometry.inequality import Variable
from polyrep.geometry.numbers import Exact
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at
from polyrep.report.hull import hull_data, hull_facts
from polyrep.report.layout import Page, counted, json_exact, number, percent
from polyrep.solve.lp import LpBound
from polyrep.solve.study import Study

_FACETS_SHOWN = 8


def study_page(study: Study) -> Page:
    page = Page(f"Study of {study.instance}", _data(study))
    counts = {
        "feasible points": study.feasible_points,
        "minimal schedules": study.minimal_schedules,
    }
    facts = {name: f"{count:,}" for name, count in counts.items() if count is not None}
    if facts:
        page.facts("Polytope", facts | (hull_facts(study.hull) if study.hull else {}))
    if study.hull:
        page.listing("Equations", study.hull.equations, _FACETS_SHOWN)
        _add_propositions(page, study)
    if study.lp and study.aggregated_lp:
        _add_gap(page, study, study.lp, study.aggregated_lp)
    page.mark(study.status, study.status == "complete", study.detail)
    return page


def _add_propositions(page: Page, study: Study) -> None:
    first = study.propositions[0]
    met = "met" if first.hypothesis_met else "NOT met"
    page.table(
        f"Almgren et al., checked on this hull\nHypothesis, {met}: {first.hypothesis}",
        (),
        (
            (f"Proposition {p.number}", p.statement, "holds" if p.holds else "FAILS", p.evidence)
            for p in study.propositions
        ),
    )


def lp_text(lp: LpBound) -> str:
    return number(lp.value) if lp.is_exact else f"at least {number(lp.value)}"


def _add_gap(page: Page, study: Study, lp: LpBound, aggregated: LpBound) -> None:
    facts = {
        "LP bound": f"{lp_text(lp)} (with aggregated rows {lp_text(aggregated)})",
        "optimum": number(study.optimum),
    }
    if study.optimum:
        gap = study.optimum - lp.value
        facts["gap"] = f"{number(gap)} ({percent(gap / study.optimum)})"
    page.facts("LP gap", facts)
    if any(value.denominator > 1 for value in lp.point.values()):
        add_grid(page, "The fractional optimum", study.instance, lp.point)
    page.listing(
        f"It is cut off by {counted(len(study.violated_facets), 'facet')}",
        (f"{facet}   (short by {gap})" for facet, gap in study.violated_facets.items()),
        _FACETS_SHOWN,
    )


def add_grid(page: Page, heading: str, instance: Instance, point: Mapping[Variable, Exact]) -> None:
    """A point with one row for each part and one column for each step."""
    steps = instance.steps
    rows = {f"x[{i},t]": [x_at(i, t) for t in steps] for i in range(1, len(instance.lives) + 1)}
    rows["z[t]"] = [z_at(t) for t in steps]
    cells = ([name, *(point.get(v) or "." for v in row)] for name, row in rows.items())
    page.table(heading, ["t", *map(str, steps)], cells)


def _data(study: Study) -> dict[str, object]:
    lp, aggregated = study.lp, study.aggregated_lp
    return {
        "feasible_points": study.feasible_points,
        "minimal_schedules": study.minimal_schedules,
        **json_exact(
            lp_bound=lp.value if lp else None,
            aggregated_lp_bound=aggregated.value if aggregated else None,
            optimum=study.optimum,
        ),
        "lp_bound_is_exact": lp.is_exact if lp else None,
        "lp_point": {str(v): str(value) for v, value in lp.point.items()} if lp else None,
        "replacements": study.schedule.replacements if study.schedule else None,
        "propositions": [asdict(finding) for finding in study.propositions],
        "violated_facets": [str(facet) for facet in study.violated_facets] if study.hull else None,
        **(hull_data(study.hull) if study.hull else {"dimension": None, "facet_count": None}),
    }
