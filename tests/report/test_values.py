import re

import pytest

import polyrep as pr


def rows(value):
    found = re.findall(r"<tr>(.*?)</tr>", value._repr_html_())
    return [re.findall(r">([^<]*)</t[dh]>", row) for row in found]


def test_an_instance_shows_its_parts_and_variants_with_names_as_text():
    parts = [pr.Component("<b>", 3, cost=range(1, 21), remaining_life=2)]
    assert rows(pr.Instance(parts, horizon=20, fixed_steps=[2]))[:3] == [
        ["part", "name", "life", "cost", "remaining life"],
        ["1", "&lt;b&gt;", "3", "1 to 20, by step", "2"],
        ["occasion cost", "1"],
    ]


@pytest.mark.parametrize(
    ("name", "column"), [("dismounting", "requires"), ("wind-turbine", "random life")]
)
def test_an_instance_shows_what_it_has_beyond_lives_and_costs(name, column):
    assert column in rows(pr.load(name))[0]


def test_a_subclass_shows_as_its_base():
    class Own(pr.Instance):
        pass

    assert rows(Own(lives=[2], horizon=3)) == rows(pr.Instance(lives=[2], horizon=3))


def test_a_schedule_says_that_it_is_infeasible():
    instance = pr.Instance(lives=[2], horizon=3)
    assert "Infeasible" in pr.Schedule(instance, [[3]])._repr_html_()
    assert "Infeasible" not in pr.Schedule(instance, [[2]])._repr_html_()


def test_a_long_point_is_shown_without_its_idle_steps():
    lp = pr.lp_bound(pr.Instance(lives=[10], horizon=29))
    assert rows(lp) == [["t", "10", "20"], ["x[1,t]", "1", "1"], ["z[t]", "1", "1"]]


def test_a_family_says_whether_it_is_proved():
    assert "(proved)" in pr.FAMILIES["fan"]._repr_html_()
    assert "(conjectured)" in pr.Family("own", lambda instance: [])._repr_html_()
