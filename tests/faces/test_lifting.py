"""Which facet `lift` chooses, where the face lies in several."""

from pathlib import Path

import polyrep as pr

WHEEL = Path(__file__).parents[2] / "docs/examples/wheel.lp"


def test_an_odd_cycle_lifts_to_the_wheel_and_not_to_the_bound_of_its_hub():
    wheel = pr.load_model(WHEEL)
    facet = pr.lift(wheel, "v1 + v2 + v3 + v4 + v5 <= 2")
    assert facet.inequality == wheel.inequality("2 h + v1 + v2 + v3 + v4 + v5 <= 2")


def test_an_edge_lifts_to_a_triangle():
    wheel = pr.load_model(WHEEL)
    assert pr.lift(wheel, "v1 + v2 <= 1").inequality == wheel.inequality("h + v1 + v2 <= 1")
