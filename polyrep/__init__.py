"""Exact polyhedral study and fast solvers for the opportunistic replacement problem.

The names in `__all__` are the public API. They load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from polyrep.cuts.derivation import Derivation
    from polyrep.cuts.separator import InvalidCut, Point, Separator
    from polyrep.errors import CrossCheckError, InputError, LimitReached, PolyrepError
    from polyrep.files.certificates import verify
    from polyrep.files.instances import load
    from polyrep.files.saving import save
    from polyrep.geometry.inequality import Inequality
    from polyrep.polytope.certificate import Certificate
    from polyrep.polytope.enumeration import count_feasible, feasible_points, minimal_schedules
    from polyrep.polytope.faces import Face, check
    from polyrep.polytope.hull import Hull, hull
    from polyrep.polytope.oracle import minimise
    from polyrep.problem.instance import Component, Instance
    from polyrep.problem.model import Model, x, z
    from polyrep.problem.schedule import Schedule
    from polyrep.solve.gap import Gap, gap
    from polyrep.solve.lp import lp_bound
    from polyrep.solve.methods import solve
    from polyrep.solve.rank_one import derive
    from polyrep.solve.solution import Solution
    from polyrep.solve.study import Study, study
    from polyrep.solve.sweep import Sweep, sweep
else:
    # `solve` names a package and a function. Python binds a package only when it first loads
    # it, so load it now and free the name.
    import_module("polyrep.solve")
    del solve

_HOMES = {
    "cuts.derivation": "Derivation",
    "cuts.separator": "InvalidCut Point Separator",
    "errors": "CrossCheckError InputError LimitReached PolyrepError",
    "files.certificates": "verify",
    "files.instances": "load",
    "files.saving": "save",
    "geometry.inequality": "Inequality",
    "polytope.certificate": "Certificate",
    "polytope.enumeration": "count_feasible feasible_points minimal_schedules",
    "polytope.faces": "Face check",
    "polytope.hull": "Hull hull",
    "polytope.oracle": "minimise",
    "problem.instance": "Component Instance",
    "problem.model": "Model x z",
    "problem.schedule": "Schedule",
    "solve.gap": "Gap gap",
    "solve.lp": "lp_bound",
    "solve.methods": "solve",
    "solve.rank_one": "derive",
    "solve.solution": "Solution",
    "solve.study": "Study study",
    "solve.sweep": "Sweep sweep",
}

__all__ = [
    "Certificate",
    "Component",
    "CrossCheckError",
    "Derivation",
    "Face",
    "Gap",
    "Hull",
    "Inequality",
    "InputError",
    "Instance",
    "InvalidCut",
    "LimitReached",
    "Model",
    "Point",
    "PolyrepError",
    "Schedule",
    "Separator",
    "Solution",
    "Study",
    "Sweep",
    "check",
    "count_feasible",
    "derive",
    "feasible_points",
    "gap",
    "hull",
    "load",
    "lp_bound",
    "minimal_schedules",
    "minimise",
    "save",
    "solve",
    "study",
    "sweep",
    "verify",
    "x",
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
