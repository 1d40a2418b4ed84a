"""Exact polyhedral study and fast solvers for the opportunistic replacement problem.

The names in `__all__` are the public API. They load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from polyrep.cuts.derivation import Derivation
    from polyrep.errors import CrossCheckError, InputError, LimitReached, PolyrepError
    from polyrep.files.certificates import verify
    from polyrep.files.instances import load, save
    from polyrep.geometry.inequality import Inequality
    from polyrep.polytope.certificate import Certificate
    from polyrep.polytope.enumeration import count_feasible, feasible_points, minimal_schedules
    from polyrep.polytope.faces import Face, check
    from polyrep.polytope.hull import Hull, hull
    from polyrep.polytope.oracle import minimise
    from polyrep.problem.instance import Component, Instance
    from polyrep.problem.model import Model, x, z
    from polyrep.problem.schedule import Schedule
    from polyrep.solve.lp import lp_bound
    from polyrep.solve.study import Study, study

_HOMES = {
    "cuts.derivation": "Derivation",
    "errors": "CrossCheckError InputError LimitReached PolyrepError",
    "files.certificates": "verify",
    "files.instances": "load save",
    "geometry.inequality": "Inequality",
    "polytope.certificate": "Certificate",
    "polytope.enumeration": "count_feasible feasible_points minimal_schedules",
    "polytope.faces": "Face check",
    "polytope.hull": "Hull hull",
    "polytope.oracle": "minimise",
    "problem.instance": "Component Instance",
    "problem.model": "Model x z",
    "problem.schedule": "Schedule",
    "solve.lp": "lp_bound",
    "solve.study": "Study study",
}

__all__ = [
    "Certificate",
    "Component",
    "CrossCheckError",
    "Derivation",
    "Face",
    "Hull",
    "Inequality",
    "InputError",
    "Instance",
    "LimitReached",
    "Model",
    "PolyrepError",
    "Schedule",
    "Study",
    "check",
    "count_feasible",
    "feasible_points",
    "hull",
    "load",
    "lp_bound",
    "minimal_schedules",
    "minimise",
    "save",
    "study",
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
