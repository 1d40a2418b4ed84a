import copy
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest

import polyrep as pr
from polyrep import x, z
from polyrep.problem.model import x_at

INSTANCE = pr.Instance(lives=[2, 3], horizon=4)
CUT = 3 * x[1, 2] + z[1] >= 1
SCHEDULE = pr.Schedule(INSTANCE, [[2, 4], [2]])
MIDDLE = {str(v): "1/2" for v in pr.Model(INSTANCE).variables if v != x_at(1, 2)}

USES = {
    "minimise": lambda key: pr.minimise(INSTANCE, {key: -2}).value,
    "separate": lambda key: getattr(pr.separate(INSTANCE, MIDDLE | {key: "1/2"}), "inequality", 0),
    "objective": lambda key: pr.separate(INSTANCE, objective={key: -1}) is None,
    "Point": lambda key: pr.Point(INSTANCE, {key: 0.5}).x[0, 1],
    "value": lambda key: pr.Point(INSTANCE, {x_at(1, 2): 0.5}).value(key),
    "column": lambda key: pr.Model(INSTANCE).column[key],
    "point": lambda key: (SCHEDULE.point[key], key in SCHEDULE.point),
    "point.get": lambda key: SCHEDULE.point.get(key, 0),
    "lp_point": lambda key: pr.lp_bound(INSTANCE).point.get(key, 0),
}
USES_WITHOUT_INSTANCE = {
    "Inequality": lambda key: pr.Inequality({key: 2}, 1),
    "slack": lambda key: CUT.slack({key: 1}),
    "holds_at": lambda key: CUT.holds_at({key: 1}),
    "coefficients": lambda key: CUT.coefficients[key],
    "coefficients.get": lambda key: (2 * x[1, 2]).coefficients.get(key, 0),
}
ALL_USES = USES | USES_WITHOUT_INSTANCE


@pytest.mark.parametrize("use", ALL_USES)
def test_every_name_of_a_variable_means_the_same(use):
    expected = ALL_USES[use](x_at(1, 2))
    for key in ("x[1,2]", " x[1, 2]", "x_1_2", "x_{1,2}", x[1, 2]):
        assert ALL_USES[use](key) == expected


@pytest.mark.parametrize("use", ALL_USES)
@pytest.mark.parametrize("key", ["x12", "x[1,2", 3, (1, 2), None])
def test_a_key_that_is_no_name_is_an_error(use, key):
    with pytest.raises(pr.InputError, match="is no variable"):
        ALL_USES[use](key)


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("key", ["x[3,1]", z[5], "y[1,1]", x_at(1, 0)])
def test_a_variable_that_the_instance_lacks_is_an_error(use, key):
    with pytest.raises(pr.InputError, match="no variable of the model"):
        USES[use](key)


@pytest.mark.parametrize("key", ["x[1]", "X[1,2]", "z[0]", 2 * z[1], z[1] + z[2]])
def test_slack_counts_no_misspelt_key_as_zero(key):
    with pytest.raises(pr.InputError, match="is no variable"):
        CUT.slack({key: 1})


def test_two_names_of_one_variable_are_refused():
    with pytest.raises(pr.InputError, match=r"z\[1\] is given twice"):
        pr.Inequality({"z[1]": 1, z[1]: 2}, 1)


def test_a_point_can_be_copied_changed_and_given_as_text():
    point = pickle.loads(pickle.dumps(copy.deepcopy(SCHEDULE.point)))
    point["z_1"] = 1
    point.update({x[1, 2]: Fraction(1, 3)})
    assert CUT.slack(point) == CUT.slack({"z[1]": "1", "x[1,2]": "1/3"}) == 1


@pytest.mark.parametrize(
    "build",
    [
        lambda: 5 <= z[1] + z[2] + z[3] <= 3,
        lambda: x[1, 1] <= z[1] <= 1,
        lambda: 1 >= z[1] >= x[1, 1],
        lambda: z[1] == z[2] == 1,
        lambda: z[1] == z[2] <= 1,
        lambda: np.int64(5) <= z[1] <= 3,
        lambda: (z[1] >= 1) and (z[2] >= 1),
        lambda: pr.Inequality.parse("5 <= z[1] <= 3"),
    ],
)
def test_a_chain_is_refused(build):
    with pytest.raises(pr.InputError, match="write two inequalities"):
        build()


def test_a_stored_or_returned_inequality_is_true():
    def find():
        return z[1] >= 1

    count = 0
    for side in range(3):
        cut = z[1] >= side
        count += bool(cut) + (1 if cut else 0) + (1 if find() else 0)
        if equation := z[1] == side:
            count += equation.is_equation
    assert count == 12


def test_double_equals_gives_an_equation():
    assert (z[1] + z[2] == 1) == (1 == z[2] + z[1]) == pr.Inequality.parse("z[1] + z[2] = 1")
    assert not pr.check(INSTANCE, z[1] + z[2] == 1).is_valid


def test_expressions_are_found_in_dictionaries_and_lists():
    def position(wanted):
        return [None, z[1], x[1, 2]].index(wanted)

    assert (position(x[1, 2]), {z[1]: 5}[z[1]], len({z[1], z[1], z[2]})) == (2, 5, 2)


@pytest.mark.parametrize("relation", ["<", ">", "!="])
def test_other_relations_are_refused_by_name(relation):
    for build in (eval, pr.Inequality.parse):
        with pytest.raises(pr.InputError, match=f"{relation} .*write <="):
            build(f"z[1] {relation} 1")


def test_the_rows_of_lp_files_and_latex_tables_are_read_back(tmp_path):
    hull = pr.hull(pr.Instance(lives=[2, 3], horizon=6))
    pr.save(hull, tmp_path / "a.lp")
    rows = re.findall(r" cut_\d+:.*", (tmp_path / "a.lp").read_text())
    assert tuple(map(pr.Inequality.parse, rows)) == hull.new_facets
    assert tuple(pr.Inequality.parse(f"${f.latex()}$") for f in hull.facets) == hull.facets
