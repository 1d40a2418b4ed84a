"""Finds the page and the chart of a result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from polyrep.report.layout import Page
from polyrep.runtime.storage import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By name, so that showing one result loads no other result's libraries.
_PAGES = {
    "Benchmark": "benchmarks.benchmark_page",
    "Bound": "bounds.bound_page",
    "CertifiedSolution": "certified.certified_page",
    "Comparison": "comparison.comparison_page",
    "CountedSolution": "failures.counted_page",
    "Description": "automaton.description_page",
    "Derivation": "claims.derivation_page",
    "Export": "exporting.export_page",
    "Face": "claims.face_page",
    "Fit": "fits.fit_page",
    "CrackModel": "cracks.model_page",
    "CrackTrack": "cracks.track_page",
    "Forecast": "cracks.forecast_page",
    "Front": "fronts.front_page",
    "Gap": "gap.gap_page",
    "Solution": "plans.solution_page",
    "Risk": "risk.risk_page",
    "Simulation": "uncertainty.simulation_page",
    "Decision": "uncertainty.decision_page",
    "Sweep": "plans.sweep_page",
    "Classification": "classes.classes_page",
    "Trial": "classes.trial_page",
    "Polyhedron": "hull.polyhedron_page",
    "Hull": "hull.hull_page",
    "Study": "study.study_page",
    "Vertices": "relaxation.vertices_page",
    "WorstGap": "relaxation.worst_gap_page",
    "IntegerModel": "models.model_page",
    "PointSet": "models.point_set_page",
    "Instance": "values.instance_page",
    "Schedule": "values.schedule_page",
    "LpBound": "values.lp_page",
    "Family": "values.family_page",
}
_CHARTS = {
    "Benchmark": "benchmarks.benchmark_chart",
    "Classification": "classes.classes_chart",
    "CrackTrack": "cracks.track_chart",
    "Description": "state_diagram.description_chart",
    "Fit": "fits.fit_chart",
    "Front": "fronts.front_chart",
    "Gap": "gap.gap_chart",
    "Schedule": "timelines.schedule_chart",
    "Simulation": "uncertainty.simulation_chart",
    "Solution": "timelines.solution_chart",
    "Sweep": "timelines.sweep_chart",
}
_LATEX = {"Benchmark": "benchmarks.benchmark_latex", "Classification": "classes.classes_latex"}


def page(result: object) -> Page:
    laid_out: Page = _shown_by(_PAGES, result)
    return laid_out


def chart(result: object, path: PathLike | None) -> "Figure":
    from polyrep.report.plots import saved

    return saved(_shown_by(_CHARTS, result), path)


def latex(result: object) -> str:
    return str(_shown_by(_LATEX, result))


def _shown_by(functions: dict[str, str], result: object) -> Any:
    name = next(kind.__name__ for kind in type(result).__mro__ if kind.__name__ in functions)
    module, function = functions[name].split(".")
    return getattr(import_module(f"polyrep.report.{module}"), function)(result)
