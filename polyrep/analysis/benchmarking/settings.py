"""The settings of a benchmark, checked before any run, and each made a function to call."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from polyrep.cuts.separators import COMBINATORIAL, built_in
from polyrep.problem.values import is_list
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.limits import memory_bytes
from polyrep.solvers.methods import METHODS, solve
from polyrep.solvers.tree.settings import settings_with_rules

Solver = Callable[..., object]
Setting = Mapping[str, Any] | Solver

_OPTIONS = ("method", "separators", "cut_depth", "cut_rounds", "memory_limit")
# Left to itself, `solve` runs a user's separator at more nodes than a built-in one.
_SHARED_CUT_DEPTH = 1


def solver_of(setting: Setting, node_limit: int | None) -> Solver:
    """A function of an instance and the keyword `time_limit`."""
    limits = {} if node_limit is None else {"node_limit": node_limit}
    if isinstance(setting, Mapping):
        options: dict[str, Any] = _checked_options(dict(setting)) | limits
        _check_search(options)
        return partial(solve, **dict(sorted(options.items())))
    if not callable(setting):
        raise InputError(
            f'expected options of solve, such as {{"separators": ["run"]}}, or a function, '
            f"not {setting!r}"
        )
    _check_signature(setting, ["time_limit", *limits])
    return partial(setting, **limits)


def _checked_options(options: dict[str, Any]) -> dict[str, Any]:
    for key in options:
        if key in ("time_limit", "node_limit"):
            raise InputError(f"{key} is the same for all settings; pass it to benchmark")
        if key not in _OPTIONS:
            raise unknown("option", key, _OPTIONS)
    if options.get("method", "auto") not in METHODS:
        raise unknown("method", options["method"], METHODS)
    if "memory_limit" in options:
        memory_bytes(options["memory_limit"])
    settings_with_rules(None, options.get("cut_depth"), options.get("cut_rounds"))
    if options.get("separators") is not None:
        options["separators"] = _checked_separators(options["separators"])
        options.setdefault("cut_depth", _SHARED_CUT_DEPTH)
    return options


def _checked_separators(given: object) -> list[object]:
    if not is_list(given):
        raise InputError("separators must be a list")
    separators = list(given)
    for separator in separators:
        if not (isinstance(separator, str) or callable(separator)):
            raise InputError(f"a separator is a name or a function, not {separator!r}")
        if isinstance(separator, str) and separator != COMBINATORIAL:
            built_in(separator)
    return separators


def _check_search(options: Mapping[str, Any]) -> None:
    if options.get("method") == "search":
        for key in ("separators", "cut_depth", "cut_rounds", "node_limit"):
            if options.get(key) is not None:
                raise InputError(f"{key} needs the method branch-and-cut")


def _check_signature(function: Solver, keywords: list[str]) -> None:
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled code may not tell its own
        return
    try:
        signature.bind(None, **dict.fromkeys(keywords))
    except TypeError:
        raise InputError(
            f"the function must take (instance, {', '.join(keywords)}), but takes {signature}"
        ) from None
