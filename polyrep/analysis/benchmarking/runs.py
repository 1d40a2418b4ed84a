"""The record of one run, and how it is read from what a solver returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import isnan
from numbers import Integral, Rational
from typing import Any

from polyrep.runtime.errors import InputError

OPTIMAL = "optimal"
TIME_LIMIT = "time limit"
NODE_LIMIT = "node limit"
UNFINISHED = "unfinished"
FAILED = "failed"

Value = Fraction | float

# Solvers write a missing cost or bound as a huge float. SCIP's is this one, and CBC's are larger.
_SOLVERS_INFINITY = 1e20
# A float's error, as a share of its size. It is the MIP solvers' usual tolerance of integrality.
_TOLERANCE = Fraction(1, 10**6)
# A solver may stop so much of its time limit early, by a clock of its own.
_EARLY_SHARE = 0.05


@dataclass(frozen=True)
class Run:
    """One setting on one instance.

    Attributes
    ----------
    status
        `optimal` if the optimum was proved within the limits. `failed` after an error or a crash.
        Otherwise the limit that ended the run, or `unfinished` if the solver gave up before any.
    seconds
        The wall time.
    cost, bound
        Fractions if the solver gave exact numbers, and else floats. None if it had none.
    nodes
        As the solver counts them, or None.
    detail
        What went wrong, or nothing.
    """

    status: str
    seconds: float
    cost: Value | None = None
    bound: Value | None = None
    nodes: int | None = None
    detail: str = ""

    @property
    def is_optimal(self) -> bool:
        return self.status == OPTIMAL

    @property
    def gap(self) -> float:
        """The relative gap, as a share of the cost. It is 1 at most, and without cost or bound."""
        if self.cost is None or self.bound is None:
            return 1.0
        cost = Fraction(self.cost)
        difference = cost - Fraction(self.bound)
        if difference <= 0:
            return 0.0
        return float(difference / abs(cost)) if difference < abs(cost) else 1.0


def run_of(report: object, seconds: float, time_limit: float, node_limit: int | None) -> Run:
    """Read a `Solution`, or a dictionary or another object with the same names."""
    cost = _value(report, "cost")
    bound = _value(report, "bound")
    is_optimal = _entry(report, "is_optimal")
    nodes = _entry(report, "nodes", is_required=False)
    if is_optimal not in (True, False):
        raise InputError(f"is_optimal must be True or False, not {is_optimal!r}")
    if is_optimal and cost is None:
        raise InputError("the solver reports an optimum, but no cost")
    if nodes is not None:
        if not (isinstance(nodes, Integral | float) and 0 <= float(nodes) < 2**63):
            raise InputError(f"nodes must be a count, not {nodes!r}")
        nodes = int(nodes)
    if is_optimal and cost is not None and (bound is None or bound < cost):
        bound = cost  # the solver claims as much, and the other settings may refute it

    stated = _entry(report, "status", is_required=False)
    if seconds > time_limit:
        status = TIME_LIMIT
    elif is_optimal:
        status = OPTIMAL
    elif stated in (TIME_LIMIT, NODE_LIMIT, "memory limit", "size limit"):
        status = str(stated)
    elif seconds >= time_limit * (1 - _EARLY_SHARE):
        status = TIME_LIMIT
    elif node_limit is not None and (nodes is None or nodes >= node_limit):
        status = NODE_LIMIT
    else:
        status = UNFINISHED
    return Run(status, seconds, cost, bound, nodes)


def _entry(report: object, name: str, is_required: bool = True) -> Any:
    is_there = name in report if isinstance(report, Mapping) else hasattr(report, name)
    if is_there:
        return report[name] if isinstance(report, Mapping) else getattr(report, name)
    if is_required:
        raise InputError(
            f"the function's result, a {type(report).__name__}, has no {name}; "
            "return a dictionary with cost, bound and is_optimal"
        )
    return None


def _value(report: object, name: str) -> Value | None:
    given = _entry(report, name)
    if given is None:
        return None
    if isinstance(given, Rational):
        return Fraction(int(given.numerator), int(given.denominator))
    if not hasattr(given, "__float__") or isinstance(given, str) or isnan(given):
        raise InputError(f"{name} must be a number or None, not {given!r}")
    return None if abs(given) >= _SOLVERS_INFINITY else float(given)


def exceeds(bound: Value, cost: Value) -> bool:
    """Whether a bound contradicts a cost. Exact numbers get no tolerance."""
    if isinstance(bound, Fraction) and isinstance(cost, Fraction):
        return bound > cost
    size = max(Fraction(1), abs(Fraction(cost)))
    return Fraction(bound) - Fraction(cost) > _TOLERANCE * size
