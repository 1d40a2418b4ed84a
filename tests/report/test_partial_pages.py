"""Results that lack some of their usual parts still show what they have."""

import polyrep as pr


def test_a_study_too_large_to_count_shows_its_hull():
    found = pr.study(pr.Instance(lives=[2, 2], horizon=41))
    assert found.feasible_points is None
    assert f"{len(found.hull.facets)} of the model, 0 new" in str(found)


def test_a_sweep_that_stopped_before_any_plan_is_drawn_as_partial(tmp_path):
    instance = pr.Instance(lives=[2, 3], horizon=8, constraints=["z[6] <= 0"])
    found = pr.sweep(instance, [1, 2], time_limit=0)
    assert not found.solutions
    assert found.plot(tmp_path / "sweep.svg").get_suptitle().startswith("Partial (time limit)")
