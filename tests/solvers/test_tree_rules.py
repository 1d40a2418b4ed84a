"""The node limit of branch-and-cut, and the rules of where and how often separators run."""

import pytest

import polyrep as pr
from polyrep.cuts.separators import built_in

INSTANCE = pr.Instance(
    lives=[5, 7, 9, 11, 13], costs=[30, 50, 20, 70, 40], occasion_cost=45, horizon=50
)


def own_chain(point):
    return list(built_in("chain")(point))


def test_the_node_limit_leaves_a_plan_and_a_true_bound():
    whole = pr.solve(INSTANCE, separators=[])
    stopped = pr.solve(INSTANCE, separators=[], node_limit=2)
    assert (stopped.status, stopped.nodes) == ("node limit", 2)
    assert stopped.bound <= whole.cost <= stopped.cost
    assert pr.solve(INSTANCE, separators=[], node_limit=whole.nodes).is_optimal


@pytest.mark.parametrize("rules", [{"cut_depth": 0}, {"cut_depth": 2, "cut_rounds": 2}])
def test_a_function_runs_as_often_as_a_built_in_separator(rules):
    found = pr.solve(INSTANCE, separators=["chain", own_chain], node_limit=6, **rules)
    built, own = found.families
    assert built.calls == own.calls > 0


@pytest.mark.parametrize("rounds", [0, 1, 3])
def test_the_root_has_the_given_number_of_rounds(rounds):
    found = pr.solve(INSTANCE, separators=["run"], cut_depth=0, cut_rounds=rounds, node_limit=3)
    assert found.families[0].calls == rounds


@pytest.mark.parametrize("name", ["node_limit", "cut_depth", "cut_rounds"])
def test_the_rules_choose_the_tree_and_are_refused_elsewhere(name, run):
    assert pr.solve(pr.load("example1"), **{name: 1}).method == "branch-and-cut"
    with pytest.raises(pr.InputError, match=f"{name} needs the method branch-and-cut"):
        pr.solve(INSTANCE, method="search", **{name: 1})
    with pytest.raises(pr.InputError, match="must be a whole number of at least"):
        pr.solve(INSTANCE, **{name: -1})
    flag = "--" + name.replace("_", "-")
    assert f"{flag} needs" in run("solve", "example1", "--method", "search", flag, 1).err


def test_the_command_says_that_the_node_limit_stopped_it(run):
    arguments = ["--lives", "5,7,9,11", "--horizon", 60, "--cut", "none", "--node-limit", 1]
    assert "node limit" in run("solve", *arguments).out
