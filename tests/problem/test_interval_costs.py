"""Interval costs and hard limits on random lives: in Python, in files and in a plan's cost."""

from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given, settings

import polyrep as pr
from polyrep.solvers.constrained.relaxed import without_side_constraints
from tests import brute_force
from tests.problem.interval_instances import interval_instances

BELT = pr.Component("belt", 4, 10, remaining_life=3, interval_cost=[1, 4, 9, "33/2"])
WORN = pr.Instance([BELT], horizon=5, occasion_cost=100)
LAW = pr.Distribution("weibull", shape=3, scale=20)


def test_a_plan_pays_from_today_to_the_step_after_the_horizon():
    plan = pr.Schedule(WORN, [[2, 5]])
    assert plan.interval_cost == (9 - 1) + 9 + 1
    assert plan.cost == 220 + 18
    assert [stop.cost for stop in plan.stops()] == [110 + 8, 110 + 9 + 1]


def test_an_infeasible_plan_has_a_cost_too():
    assert pr.Schedule(WORN, [[]]).cost == Fraction(33, 2) - 1


@settings(max_examples=40)
@given(interval_instances(max_horizon=4, max_parts=2))
def test_a_plan_costs_what_its_parts_pay_step_by_step(instance):
    for steps, work, occasions in islice(brute_force.outcomes(instance), 30):
        plan = pr.Schedule(instance, steps)
        assert plan.cost == work + occasions
        assert not plan.occasions or sum(stop.cost for stop in plan.stops()) == plan.cost


def test_a_function_of_the_age_serves_as_a_list():
    by_function = pr.Component("belt", 3, interval_cost=lambda age: age**2 / 10)
    assert by_function == pr.Component("belt", 3, interval_cost=["0.1", "0.4", "0.9"])


def test_all_zeros_give_the_basic_model():
    zeros = pr.Instance([pr.Component("p1", 3, interval_cost=[0, 0, 0])], horizon=7)
    assert zeros == pr.Instance(lives=[3], horizon=7)


@pytest.mark.parametrize("name", ["copy.toml", "copy.json"])
@pytest.mark.parametrize("part", [BELT, pr.Component("seal", LAW, age=13, life_limit=12)])
def test_a_file_keeps_the_key_under_the_new_version(part, name, tmp_path):
    instance = pr.Instance([part], horizon=5)
    pr.save(instance, tmp_path / name)
    assert pr.load(tmp_path / name) == instance
    text = (tmp_path / name).read_text()
    assert "format_version = 3" in text or '"format_version": 3' in text


def test_copies_keep_the_interval_costs():
    for copy in WORN.changed(horizon=3), without_side_constraints(WORN):
        assert copy.components == (BELT,)


@pytest.mark.parametrize(
    ("life", "keys", "message"),
    [
        (3, {"interval_cost": [1, 2]}, "interval_cost lists 2 values, but the life is 3"),
        (3, {"interval_cost": []}, "interval_cost lists 0 values"),
        (2, {"interval_cost": [1, -2]}, "interval_cost at age 2 must not be negative"),
        (2, {"interval_cost": lambda age: 1 - age}, "interval_cost at age 2 must not be negative"),
        (2, {"interval_cost": [1, "dear"]}, "interval_cost at age 2"),
        (10**9, {"interval_cost": float}, "interval_cost takes a life of at most"),
        (LAW, {"interval_cost": [1]}, "interval_cost needs a life in whole steps"),
        (LAW, {"life_limit": 0}, "life_limit must be a whole number of at least 1"),
        (5, {"life_limit": 4}, "life 5 is longer than life_limit 4"),
    ],
)
def test_bad_input_names_the_part(life, keys, message):
    with pytest.raises(pr.InputError, match=f"component 'belt': {message}"):
        pr.Component("belt", life, **keys)


def test_one_number_in_a_file_is_no_list(tmp_path):
    pr.save(pr.Instance(lives=[3], horizon=5), path := tmp_path / "one.toml")
    path.write_text(path.read_text() + "interval_cost = 5\n")
    with pytest.raises(pr.InputError, match="'p1': interval_cost must list a cost for each age"):
        pr.load(path)


def test_what_cannot_count_interval_costs_refuses_them():
    for use in (
        lambda: pr.Model(WORN).costs,
        lambda: pr.extend(WORN),
        lambda: pr.worst_gap(WORN),
        lambda: pr.Instance([pr.Component("p", 1, interval_cost=[1])], horizon=2, cyclic=True),
    ):
        with pytest.raises(pr.InputError, match="does not cover interval costs"):
            use()


@pytest.mark.parametrize(
    ("limit", "age", "step_length", "expected"),
    [
        (30, 0, 1, (18, 18, None)),
        (12, 0, 1, (12, 12, None)),
        (12, "9.5", 1, (12, 2, None)),
        (12, 14, 1, (12, 1, 2)),
        (6, 7, 2, (6, 2, None)),
    ],
)
def test_a_hard_limit_cuts_a_random_life_short(limit, age, step_length, expected):
    seal = pr.Component("seal", LAW, age=age, life_limit=limit)
    (part,) = pr.Instance([seal], horizon=9, step_length=step_length).components
    assert (part.life, part.remaining_life, part.overdue_by) == expected


def test_the_simulation_does_not_ignore_a_hard_limit():
    instance = pr.Instance([pr.Component("seal", LAW, life_limit=12)], horizon=9)
    with pytest.raises(pr.InputError, match=r"'seal'.*life_limit"):
        pr.simulate(instance, scenarios=2)
