"""An argument of the wrong type gets polyrep's own error."""

import inspect

import pytest

import polyrep as pr
from polyrep.runtime.arguments import checks_arguments

SMALL = pr.Instance(lives=[2, 3], horizon=4)
LIFE = pr.Distribution("weibull", shape=3, scale=3)
RANDOM = pr.Instance([pr.Component("gear", LIFE)], horizon=3)
ROW = "x[1,1] + x[1,2] >= 1"

GOOD = {
    "instance": SMALL,
    "inequality": ROW,
    "objective": pr.z[1],
    "against": "remaining-life",
    "occasion_costs": [1],
    "horizon": 4,
}
CALLS = {
    **{
        name: {}
        for name in [
            *("check", "lift", "derive", "minimise", "separate", "hull", "study", "gap", "solve"),
            *("sweep", "pareto", "lp_bound", "count_feasible", "minimal_schedules", "Model"),
        ]
    },
    "Instance": {"lives": [2, 3]},
    "Component": {"name": "seal", "life": 3},
    "Schedule": {"steps": [[2, 4], [2]]},
    "Derivation": {"multipliers": {"window[1,1]": 1}},
    "Point": {"values": [0.5] * 12},
    "Family": {"name": "none", "members": lambda instance: []},
    "classify": {"hull": None},
    "load": {"source": "example1"},
    "load_records": {"path": "none.csv"},
    "load_polyhedron": {"path": "none.ine"},
    "verify": {"path": "none.json"},
    "save": {"thing": SMALL, "path": "saved.toml"},
    "fit": {"records": None},
    "discretise": {"distribution": LIFE, "points": 2},
    "simulate": {"instance": RANDOM, "scenarios": 2, "policies": ["run-to-failure"]},
}


@pytest.mark.parametrize("name", CALLS)
def test_a_wrong_type_never_crashes(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(pr, name)
    parameters = inspect.signature(function).parameters
    needed = [key for key, p in parameters.items() if p.default is p.empty]
    given = {key: (GOOD | CALLS[name])[key] for key in needed} | CALLS[name]
    refused = 0
    for key in parameters:
        for wrong in (object(), [[None]]):
            try:
                function(**given | {key: wrong})
            except pr.InputError:
                refused += 1
    assert refused or name == "Family"


def test_the_error_names_the_argument():
    with pytest.raises(pr.InputError, match=r"hull: instance must be an Instance.*'example1'"):
        pr.hull("example1")
    with pytest.raises(pr.InputError, match="classify: hull must be of type Hull"):
        pr.classify(SMALL)
    with pytest.raises(pr.InputError, match="lives"):
        pr.Instance(lives=3, horizon=4)


def test_a_crash_with_good_arguments_is_not_blamed_on_them():
    @checks_arguments
    def faulty(count: int):
        return count.missing

    with pytest.raises(AttributeError):
        faulty(3)
