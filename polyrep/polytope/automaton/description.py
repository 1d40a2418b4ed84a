"""`describe`: the facets of given lives at every horizon (proofs/automaton.md)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from math import prod
from random import Random
from typing import Any

from polyrep.geometry.inequality import Inequality
from polyrep.polytope.automaton.construction import facet_automaton
from polyrep.polytope.automaton.counting import Series, growth_rate, series_of
from polyrep.polytope.automaton.facets import Facets, facet_counts
from polyrep.polytope.automaton.layers import Layers
from polyrep.polytope.automaton.settings import DEFAULT_SETTINGS, AutomatonSettings
from polyrep.polytope.automaton.tally import Tally
from polyrep.polytope.automaton.words import Automaton
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.values import whole_number
from polyrep.problem.variants import supports
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, LimitReached, warn
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.shown import Plotted, Shown

# The size limits that are checked before any work, and that `force` does not lift.
MAX_VERTICES = 64  # of a layer of the schedules' graph, which has the product of the lives
MAX_PARTS = 6
MAX_COLUMNS = 10_000  # that are tried, with a bound on the coefficients


@dataclass(frozen=True, repr=False)
class Description(Shown, Plotted):
    """The facets of all horizons, as the words that a minimal automaton accepts.

    A letter is the column (x1, ..., xN, z) of one step, with what it adds to the right side.
    The rows `x <= z` and `z <= 1` are no words, but every method here includes them.

    Attributes
    ----------
    lives, remaining_lives, horizon
        As given. `horizon` is the default of the methods that take one.
    status
        `complete`: the automaton has every facet, which is proved. `bounded`: it has exactly
        those with coefficients up to `max_coefficient`. Otherwise, the limit that stopped the
        construction, with the `detail`. There is then no automaton, and to ask for its facets
        raises `LimitReached`.
    seen
        How many cones, states and subsets the construction went through.
    known
        After a limit: a `bounded` description, if one could be had.

    Examples
    --------
    >>> found = describe([2, 3])
    >>> found.status, found.states, found.count(8)
    ('complete', 23, 87)
    >>> found.is_facet("z[1] + x[1,2] + x[2,2] + z[3] >= 2", horizon=1000)
    True
    >>> [len(list(found.facets(4))), len(found.sample(3, horizon=200, seed=1))]
    [24, 3]
    """

    lives: tuple[int, ...]
    remaining_lives: tuple[int, ...]
    horizon: int | None
    max_coefficient: int | None
    status: str
    detail: str = ""
    seen: dict[str, int] = field(default_factory=dict)
    known: "Description | None" = None
    _built: Automaton | None = None

    @property
    def states(self) -> int:
        """The number of states of the automaton."""
        return len(self._automaton.transitions)

    @cached_property
    def columns(self) -> tuple[tuple[int, ...], ...]:
        """The columns (x1, ..., xN, z) that occur in the facets that are no row of the model."""
        return self._automaton.columns_of_mixed_words()

    @property
    def recurrence(self) -> tuple[int, ...]:
        """The c1, c2, ... of the shortest `count(T) = c1 count(T-1) + c2 count(T-2) + ...`."""
        return tuple(-coefficient for coefficient in self.series.denominator[1:])

    @property
    def recurrence_from(self) -> int:
        """The first horizon at which `recurrence` holds."""
        return max(len(self.series.numerator), len(self.series.denominator))

    @cached_property
    def series(self) -> Series:
        """The coefficients of the generating function's numerator and denominator."""
        # The counts of words obey a recurrence of order `states` at most. The upper rows and
        # horizon 0 add at most 4 to that, and twice the order in terms determine the recurrence.
        counts = islice(facet_counts(self._layers, self._automaton), 2 * (self.states + 4))
        return series_of([0, *counts], Budget())

    @cached_property
    def growth_rate(self) -> float:
        """The factor by which the count grows with each step in the long run, in floating point."""
        return growth_rate(self._automaton)

    def generating_function(self) -> Any:
        """The sum of `count(T) * t**T` over all horizons, as a sympy expression in `t`."""
        import sympy

        t = sympy.Symbol("t")
        numerator = sympy.Poly(self.series.numerator[::-1], t).as_expr()
        denominator = sympy.Poly(self.series.denominator[::-1], t).as_expr()
        return sympy.factor(numerator / denominator)

    def graph(self) -> Any:
        """The automaton as a `networkx.MultiDiGraph` that starts at state 0.

        A state has the attribute `accepting`. An edge has `column` and `gain`.
        """
        import networkx as nx

        graph = nx.MultiDiGraph()
        for state in range(self.states):
            graph.add_node(state, accepting=state in self._automaton.accepting)
        for state, letter, target in self._automaton.edges():
            graph.add_edge(state, target, column=letter.column, gain=letter.gain)
        return graph

    @checks_arguments
    def count(self, horizon: int | None = None) -> int:
        """The number of facets."""
        return self._facets(horizon).count(Budget())

    @checks_arguments
    def facets(self, horizon: int | None = None) -> Iterator[Inequality]:
        """Each facet once, one after the other, with none of them kept in memory."""
        return iter(self._facets(horizon))

    @checks_arguments
    def sample(
        self, number: int = 1, *, horizon: int | None = None, seed: int | None = None
    ) -> list[Inequality]:
        """So many facets, drawn independently and uniformly. It is an error if there is none."""
        return self._facets(horizon).drawn(whole_number("number", number), Random(seed))

    @checks_arguments
    def is_facet(self, inequality: Inequality | str, horizon: int | None = None) -> bool:
        """Whether the inequality defines one of the facets described."""
        return Model(self._instance(horizon)).inequality(inequality) in self._facets(horizon)

    @property
    def _automaton(self) -> Automaton:
        if self._built is None:
            raise LimitReached(self.status, self.detail)
        return self._built

    @cached_property
    def _layers(self) -> Layers:
        return Layers.of(self.lives, self.remaining_lives)

    def _instance(self, horizon: int | None) -> Instance:
        steps = self.horizon if horizon is None else horizon
        if steps is None:
            raise InputError("give a horizon, here or to describe")
        return Instance(lives=self.lives, remaining_lives=self.remaining_lives, horizon=steps)

    def _facets(self, horizon: int | None) -> Facets:
        return Facets(self._layers, self._automaton, self._instance(horizon).horizon)


@supports()
def describe(
    lives: Sequence[int] | Instance,
    *,
    horizon: int | None = None,
    remaining_lives: Sequence[int | None] | None = None,
    max_coefficient: int | None = None,
    force: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Description:
    """Build the automaton whose words are the facets of every horizon.

    All arithmetic is exact. The proof is in proofs/automaton.md, and docs/automaton.md lists the
    lives for which the construction closes.

    Parameters
    ----------
    lives
        The parts' lives, or an instance, which also gives the remaining lives and the horizon.
    horizon
        The horizon at which the result counts and lists facets unless it is told another.
    remaining_lives
        For worn parts.
    max_coefficient
        Describe only the facets whose coprime integer coefficients are at most this.
    force
        Go on past the limits on the number of cones and states.
    time_limit
        In seconds.
    progress
        A function that receives a line of text now and then.

    Returns
    -------
    Description
        A limit or Ctrl-C gives a description with that `status`, not an error.

    Examples
    --------
    >>> describe([2, 3], horizon=30).count()
    363051
    >>> ones = describe([2, 3], max_coefficient=1)
    >>> ones.status, ones.count(8)
    ('bounded', 79)
    """
    return describe_with(
        DEFAULT_SETTINGS,
        lives,
        horizon=horizon,
        remaining_lives=remaining_lives,
        max_coefficient=max_coefficient,
        force=force,
        time_limit=time_limit,
        progress=progress,
    )


def describe_with(
    settings: AutomatonSettings,
    lives: Sequence[int] | Instance,
    *,
    horizon: int | None = None,
    remaining_lives: Sequence[int | None] | None = None,
    max_coefficient: int | None = None,
    force: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Description:
    """`describe`, with other limits on the construction than the default ones."""
    budget = Budget(time_limit, progress)
    request = _checked_request(lives, horizon, remaining_lives, max_coefficient)
    if force:
        settings = replace(settings, max_cones=None, max_states=None)
    if request.max_coefficient == 1:
        return _attempt(request, Tally(budget, settings))

    found = _attempt(request, Tally(budget.share(1 - settings.fallback_time_share), settings))
    if found.status not in ("size limit", "time limit"):
        return found
    # The facets with coefficients 0 and 1 are often in reach where all facets are not.
    fallback_settings = replace(settings, max_states=settings.fallback_max_states)
    fallback = _attempt(replace(request, max_coefficient=1), Tally(budget, fallback_settings))
    return replace(found, known=fallback if fallback.status == "bounded" else None)


def _checked_request(
    lives: Sequence[int] | Instance,
    horizon: int | None,
    remaining_lives: Sequence[int | None] | None,
    max_coefficient: int | None,
) -> Description:
    """The arguments of `describe`, checked, as a description that has no automaton yet."""
    if isinstance(lives, Instance):
        if remaining_lives is not None:
            raise InputError("an instance has its own remaining lives")
        if horizon is None:
            horizon = lives.horizon
        remaining_lives = lives.remaining_lives
        lives = lives.lives
    # An instance checks the numbers, and it needs some horizon.
    steps = 1 if horizon is None else horizon
    checked = Instance(lives=lives, remaining_lives=remaining_lives, horizon=steps)
    if any(part.overdue_by is not None for part in checked.components):
        warn("a remaining life of 0 or less counts as 1: the part is replaced at step 1")
    _check_size(checked.lives)
    if max_coefficient is not None:
        max_coefficient = whole_number("max_coefficient", max_coefficient)
        if (max_coefficient + 1) ** (len(checked.lives) + 1) > MAX_COLUMNS:
            cause = f"coefficients up to {max_coefficient:,} make over {MAX_COLUMNS:,} columns"
            raise LimitReached("size limit", cause)
    if horizon is not None:
        horizon = checked.horizon
    return Description(
        checked.lives, checked.remaining_lives, horizon, max_coefficient, status="not built"
    )


def _check_size(lives: Sequence[int]) -> None:
    if len(lives) > MAX_PARTS or prod(lives) > MAX_VERTICES:
        raise LimitReached(
            "size limit",
            f"the automaton takes up to {MAX_PARTS} parts whose lives multiply to at most "
            f"{MAX_VERTICES}; for a short horizon, try hull",
        )


def _attempt(request: Description, tally: Tally) -> Description:
    """The request with its automaton, or else with the limit that stopped the construction."""
    with stoppable() as stop:
        built = facet_automaton(request._layers, tally, request.max_coefficient)
        status = "complete" if request.max_coefficient is None else "bounded"
        return replace(request, status=status, seen=dict(tally.seen), _built=built)
    detail = f"the construction had not closed after {tally}"
    return replace(request, status=str(stop.reason), detail=detail, seen=dict(tally.seen))
