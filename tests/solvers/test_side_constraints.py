"""Plans, fronts and conflicts of instances with side constraints."""

from operator import mul

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import polyrep as pr
from experiments.mip_peers import highs
from polyrep.oracle.constrained.conflict import conflict, with_only
from polyrep.oracle.constrained.program import program_of
from polyrep.oracle.settings import OracleSettings
from polyrep.polytope.constrained_points import count_points
from polyrep.runtime.limits import Budget
from polyrep.solvers.constrained.fronts import RowFrontSearch
from polyrep.solvers.constrained.settings import ConstrainedSettings
from polyrep.solvers.constrained.stages import solve_with_rows
from tests import brute_force
from tests.constrained import constrained
from tests.strategies import SHAPES, instances, nested_instances, varied

BASE = instances(variables=12, min_life=2, shapes=SHAPES) | nested_instances(steps=4, parts=2)
SMALL = constrained(BASE | varied(BASE))
LARGER = instances(variables=60, parts=4, min_life=3, max_life=8, shapes=SHAPES)
FEW = settings(max_examples=40)
# So that small instances take several passes, and the LP's multipliers.
NARROW = OracleSettings(first_beam=1)
MEMORY = 2**30


def solve_narrowly(instance):
    return solve_with_rows(instance, Budget(), MEMORY, ConstrainedSettings(oracle=NARROW))


@pytest.mark.slow
@FEW
@given(constrained(LARGER | varied(LARGER) | nested_instances(steps=21)))
def test_the_optimum_equals_that_of_highs(instance):
    pytest.importorskip("highspy")
    peer = highs(instance, 600)
    if peer.is_optimal:
        found = solve_narrowly(instance)
        assert (found.status, float(found.cost)) == ("optimal", pytest.approx(peer.cost, abs=1e-4))
    else:
        with pytest.raises(pr.InputError, match="there is no schedule"):
            solve_narrowly(instance)


@pytest.mark.slow
@FEW
@given(SMALL, st.lists(st.integers(0, 3), min_size=3, max_size=3))
def test_fronts_equal_brute_force(instance, weights):
    assume(points := list(brute_force.schedules(instance)))
    weights = weights[: len(instance.components)]
    front = pr.pareto(instance, "remaining-life", weights=weights)
    assert [(p.cost, -p.value) for p in front.points if p.is_proved] == brute_force.nondominated(
        (p.cost, -sum(map(mul, weights, p.remaining_lives.values()))) for p in points
    )
    front = pr.pareto(instance, "occasions")
    assert [(p.cost, p.value) for p in front.points if p.is_proved] == brute_force.nondominated(
        (p.cost - sum(map(instance.occasion_cost_at, p.occasions)), len(p.occasions))
        for p in points
    )


@pytest.mark.slow
@FEW
@given(SMALL, st.sampled_from([None, [2, 1, 3]]))
def test_narrow_beams_give_the_same_fronts(instance, weights):
    assume(pr.count_feasible(instance))
    weights = weights and weights[: len(instance.components)]
    narrow = RowFrontSearch(instance, weights, MEMORY, Budget(), NARROW)
    narrow.run()
    usual = RowFrontSearch(instance, weights, MEMORY, Budget())
    usual.run()
    assert narrow.proved_outcomes() == set(narrow.plans) == set(usual.plans)


@pytest.mark.slow
@FEW
@given(constrained(varied(instances(variables=15, max_life=3))))
def test_a_conflict_is_irreducible(instance):
    assume(not pr.count_feasible(instance))
    program = program_of(instance)
    causes, is_irreducible = conflict(program, Budget(), settings=NARROW)
    assert is_irreducible
    assert not count_points(with_only(program, causes), Budget())
    for cause in causes:
        assert count_points(with_only(program, [c for c in causes if c != cause]), Budget())


@pytest.mark.parametrize(
    ("variant", "named"),
    [
        (
            {"constraints": "x[*,t] <= 1", "closed_steps": "2-3"},
            "closed steps 2-3; constraint 'x[*,t] <= 1' at t = 1; the life limits of 'p1', 'p2'",
        ),
        ({"constraints": "z[t] >= z[2] + 1"}, "cannot"),
        ({"constraints": ["2 z[5] = 1"]}, "constraint '2 z[5] = 1' cannot hold"),
        ({"constraints": ["z[*] <= 9", "z[5] >= 2"]}, "constraint 'z[5] >= 2' cannot hold"),
    ],
)
def test_a_conflict_is_named(variant, named):
    instance = pr.Instance(lives=[4, 4, 9], remaining_lives=[3, 3, 9], horizon=5, **variant)
    with pytest.raises(pr.InputError, match="there is no schedule") as raised:
        pr.solve(instance)
    assert named in str(raised.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("horizon", "row", "optimum"),
    [
        (100, "x[*,t] <= 3", 615),
        (50, "x[*,t] <= 2", 280),
        (100, "z[t] + z[t+1] <= 1", 615),
        (100, "z[*] <= 9", 635),
    ],
)
def test_the_course_with_side_constraints(horizon, row, optimum):
    found = pr.solve(pr.load("course", horizon=horizon, constraints=row))
    assert (found.status, found.cost, found.schedule.is_feasible) == ("optimal", optimum, True)


def test_a_row_can_ask_for_an_occasion_without_work():
    found = pr.solve(pr.Instance(lives=[3], horizon=4, constraints="z[*] >= 3"))
    assert (found.cost, len(found.schedule.occasions), len(found.schedule.steps[0])) == (4, 3, 1)


def test_a_limit_before_any_schedule_gives_no_plan():
    instance = pr.Instance(lives=[3, 3], horizon=11, constraints="x[*,t] <= 1")
    with pytest.raises(pr.LimitReached, match="no schedule that keeps"):
        pr.solve(instance, time_limit=0)
    assert pr.sweep(instance, [1], time_limit=0).status == "time limit"


def test_a_saving_says_if_its_baseline_breaks_the_rows(run):
    ran = run("solve", "--lives", "3,3", "--horizon", 5, "--constraint", "x[*,t] <= 1")
    assert "which breaks the side constraints" in " ".join(ran.out.split())


def test_parts_per_occasion_is_short_for_a_constraint(run):
    words = ["solve", "--lives", "3,3,4", "--horizon", 7, "--constraint", "z[1] = 0", "--json"]
    short = run(*words, "--parts-per-occasion", 1).data
    assert short["cost"] == run(*words, "--constraint", "x[*,t] <= 1").data["cost"]
    assert short["cost"] > run(*words).data["cost"]
    run(*words, "--parts-per-occasion", 0).assert_refused("--parts-per-occasion", "at least 1")


def test_needs_past_64_bits():
    row = f"{10**30} x[1,*] + x[2,*] >= {5 * 10**30 + 1}"
    found = pr.solve(pr.Instance(lives=[3, 5], horizon=11, constraints=row))
    assert (found.status, found.cost) == ("optimal", 12)
