"""The local search under side constraints, and the way in which `solve` uses it."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.lp.row_multipliers import approximate_multipliers
from polyrep.oracle.constrained.bound import RowBound
from polyrep.oracle.constrained.program import program_of
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.points import schedule_at
from polyrep.runtime.limits import Budget
from polyrep.solvers.annealing.search import Annealing
from polyrep.solvers.annealing.settings import AnnealingSettings
from polyrep.solvers.constrained.latest import column_costs
from polyrep.solvers.constrained.settings import ConstrainedSettings
from polyrep.solvers.constrained.stages import solve_with_rows
from tests import brute_force
from tests.constrained import constrained
from tests.strategies import SHAPES, instances, nested_instances, varied

pytestmark = pytest.mark.slow  # the first test compiles the search

BASE = instances(variables=12, min_life=2, shapes=SHAPES) | nested_instances(steps=4, parts=2)
SMALL = constrained(BASE | varied(BASE))
QUICK = AnnealingSettings(run_effort=1_000, pool_size=2)
# Every instance takes the way of a large one.
AS_IF_LARGE = ConstrainedSettings(max_small_size=0, size_per_run=10, most_runs=3, annealing=QUICK)
MEMORY = 2**30
PARTS_25 = Path(__file__).parents[2] / "docs/examples/parts-25.csv"


def annealed(instance, runs, settings=QUICK):
    search = Annealing(instance, settings=settings)
    return [schedule_at(instance, point) for _ in range(runs) for point in search.run(Budget())]


def crew_instance(horizon=100, constraints="x[*,t] <= 5", **variants):
    return pr.load(
        PARTS_25, horizon=horizon, occasion_cost=300, constraints=constraints, **variants
    )


class StopAfterRuns:
    """A progress function that counts, and then stands in for Ctrl-C or the time limit."""

    def __init__(self, runs, stop):
        self._last_line = f", {runs} runs of local search"
        self._stop = stop
        self.lines = []

    def __call__(self, line):
        self.lines.append(line)
        if line.endswith(self._last_line):
            raise self._stop


@settings(max_examples=80)
@given(SMALL)
def test_it_finds_the_optimum_of_a_small_instance_and_only_feasible_plans(instance):
    costs = [schedule.cost for schedule in brute_force.schedules(instance)]
    assume(any(brute_force.unconstrained(instance)))
    plans = annealed(instance, runs=6)
    assert all(plan.is_feasible for plan in plans)
    assert min((plan.cost for plan in plans), default=None) == min(costs, default=None)


@settings(max_examples=30)
@given(SMALL, st.booleans())
def test_the_way_of_a_large_instance_ends_in_the_same_answer(instance, may_use_tree):
    assume(any(brute_force.unconstrained(instance)))
    costs = [schedule.cost for schedule in brute_force.schedules(instance)]
    if not costs:
        with pytest.raises(pr.InputError, match="there is no schedule"):
            solve_with_rows(instance, Budget(), MEMORY, AS_IF_LARGE, may_use_tree)
        return
    found = solve_with_rows(instance, Budget(), MEMORY, AS_IF_LARGE, may_use_tree)
    assert (found.status, found.cost) == ("optimal", min(costs))
    assert found.schedule.steps == pr.solve(instance).schedule.steps


@settings(max_examples=30)
@given(SMALL)
def test_the_lagrangian_bound_is_below_every_schedule(instance):
    costs = [schedule.cost for schedule in brute_force.schedules(instance)]
    assume(costs)
    scaled = ScaledCosts.of(instance)
    program = program_of(instance)
    multipliers = approximate_multipliers(program, column_costs(scaled), Budget())
    assert RowBound(program, column_costs(scaled), multipliers).at_start * scaled.unit <= min(costs)


@pytest.mark.parametrize(
    ("horizon", "stop", "status", "at_most", "at_least"),
    [
        # HiGHS had a plan of 23,416 after 10 s. The optimum without the limit is 18,785.
        (100, KeyboardInterrupt(), "interrupted", 22_400, 21_400),
        # The optimum without the limit is 39,769.
        (200, pr.LimitReached("time limit", "counted"), "time limit", 47_500, 44_400),
    ],
)
def test_a_stopped_solve_has_a_good_plan_and_bound(horizon, stop, status, at_most, at_least):
    progress = StopAfterRuns(4, stop)
    found = pr.solve(crew_instance(horizon), progress=progress)
    assert found.status == status
    assert at_least <= found.bound <= found.cost <= at_most
    assert max(len(stop.replaced) for stop in found.schedule.stops()) == 5
    assert any(line.startswith(f"best plan {found.cost}, bound") for line in progress.lines)


@pytest.mark.parametrize(
    "variants",
    [
        {"constraints": "x[*,t] <= 2"},
        {"constraints": "x[*,t] <= 5 z[t]", "closed_steps": "30-34", "fixed_steps": [50]},
        {"constraints": "x[*,t] = 4 z[t]"},
        {"constraints": ["x[*,t] <= 4", "z[t] + z[t+1] <= 1"]},
        {"constraints": ["x[*,t] <= 5", "x[1,t] = x[2,t]", "x[9,t] + x[13,t] <= 1"]},
        {"constraints": ["x[*,t] <= 6", "x[4,*] >= 5", "z[*] >= 40"], "final_life": 5},
        {"cyclic": True},
    ],
    ids=str,
)
def test_it_finds_a_plan_for_25_parts(variants):
    plans = annealed(crew_instance(60, **variants), runs=3, settings=AnnealingSettings())
    assert plans[-1].is_feasible


def test_the_same_seed_gives_the_same_plans():
    instance = crew_instance(40)
    first = annealed(instance, runs=4)
    assert first == annealed(instance, runs=4)
    assert first != annealed(instance, runs=4, settings=replace(QUICK, seed=1))


def test_a_splice_keeps_the_lives_and_the_closed_steps():
    instance = crew_instance(60, constraints=(), closed_steps="20-25", final_life=4)
    search = Annealing(instance)
    limited = replace(instance, constraints="x[*,t] <= 3")
    early = search._chosen_in(annealed(limited, runs=1)[-1])
    late = search._chosen_in(pr.solve(instance).schedule)
    for _ in range(50):
        blocks = search._spliced(early, late).reshape(26, -1)
        assert pr.Schedule(instance, map(np.flatnonzero, blocks[:25])).is_feasible


def test_numbers_past_64_bits_in_costs_and_rows():
    tiny = Fraction(1, 10**30)
    row = f"x[1,t] + {1 + tiny} x[2,t] + x[3,t] <= 2.5"
    instance = pr.Instance(
        lives=[3, 3, 3], horizon=8, costs=[1, 2, 3 + tiny], occasion_cost=5, constraints=row
    )
    assert annealed(instance, runs=4)[-1].cost == pr.solve(instance).cost


@pytest.mark.parametrize(("labels", "method"), [(0, "branch-and-cut"), (10**6, "search")])
def test_a_search_that_grows_long_hands_over_to_the_tree(labels, method):
    course = pr.load("course", horizon=50, constraints="x[*,t] <= 2")
    chosen = ConstrainedSettings(labels_before_tree=labels)
    found = solve_with_rows(course, Budget(), MEMORY, chosen, may_use_tree=True)
    assert (found.status, found.cost, found.method) == ("optimal", 280, method)
