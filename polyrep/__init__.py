"""Exact polyhedral study and fast solvers for the opportunistic replacement problem.

The names in `__all__` are the public API. They load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from polyrep.cuts.derivation import Derivation
    from polyrep.cuts.families import FAMILIES
    from polyrep.cuts.family import Family
    from polyrep.cuts.separator import InvalidCut, Point, Separator
    from polyrep.errors import CrossCheckError, InputError, LimitReached, PolyrepError
    from polyrep.files.atlas import Atlas
    from polyrep.files.certificates import verify
    from polyrep.files.instances import load
    from polyrep.files.polyhedra import load_polyhedron
    from polyrep.files.records import load_inspections, load_records
    from polyrep.files.saving import save
    from polyrep.geometry.inequality import Inequality
    from polyrep.geometry.polyhedron import Polyhedron
    from polyrep.lives.cracks import CrackModel, fit_cracks
    from polyrep.lives.discretisation import Discretisation, discretise
    from polyrep.lives.fitting import Fit, fit
    from polyrep.lives.forecast import Forecast
    from polyrep.lives.records import Records
    from polyrep.lives.tracking import CrackTrack, track_crack
    from polyrep.polytope.certificate import Certificate
    from polyrep.polytope.classes import FacetClass
    from polyrep.polytope.enumeration import count_feasible, feasible_points, minimal_schedules
    from polyrep.polytope.faces import Face, check
    from polyrep.polytope.hull import Hull, hull
    from polyrep.polytope.oracle import minimise
    from polyrep.polytope.rotation import lift
    from polyrep.problem.component import Component
    from polyrep.problem.distribution import Distribution
    from polyrep.problem.instance import Instance
    from polyrep.problem.model import Model, x, y, z
    from polyrep.problem.schedule import Schedule
    from polyrep.solve.classification import Classification, classify
    from polyrep.solve.gap import Gap, gap
    from polyrep.solve.lp import lp_bound
    from polyrep.solve.methods import solve
    from polyrep.solve.pareto import Front, pareto
    from polyrep.solve.rank_one import derive
    from polyrep.solve.separation import separate
    from polyrep.solve.solution import Solution
    from polyrep.solve.study import Study, study
    from polyrep.solve.sweep import Sweep, sweep
    from polyrep.stochastic.decision import Decision, decide
    from polyrep.stochastic.estimates import Simulation
    from polyrep.stochastic.narrow_tree import discretisation_error
    from polyrep.stochastic.simulation import simulate
    from polyrep.stochastic.system import Situation
else:
    # `solve` names a package and a function. Python binds a package only when it first loads
    # it, so load it now and free the name.
    import_module("polyrep.solve")
    del solve

_HOMES = {
    "cuts.derivation": "Derivation",
    "cuts.families": "FAMILIES",
    "cuts.family": "Family",
    "cuts.separator": "InvalidCut Point Separator",
    "errors": "CrossCheckError InputError LimitReached PolyrepError",
    "files.atlas": "Atlas",
    "files.certificates": "verify",
    "files.instances": "load",
    "files.polyhedra": "load_polyhedron",
    "files.records": "load_inspections load_records",
    "files.saving": "save",
    "geometry.inequality": "Inequality",
    "geometry.polyhedron": "Polyhedron",
    "lives.cracks": "CrackModel fit_cracks",
    "lives.discretisation": "Discretisation discretise",
    "lives.fitting": "Fit fit",
    "lives.forecast": "Forecast",
    "lives.records": "Records",
    "lives.tracking": "CrackTrack track_crack",
    "polytope.certificate": "Certificate",
    "polytope.classes": "FacetClass",
    "polytope.enumeration": "count_feasible feasible_points minimal_schedules",
    "polytope.faces": "Face check",
    "polytope.hull": "Hull hull",
    "polytope.oracle": "minimise",
    "polytope.rotation": "lift",
    "problem.component": "Component",
    "problem.distribution": "Distribution",
    "problem.instance": "Instance",
    "problem.model": "Model x y z",
    "problem.schedule": "Schedule",
    "solve.classification": "Classification classify",
    "solve.gap": "Gap gap",
    "solve.lp": "lp_bound",
    "solve.methods": "solve",
    "solve.pareto": "Front pareto",
    "solve.rank_one": "derive",
    "solve.separation": "separate",
    "solve.solution": "Solution",
    "solve.study": "Study study",
    "solve.sweep": "Sweep sweep",
    "stochastic.decision": "Decision decide",
    "stochastic.estimates": "Simulation",
    "stochastic.narrow_tree": "discretisation_error",
    "stochastic.simulation": "simulate",
    "stochastic.system": "Situation",
}

__all__ = [
    "FAMILIES",
    "Atlas",
    "Certificate",
    "Classification",
    "Component",
    "CrackModel",
    "CrackTrack",
    "CrossCheckError",
    "Decision",
    "Derivation",
    "Discretisation",
    "Distribution",
    "Face",
    "FacetClass",
    "Family",
    "Fit",
    "Forecast",
    "Front",
    "Gap",
    "Hull",
    "Inequality",
    "InputError",
    "Instance",
    "InvalidCut",
    "LimitReached",
    "Model",
    "Point",
    "Polyhedron",
    "PolyrepError",
    "Records",
    "Schedule",
    "Separator",
    "Simulation",
    "Situation",
    "Solution",
    "Study",
    "Sweep",
    "check",
    "classify",
    "count_feasible",
    "decide",
    "derive",
    "discretisation_error",
    "discretise",
    "feasible_points",
    "fit",
    "fit_cracks",
    "gap",
    "hull",
    "lift",
    "load",
    "load_inspections",
    "load_polyhedron",
    "load_records",
    "lp_bound",
    "minimal_schedules",
    "minimise",
    "pareto",
    "save",
    "separate",
    "simulate",
    "solve",
    "study",
    "sweep",
    "track_crack",
    "verify",
    "x",
    "y",
    "z",
]


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(f"polyrep.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'polyrep' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
