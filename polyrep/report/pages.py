"""Finds the page of a result."""

from importlib import import_module

from polyrep.report.layout import Page

# By name, so that showing one result loads no other result's libraries.
_PAGES = {
    "Derivation": "claims.derivation_page",
    "Face": "claims.face_page",
    "Fit": "fits.fit_page",
    "CrackModel": "cracks.model_page",
    "CrackTrack": "cracks.track_page",
    "Forecast": "cracks.forecast_page",
    "Front": "fronts.front_page",
    "Gap": "gap.gap_page",
    "Solution": "plans.solution_page",
    "Simulation": "uncertainty.simulation_page",
    "Decision": "uncertainty.decision_page",
    "Sweep": "plans.sweep_page",
    "Classification": "classes.classes_page",
    "Trial": "classes.trial_page",
    "Polyhedron": "hull.polyhedron_page",
    "Hull": "hull.hull_page",
    "Study": "study.study_page",
}


def page(result: object) -> Page:
    module, function = _PAGES[type(result).__name__].split(".")
    laid_out: Page = getattr(import_module(f"polyrep.report.{module}"), function)(result)
    return laid_out
