"""What the callbacks of CBC and SCIP have in common. It imports neither solver."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from polyrep.runtime.errors import InputError, PolyrepError, warn

# `left . columns >= rhs`, with the columns by their place in the callback's list. Any counts have
# the places after those of x, y and z.
Cut = tuple[Mapping[int, int], int]
FindCuts = Callable[[list[float]], Iterable[Cut]]

_PLUG_INS = {"mip.Model": "cut_generator", "pyscipopt.Model": "scip_separator"}


class Count(NamedTuple):
    """A solver's `column` that is the sum of the columns at the places `summands`.

    Those are the step's x or z, and after step 1 also the count before.
    """

    column: Any
    summands: tuple[int, ...]


class PlugIn:
    """Counts its `calls` and the cuts `added`, and keeps the `error` that stopped it."""

    def __init__(self, title: str, solver: str) -> None:
        self.calls = 0
        self.added = 0
        self.error: BaseException | None = None
        self._title = title
        self._solver = solver

    def __repr__(self) -> str:
        stopped = f", stopped by {self.error!r}" if self.error else ""
        return f"<{self._title}: {self.calls:,} calls, {self.added:,} cuts{stopped}>"

    @contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        """No exception can cross the solver's C code. The solve is right without further cuts."""
        try:
            yield
        except BaseException as error:
            self.error = error
            cause = str(error) if isinstance(error, PolyrepError) else repr(error)
            warn(f"the {self._title} stopped, and {self._solver} goes on without it: {cause}")


def require_model_type(model: object, expected: str) -> None:
    """Refuse a model that is not of this type, such as `mip.Model`, and name both types."""
    names = [f"{kind.__module__.split('.')[0]}.{kind.__name__}" for kind in type(model).__mro__]
    if expected not in names:
        given = names[0].removeprefix("builtins.")
        advice = f"; for that, use {_PLUG_INS[given]}" if given in _PLUG_INS else ""
        raise InputError(f"the model must be a {expected}, not a {given}{advice}")
