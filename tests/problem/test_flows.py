"""The flow formulation has the instance's plans as its points, each at its cost."""

from pathlib import Path

import pytest
from hypothesis import given, settings

import polyrep as pr
from tests import brute_force
from tests.flow_points import flow_point
from tests.problem.interval_instances import interval_instances

INSTANCES = Path(__file__).parents[2] / "experiments" / "instances"
SEAL = pr.Component("seal", 2, 3, interval_cost=[4, 1])
CASE = pr.Component("case", 3, 2, remaining_life=2, interval_cost=[0, 7, 9])


def mip_optimum(instance):
    model = pr.to_mip(instance, formulation="flow")
    is_solved = model.optimize().name == "OPTIMAL"
    return round(model.objective_value) if is_solved else float("inf")


@settings(max_examples=25)
@given(interval_instances(max_horizon=3, max_parts=2))
def test_each_plan_is_a_point_of_its_own_cost(instance):
    model = pr.Model(instance, "flow")
    costs = dict(zip(model.variables, model.costs, strict=True))
    for schedule in brute_force.schedules(instance):
        point = flow_point(schedule)
        assert all(row.inequality.holds_at(point) for row in model.rows)
        assert sum(costs[variable] for variable in point) == schedule.cost


@pytest.mark.slow
@settings(max_examples=40)
@given(interval_instances(max_horizon=5))
def test_a_mip_solver_finds_the_optimum_of_brute_force(instance):
    assert mip_optimum(instance) == brute_force.optimum(instance)


@pytest.mark.parametrize(
    "instance",
    [
        pr.Instance([SEAL, CASE], horizon=4, occasion_cost=9, constraints=["x[*,t] <= 1"]),
        pr.Instance([SEAL, pr.Component("lid", 3, requires=["seal"], dismount_cost=2)], horizon=4),
        pr.Instance(lives=[2, 3], horizon=4, cyclic=True),
    ],
    ids=["side constraints", "dismounting", "cyclic"],
)
def test_the_other_variants_keep_their_rows(instance):
    assert mip_optimum(instance) == brute_force.optimum(instance)


def test_the_small_reference_instance():
    assert mip_optimum(pr.load(INSTANCES / "wear-tiny.toml")) == 3604


def test_the_polyhedral_tools_take_it():
    model = pr.Model(pr.Instance([SEAL, CASE], horizon=3), "flow")
    assert pr.check(model, "f[1,1,2] >= 0").verdict == "facet"
    assert pr.check(model, "f[1,1,2] >= 1").verdict == "invalid"
    assert len(pr.extend(model.instance, ["crane"], formulation="flow").variables) == 1 + len(
        model.variables
    )


def test_unknown_variables_and_rows_are_named():
    model = pr.Model(pr.Instance([SEAL], horizon=4), "flow")
    with pytest.raises(pr.InputError, match="part 1 has no interval from 1 to 4"):
        model.inequality("f[1,1,4] >= 0")
    with pytest.raises(pr.InputError, match=r"rows are start\[part\]"):
        model.row("window[1,1]")


def test_another_formulation_points_to_this_one():
    with pytest.raises(pr.InputError, match="the formulation flow does"):
        pr.to_mip(pr.Instance([SEAL], horizon=4))


def test_too_many_intervals_are_refused_at_once():
    with pytest.raises(pr.LimitReached, match="intervals"):
        pr.Model(pr.Instance(lives=[3000], horizon=3000), "flow")
