"""Every command on every variant: the right answer, or a refusal that names the variant."""

from collections import Counter

import pytest

import polyrep as pr
from polyrep.cli.main import build_parser
from polyrep.problem import variants
from polyrep.problem.variants import VARIANTS, Variant
from tests import brute_force

# In each, the variant changes the points or the optimum.
PLAIN = pr.Instance(lives=[2, 3], horizon=4)
EXAMPLES = {
    "closed steps": PLAIN.changed(closed_steps=[4]),
    "fixed steps": PLAIN.changed(fixed_steps=[1]),
    "final lives": PLAIN.changed(final_life=2),
    "side constraints": PLAIN.changed(constraints=["x[*,t] <= 1"]),
    "cyclic plans": PLAIN.changed(cyclic=True),
    "interval costs": pr.Instance(
        [pr.Component("seal", 2, interval_cost=[0, 5]), pr.Component("case", 3)], horizon=4
    ),
    "dismounting": pr.Instance(
        [pr.Component("seal", 2, requires=["case"]), pr.Component("case", 3, dismount_cost=2)],
        horizon=3,
    ),
}
CLAIM = "x[1,1] + x[1,2] >= 1"
WITHOUT_INSTANCE = {"verify", "atlas", "fit", "crack", "compare"}
WORDS = {
    "check": [CLAIM],
    "lift": [CLAIM],
    "derive": [CLAIM],
    "sweep": ["--occasion-costs", "1"],
    "pareto": ["--against", "remaining-life"],
    "export": ["-o", "copy.toml"],
    "simulate": ["--scenarios", "2"],
    "benchmark": ["--setting", "search"],
}


def commands():
    (subparsers,) = (a for a in build_parser()._actions if isinstance(a.choices, dict))
    return sorted(set(subparsers.choices) - WITHOUT_INSTANCE)


def is_right(command, data, instance):
    points, best = list(brute_force.schedules(instance)), brute_force.optimum(instance)
    dimension = brute_force.dimension(instance, points)

    def is_valid(text):
        return all(pr.Inequality.parse(text).holds_at(point.point) for point in points)

    def is_facet(text):
        tight = [p for p in points if pr.Inequality.parse(text).slack(p.point) == 0]
        return is_valid(text) and brute_force.dimension(instance, tight) == dimension - 1

    def is_equation(text):
        return is_valid(text) and is_valid(text.replace(">=", "=").replace("<=", "="))

    answers = {
        "study": lambda: (data["feasible_points"], data["optimum"]) == (len(points), best),
        "hull": lambda: (
            data["dimension"] == dimension and all(is_facet(f["text"]) for f in data["facets"])
        ),
        "classes": lambda: all(is_facet(each["representative"]) for each in data["classes"]),
        "check": lambda: (
            data["polytope_dimension"] == dimension
            and (data["verdict"] == "facet") == is_facet(CLAIM)
        ),
        "lift": lambda: is_facet(data["inequality"]),
        "separate": lambda: (
            data["verdict"] is None
            or is_facet(data["inequality"])
            or is_equation(data["inequality"])
        ),
        "derive": lambda: data["rank"] == 1 and is_valid(CLAIM),
        "gap": lambda: data["lp_bound"] <= data["cut_bound"] <= data["optimum"] == best,
        "vertices": lambda: data["vertex_count"] - data["fractional_count"] == len(points),
        "worst-gap": lambda: (
            data["optimum"]
            == min(sum(c * p.point.get(v, 0) for v, c in data["costs"].items()) for p in points)
        ),
        "bound": lambda: data["bound"] <= best,
        "solve": lambda: data["cost"] == best,
        "sweep": lambda: data["plans"][0]["cost"] == best,
        "pareto": lambda: data["points"][0]["cost"] == best,
        "simulate": lambda: data["foresight"]["mean_cost"] == best,
        "decide": lambda: data["expected_cost"] >= best,
        "benchmark": lambda: data["runs"][0]["cost"] == best,
        "export": lambda: pr.load("copy.toml") == instance,
    }
    return answers[command]()


@pytest.mark.slow
@pytest.mark.parametrize("command", commands())
@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: variant.name)
def test_a_command_answers_or_refuses(variant, command, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = EXAMPLES[variant.name]
    pr.save(instance, "instance.toml")
    ran = run(command, "instance.toml", *WORDS.get(command, ()), "--json")
    if ran.status == 2:
        assert f"does not cover {variant.name}" in ran.err
    else:
        assert ran.status == 0
        assert is_right(command, ran.data, instance)


@pytest.mark.slow
def test_a_new_variant_is_refused_by_tools_that_never_heard_of_it(run, monkeypatch):
    class Holidays(Variant):
        name, keys = "holidays", ("holidays",)
        occurs_in = staticmethod(lambda instance: True)

    for name in pr.__all__:  # a tool that loaded after the patch would have heard of it
        getattr(pr, name)
    monkeypatch.setattr(variants, "VARIANTS", (*VARIANTS, Holidays))
    errors = Counter(
        "does not cover holidays" in run(command, "example1", *WORDS.get(command, ())).err
        for command in commands()
    )
    assert errors == {True: len(commands())}
