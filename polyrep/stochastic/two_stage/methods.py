"""The methods for the two-stage problem, by name."""

from collections.abc import Iterator
from importlib import import_module

from polyrep.runtime.limits import Budget
from polyrep.stochastic.system import System
from polyrep.stochastic.two_stage.problem import Answer, TwoStage

# By name, so that only the methods that need scipy's solvers load them.
_METHODS = {
    "search": "exact.by_search",
    "extensive-form": "extensive.by_extensive_form",
    "benders": "benders.by_benders",
    "l-shaped": "benders.by_l_shaped",
    "hedging": "hedging.by_hedging",
    "grouping": "hedging.by_grouping",
}
METHODS = tuple(_METHODS)


def check_costs(system: System, method: str) -> None:
    if method not in ("extensive-form", "benders"):
        system.require_alike_steps(
            f"the method {method}", "lookahead, extensive-form and benders do"
        )
        system.require_dearer_failures(f"the method {method}")


def answers(problem: TwoStage, method: str, budget: Budget) -> Iterator[Answer]:
    """Ever better answers. The last is the method's own, unless a limit stops it."""
    module, function = _METHODS[method].split(".")
    yield from getattr(import_module(f"{__package__}.{module}"), function)(problem, budget)
