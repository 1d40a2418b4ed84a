import hashlib

import pytest

from polyrep import InputError
from polyrep.problem.generation import random_instances


def numbers_of(name, instance):
    costs = [[int(part.cost_at(step)) for step in instance.steps] for part in instance.components]
    return name, instance.lives, costs, [int(instance.occasion_cost_at(t)) for t in instance.steps]


def test_the_default_set_never_changes():
    numbers = [numbers_of(*item) for item in random_instances().items()]
    assert hashlib.sha256(repr(numbers).encode()).hexdigest()[:16] == "9ee5f326a8df9a62"


def test_an_instance_depends_only_on_its_own_seed():
    whole = list(random_instances(5, seed=10, horizon=12).items())
    assert list(random_instances(2, seed=13, horizon=12).items()) == whole[3:]


def test_the_order_of_the_choices_does_not_matter():
    drawn = random_instances(4, horizon=9, lives=range(3, 6))
    assert random_instances(4, horizon=9, lives=[5, 3, 4]) == drawn


def test_the_kinds_take_turns_and_shape_the_costs():
    drawn = random_instances(3, parts=1, horizon=14, costs=200, occasion_cost=100)
    assert list(drawn) == ["constant-n1-t14-s0", "discounted-n1-t14-s1", "seasonal-n1-t14-s2"]
    constant, discounted, seasonal = drawn.values()
    assert (constant.components[0].cost, constant.occasion_cost) == (200, 100)
    assert discounted.components[0].cost[:3] == (200, 199, 198)
    assert discounted.occasion_cost[13] == round(100 * 0.995**13)
    assert seasonal.components[0].cost == 200
    assert (min(seasonal.occasion_cost), max(seasonal.occasion_cost)) == (60, 140)
    assert seasonal.occasion_cost[12:] == seasonal.occasion_cost[:2]


def test_each_instance_gets_the_constraints():
    drawn = random_instances(2, horizon=9, constraints=iter(["x[*,t] <= 3"]))
    assert [instance.constraints for instance in drawn.values()] == [("x[*,t] <= 3",)] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"count": 0}, "count must be a whole number"),
        ({"count": 10_001}, "at most 10,000"),
        ({"seed": -1}, "seed must not be negative"),
        ({"lives": range(0, 5)}, "lives must be a whole number of at least 1"),
        ({"parts": range(5, 2)}, "parts has no value"),
        ({"costs": [1.5]}, "costs must be a whole number"),
        ({"occasion_cost": -3}, "occasion_cost must not be negative"),
        ({"kinds": "seasnal"}, "did you mean 'seasonal'"),
        ({"kinds": []}, "kinds is empty"),
        ({"horizon": 5_000}, "horizon must be at most 2,000"),
        ({"parts": 10**6}, "past the limit"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        random_instances(**arguments)
