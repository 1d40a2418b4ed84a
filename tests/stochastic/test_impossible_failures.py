"""A part does not fail where its law rules that out: at its own age, or before its least life."""

from fractions import Fraction

import pytest
from scipy import stats

import polyrep as pr


@pytest.mark.parametrize("every_step", [False, True])
@pytest.mark.parametrize(("age", "step"), [(7, "3/10"), (3, "7/10")])
def test_a_part_does_not_fail_at_the_age_that_it_has_reached(age, step, every_step):
    law = stats.rv_discrete(values=([age, 500], [0.5, 0.5]))
    part = pr.Component("a", law, age=age)
    instance = pr.Instance([part], horizon=2, step_length=Fraction(step))
    plan = pr.Schedule(instance, [[]])
    found = pr.simulate(instance, scenarios=20, policies=[plan], every_step=every_step, workers=1)
    assert pr.risk(plan).failure_chance == found.policies[found.best].mean_cost == 0
    assert pr.decide(instance, scenarios=20, every_step=every_step).expected_cost == 0
    assert pr.decide(instance, support=2).expected_cost == 0


@pytest.mark.parametrize("points", [1, 2, 3])
def test_few_points_give_no_failure_to_a_part_that_outlives_the_horizon(points):
    instance = pr.Instance([pr.Component("a", stats.uniform(20, 5))], horizon=6)
    assert pr.decide(instance, support=points).expected_cost == 0
