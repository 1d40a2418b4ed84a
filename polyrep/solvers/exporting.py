"""The model that another solver gets: a formulation, the cuts that matter, and perhaps reductions.

Unless the costs are assumed, every row holds for every schedule. So the model stays right under
further variables and rows, and under any objective.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from polyrep.cuts.exported import RootCuts, root_cuts
from polyrep.cuts.pool import FamilyWork, NamedSeparator, named
from polyrep.cuts.separator import BuiltIn, Separator
from polyrep.geometry.inequality import Inequality
from polyrep.lp.cumulative import CUMULATIVE, cumulative
from polyrep.lp.mip_model import check_entry_count, mip_model
from polyrep.lp.pair_formulation import PairFormulation
from polyrep.lp.program import Program, program_of
from polyrep.lp.rows import SparseRow
from polyrep.polytope.formulations import Formulation, formulation_of, subject_of
from polyrep.problem.instance import Instance, has_side_constraints
from polyrep.problem.model import FORMULATIONS, Model
from polyrep.problem.reductions import candidate_steps
from polyrep.problem.values import whole_number
from polyrep.problem.variants import (
    KEEP_DEADLINES,
    VARIANTS,
    IntervalCosts,
    refuse_unsupported,
    supports,
)
from polyrep.problem.variants.interval_costs import FLOW
from polyrep.runtime.errors import InputError, unknown, warn
from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT, Budget, Progress, stoppable
from polyrep.runtime.storage import located

PAIRS = "pairs"
_FORMULATIONS = (*FORMULATIONS, CUMULATIVE, FLOW, PAIRS)
_COSTS_ASSUMED = (
    "The steps that an optimal plan does not need are closed by bounds.",
    "So this model is right only for these costs and these rows: change neither.",
)


@dataclass(frozen=True)
class Strengthening:
    """What the user asks for beyond the formulation. The fields are arguments of `export`."""

    separators: Iterable[str | Separator] = ()
    rounds: int | None = None
    assume_costs: bool = False


@dataclass(frozen=True)
class Strengthened:
    """`steps` are those that may have an occasion, or None if the costs are not assumed."""

    program: Program
    root: RootCuts
    steps: Sequence[int] | None = None


@supports(*VARIANTS)
def to_mip(
    instance: Instance,
    cuts: Iterable[Inequality | str] = (),
    *,
    formulation: str = "strong",
    separators: Iterable[str | Separator] = (),
    rounds: int | None = None,
    assume_costs: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Any:
    """The model as a python-mip `Model` for CBC, with the rows of every variant.

    Parameters
    ----------
    instance
        The instance. Its model may have up to 10,000,000 entries.
    cuts
        More rows, such as the `new_facets` of a hull. They are added unchecked.
    formulation
        As for `Model`, or `cumulative`. An instance with interval costs needs `flow`.
    separators, rounds, assume_costs, time_limit, progress
        As for `export`. If a limit stops the rounds, the model has the cuts found so far, and a
        warning says so.

    Returns
    -------
    mip.Model
        Quiet, serial and without a gap. Its `vars` start with those of `Model.variables`, which
        are binary. Variables and rows are named as by `export`: `x_1_2`, `z_3` and `window_1_2`.

    Notes
    -----
    When it maximises with `model.start` set and `model.preprocess = 0`, CBC can report the start
    as optimal though it is not. Minimise the negated objective instead.

    Examples
    --------
    >>> instance = Instance(lives=[2, 3], horizon=8)
    >>> model = to_mip(instance, formulation="cumulative", separators=["run"])
    >>> model += model.vars["z_1"] == 1
    >>> model.optimize().name, model.objective_value
    ('OPTIMAL', 11.0)
    """
    if formulation == PAIRS:
        raise InputError("to_mip does not cover the formulation pairs; export writes it to a file")
    given = [cuts] if isinstance(cuts, str | Inequality) else cuts
    wanted = Strengthening(separators, rounds, assume_costs)
    built = strengthened(instance, formulation, wanted, Budget(time_limit, progress), given)
    if built.root.status != "complete":
        warn(f"{built.root.status}: the model has only the cuts of {built.root.rounds} rounds")
    return mip_model(built.program)


def strengthened(
    instance: Instance,
    formulation: str,
    wanted: Strengthening,
    budget: Budget,
    given_cuts: Iterable[Inequality | str] = (),
) -> Strengthened:
    """The program of an instance. The given cuts come before those of the separators."""
    if formulation not in _FORMULATIONS:
        raise unknown("formulation", formulation, _FORMULATIONS)
    # These two add variables to model (1), so its cuts are theirs.
    model = Model(instance, "strong" if formulation in (CUMULATIVE, PAIRS) else formulation)
    check_entry_count(instance)
    written = PairFormulation(instance) if formulation == PAIRS else model
    if IntervalCosts.occurs_in(instance) and formulation != FLOW:
        raise InputError(
            f"the formulation {formulation} does not cover interval costs (interval_cost); "
            "the formulation flow does"
        )
    cuts = [model.inequality(cut) for cut in given_cuts]

    # Without interval costs, the flows' LP has the same points in x and z as that of model (1).
    if IntervalCosts.occurs_in(instance):
        relaxed = formulation_of(instance, FLOW)
        with located("with interval costs, the cuts are those of a general model"):
            separators = named(wanted.separators, subject_of(relaxed))
    else:
        relaxed = Model(instance) if formulation == FLOW else model
        separators = named(wanted.separators, instance)

    steps = None
    stopped_by = None
    if wanted.assume_costs:
        refuse_unsupported(instance, KEEP_DEADLINES, "assuming the costs")
        steps = candidate_steps(instance)
        with stoppable() as stop:
            if any(separator.is_pairs for separator in separators):
                steps = _left_by_pairs(instance, steps, budget)
        stopped_by = stop.reason
        separators = [separator for separator in separators if not separator.is_pairs]
    if separators and isinstance(relaxed, Model) and has_side_constraints(instance):
        separators = [_tightened_side_constraints(relaxed), *separators]
    if stopped_by:
        root = RootCuts(status=stopped_by)
    else:
        root = cuts_for(relaxed, separators, wanted.rounds, budget, steps)

    program = program_of(written, [*cuts, *root.cuts])
    if steps is not None:
        program = _only_at(steps, program)
    if formulation == CUMULATIVE:
        program = cumulative(program)
    return Strengthened(program, root, steps)


def cuts_for(
    model: Formulation,
    separators: Sequence[NamedSeparator],
    rounds: int | None,
    budget: Budget,
    steps: Sequence[int] | None = None,
) -> RootCuts:
    """The cuts of these separators that matter at the root."""
    if any(separator.is_pairs for separator in separators):
        raise InputError(
            "the separator pairs rests on the costs, so a model with it would be of no use under "
            "others; leave it out, or assume the costs (--assume-costs)"
        )
    max_rounds = None if rounds is None else whole_number("rounds", rounds)
    return root_cuts(model, separators, budget, steps, max_rounds) if separators else RootCuts()


def _left_by_pairs(instance: Instance, steps: Sequence[int], budget: Budget) -> list[int]:
    """Fewer steps that still hold the occasions of some optimal schedule, as `steps` do."""
    from polyrep.solvers.pair_fixing import PairFixing
    from polyrep.solvers.solution import Incumbent

    incumbent = Incumbent(instance, budget)
    fixing = PairFixing(incumbent, steps, FamilyWork(PAIRS))
    fixing.solve_relaxation(DEFAULT_MEMORY_LIMIT * 2**20)
    # Either the incumbent is optimal, or a better plan keeps to the steps that the bound allows.
    is_allowed = fixing.allowed_steps()
    allowed = [step for step in steps if is_allowed[step - 1]]
    return sorted({*allowed, *incumbent.occasions, *instance.fixed_steps})


def _tightened_side_constraints(model: Model) -> NamedSeparator:
    """The cuts such as `x[*,t] <= 2 z[t]` for the side constraints such as `x[*,t] <= 2`."""
    from polyrep.solvers.certifying.linking_rows import strengthened_rows

    cuts = [SparseRow.of(model, cut) for cut in strengthened_rows(model)]
    return NamedSeparator("side constraints", BuiltIn(lambda _: cuts))


def _only_at(steps: Sequence[int], program: Program) -> Program:
    """Fix x and z to 0 at all other steps."""
    allowed = set(steps)
    columns = dict(program.columns)
    for variable, column in program.columns.items():
        if variable.letter in ("x", "z") and variable.indices[-1] not in allowed:
            columns[variable] = column._replace(bounds=(0, 0))
    return program._replace(columns=columns, comments=_COSTS_ASSUMED)
