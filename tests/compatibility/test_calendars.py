"""Stored instances with a calendar keep opening."""

from pathlib import Path

import pytest

import polyrep as pr


@pytest.mark.parametrize("name", ["calendar.toml", "calendar-in-units.toml"])
def test_a_stored_instance_opens_whole(name):
    law = pr.Distribution("weibull", shape=3, scale=24)
    assert pr.load(Path(__file__).parent / "version-2" / name) == pr.Instance(
        [pr.Component("seal", 18, 80, remaining_life=5), pr.Component("bearing", law, 160, age=6)],
        horizon=36,
        occasion_cost=100,
        closed_steps="6-7",
        fixed_steps=13,
        calendar=pr.Calendar("2027-01-31", "month"),
    )
