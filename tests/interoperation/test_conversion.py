import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep import x, z
from tests import brute_force
from tests.strategies import SHAPES, instances, nested_instances, objectives, varied

SMALL = pr.Instance(lives=[3, 4], horizon=4)
X, Z = sympy.IndexedBase("x"), sympy.IndexedBase("z")


@given(objectives(SMALL), st.integers(-3, 3), st.booleans())
@settings(max_examples=30)
def test_an_inequality_comes_back_from_sympy(left, rhs, is_equation):
    row = pr.Inequality(left, rhs, is_equation)
    assert pr.from_sympy(pr.to_sympy(row)) == row


def test_sympy_agrees_on_which_points_satisfy_an_inequality():
    relation = pr.to_sympy("2 x[1,2] - z[3] <= 1")
    holds = [bool(relation.subs({X[1, 2]: a, Z[3]: b})) for a in (0, 1) for b in (0, 1)]
    assert holds == [True, True, False, True]


def test_relations_may_have_any_linear_form():
    assert pr.from_sympy(0.1 * X[1, 2] + 1 <= 3 * (Z[1] + 1) / 10) == pr.Inequality.parse(
        "3 z[1] - x[1,2] >= 7"
    )
    t = sympy.Symbol("t")
    assert pr.from_sympy(sympy.Sum(Z[t], (t, 1, 2)) >= 1) == (z[1] + z[2] >= 1)


@pytest.mark.parametrize(
    ("relation", "cause"),
    [
        ("z[1] >= 1", "expected a sympy relation"),
        (Z[1] > 0, "expected a sympy relation"),
        (Z[1] * Z[2] >= 1, "not a rational multiple"),
        (sympy.sqrt(2) * Z[1] >= 1, "not a rational multiple"),
        (sympy.Symbol("cost") >= 1, "no variable"),
        (Z[sympy.Symbol("t")] >= 1, "no variable"),
        (sympy.Le(Z[1], sympy.oo, evaluate=False), "oo"),
    ],
)
def test_what_is_not_linear_in_the_variables_is_refused(relation, cause):
    with pytest.raises(pr.InputError, match=cause):
        pr.from_sympy(relation)


def test_the_arrays_give_each_facets_slack():
    facets, variables = pr.hull(SMALL).facets, pr.Model(SMALL).variables
    matrix, sides = pr.to_numpy(SMALL, facets)
    for schedule in list(brute_force.schedules(SMALL))[::20]:
        vector = np.array([schedule.point.get(v, 0) for v in variables])
        assert list(matrix @ vector - sides) == [f.slack(schedule.point) for f in facets]


def test_arrays_lose_nothing():
    assert pr.to_numpy(SMALL, [])[0].shape == (0, 12)
    assert pr.to_numpy(SMALL, (2**70 + 1) * x[1, 1] + z[1] >= 1)[0][0, 0] == 2**70 + 1
    with pytest.raises(pr.InputError, match="separately"):
        pr.to_numpy(SMALL, ["z[1] = 1", "z[2] >= 0"])
    with pytest.raises(pr.InputError, match="step 5 is out of range"):
        pr.to_numpy(SMALL, ["z[5] >= 0"])


def test_a_frame_holds_the_records_and_the_status():
    hull = pr.hull(SMALL)
    frame = pr.to_pandas(hull)
    assert tuple(map(pr.Inequality.parse, frame["text"])) == hull.facets
    assert (frame.attrs["dimension"], frame.attrs["partial"]) == (12, False)
    assert pr.to_pandas(hull, "equations").empty
    assert pr.to_pandas(pr.classify(hull, time_limit=0)).attrs["partial"]
    with pytest.raises(pr.InputError, match="facets"):
        pr.to_pandas(hull, "facet")
    with pytest.raises(pr.InputError, match="takes a result"):
        pr.to_pandas(SMALL.lives)


def test_a_missing_pandas_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(pr.InputError, match=r"polyrep\[pandas\]"):
        pr.to_pandas(pr.hull(SMALL))


@pytest.mark.slow
@given(varied(instances(9, shapes=SHAPES) | nested_instances(4, parts=2)))
@settings(max_examples=40)
def test_the_paths_of_the_graph_are_the_schedules(instance):
    graph, found = pr.state_graph(instance), Counter()
    for path in nx.all_simple_edge_paths(graph, graph.graph["source"], graph.graph["sink"]):
        arcs = [graph.edges[arc] for arc in path]
        found[frozenset(v for a in arcs for v in a["ones"]), sum(a["cost"] for a in arcs)] += 1
    assert found == Counter(
        (frozenset(v for v, value in s.point.items() if value), s.cost)
        for s in brute_force.schedules(instance)
    )


def test_the_graph_refuses_side_constraints_and_large_instances():
    with pytest.raises(pr.InputError, match="side constraints"):
        pr.state_graph(pr.Instance(lives=[2], horizon=3, constraints=["z[*] <= 2"]))
    with pytest.raises(pr.LimitReached, match="limit is 16"):
        pr.state_graph(pr.Instance(lives=[2] * 16, horizon=3))


def test_a_solution_gives_a_row_for_each_occasion():
    solution = pr.solve(pr.load("course", horizon=40, start="2027-03-01", step="month"))
    frame, schedule = pr.to_pandas(solution), solution.schedule
    steps = frame.explode("replaced").groupby("replaced")["step"].agg(tuple).to_dict()
    assert steps == {name: at for name, at in schedule.replacements.items() if at}
    assert frame["cost"].sum() == frame.attrs["cost"] == solution.cost
    assert tuple(frame["date"]) == schedule.dates
