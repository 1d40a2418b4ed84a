import json
import os
import select
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from fractions import Fraction
from functools import partial

import pytest

import polyrep as pr
from polyrep.analysis.benchmarking import measuring
from polyrep.analysis.benchmarking.measuring import Timing
from polyrep.analysis.benchmarking.settings import solver_of
from polyrep.runtime.limits import compilation

SMALL = pr.Instance(lives=[2, 3], horizon=8)
ONE = {"small": SMALL}


@pytest.fixture(autouse=True)
def one_timed_call(monkeypatch):
    monkeypatch.setattr(measuring, "TIMING", Timing(max_calls=1))


def reporter(cost=11, before=lambda: None):
    """It is sent by value, so that a spawned run need not import this file."""

    def report(instance, time_limit):
        before()
        # The count tells a stored run from one that was made again.
        return {"cost": cost, "bound": cost, "is_optimal": True, "nodes": os.getpid()}

    return report


def statuses(found):
    return [run.status for run in found.runs.values()]


@pytest.mark.slow
def test_a_failure_or_a_crash_ends_only_its_own_run():
    settings = {
        "raises": reporter(before=lambda: 1 / 0),
        "dies": reporter(before=lambda: os._exit(7)),
        "says nothing": lambda instance, time_limit: None,
        "search": {"method": "search"},
    }
    found = pr.benchmark([SMALL], settings, workers=2)
    assert (found.status, statuses(found)) == ("complete", ["failed"] * 3 + ["optimal"])
    assert found.runs["1", "search"].cost == 11
    for cause in ("ZeroDivisionError", "exit status 7", "has no cost"):
        assert cause in repr(found)


@pytest.mark.slow
def test_a_solver_that_ignores_its_limit_is_killed(monkeypatch):
    monkeypatch.setattr(measuring, "TIMING", Timing(warm_up_seconds=0.01, grace_seconds=0))
    found = pr.benchmark(ONE, {"hangs": reporter(before=lambda: time.sleep(1e4))}, time_limit=0.01)
    assert statuses(found) == ["time limit"]
    assert "ignored its time limit" in repr(found)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it needs process groups")
def test_the_processes_of_a_solver_end_with_its_run(tmp_path):
    os.mkfifo(tmp_path / "held")
    held = os.open(tmp_path / "held", os.O_RDONLY | os.O_NONBLOCK)

    def start_another():
        with open(tmp_path / "held", "w") as pipe:
            subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"], stdout=pipe)

    assert statuses(pr.benchmark(ONE, {"s": reporter(before=start_another)})) == ["optimal"]
    assert select.select([held], [], [], 120)[0]  # the pipe ends when no process holds it
    assert os.read(held, 1) == b""
    os.close(held)


@pytest.mark.slow
def test_each_call_gets_a_fresh_copy_after_the_warm_ups(monkeypatch, tmp_path):
    monkeypatch.setattr(measuring, "TIMING", Timing(400, repeat_seconds=1e9, max_calls=3))
    calls = []

    def solver(instance, time_limit, node_limit):
        calls.append(time_limit)
        sys.modules["loaded by the first call"] = sys
        with open(tmp_path / "log", "a") as log:
            print(calls, node_limit, file=log)
        return {"cost": 12, "bound": 10, "is_optimal": False}

    found = pr.benchmark(ONE, {"s": solver}, time_limit=500, node_limit=3)
    assert (tmp_path / "log").read_text().splitlines() == ["[400] 3"] * 2 + ["[500.0] 3"] * 3
    assert statuses(found) == ["node limit"]


def test_compiling_is_announced(monkeypatch):
    heard = []
    monkeypatch.setattr(compilation, "listener", heard.append)
    with compilation.running(), compilation.running():
        pass
    assert heard == [True, True, True, False]


@pytest.mark.slow
def test_a_study_stops_on_ctrl_c_and_resumes(tmp_path):
    def interrupt(line):
        if line.startswith("1 of 2"):
            raise KeyboardInterrupt

    settings = {"exact": reporter(Fraction(34, 3)), "float": reporter(34 / 3)}
    run = partial(pr.benchmark, ONE, settings, store=tmp_path / "runs.db")
    first = run(progress=interrupt)
    assert (first.status, list(first.runs)) == ("interrupted", [("small", "exact")])
    second = run()
    assert (second.status, second.disagreements) == ("complete", {})
    assert second.runs["small", "exact"] == first.runs["small", "exact"]
    assert run().runs == second.runs


@pytest.mark.slow
def test_the_store_keeps_changed_runs_apart(tmp_path):
    def process(instance=SMALL, cost=11, **limits):
        solver = partial(lambda *given, time_limit, **_: given[0](given[1], 1), reporter(cost))
        found = pr.benchmark({"i": instance}, {"s": solver}, store=tmp_path / "runs.db", **limits)
        return found.runs["i", "s"].nodes

    changes = [
        {},
        {"instance": SMALL.changed(constraints="z[1] >= 1")},
        {"cost": 12},
        {"time_limit": 61},
        {"node_limit": 5},
    ]
    processes = [process(**change) for change in changes]
    assert len(set(processes)) == len(changes)
    assert [process(**change) for change in changes] == processes


@pytest.mark.slow
def test_a_failed_run_is_tried_again(tmp_path):
    settings = {"s": reporter(before=(tmp_path / "licence").read_text)}
    assert statuses(pr.benchmark(ONE, settings, store=tmp_path / "runs.db")) == ["failed"]
    (tmp_path / "licence").write_text("")
    assert statuses(pr.benchmark(ONE, settings, store=tmp_path / "runs.db")) == ["optimal"]


@pytest.mark.slow
def test_a_foreign_or_damaged_store_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "runs.db"
    run = partial(pr.benchmark, ONE, {"s": reporter()}, store=path)
    run()
    sound = path.read_bytes()
    path.write_bytes(sound.replace(b"CREATE", b"CR\x94ATE"))
    with pytest.raises(pr.InputError, match="cannot use the store of runs"):
        run()
    path.write_bytes(sound)
    for change, message in [
        ("UPDATE runs SET cost = 'eleven'", "is damaged"),
        ("UPDATE runs SET cost = '11', seconds = 'long'", "is damaged"),
        ("PRAGMA user_version = 2", "format version 2 is not known"),
        ("PRAGMA application_id = 1", "not a polyrep store of runs"),
    ]:
        with closing(sqlite3.connect(path, isolation_level=None)) as store:
            store.execute(change)
        before = path.read_bytes()
        with pytest.raises(pr.InputError, match=message):
            run()
        assert path.read_bytes() == before


@pytest.mark.slow
def test_a_dask_cluster_makes_the_runs():
    distributed = pytest.importorskip("distributed")
    settings = {"dies": reporter(before=lambda: os._exit(1)), "works": reporter()}
    with distributed.LocalCluster(
        n_workers=1, processes=False, host="127.0.0.1", protocol="tcp://", dashboard_address=None
    ) as cluster:
        found = pr.benchmark(ONE, settings, scheduler=cluster.scheduler_address)
    assert statuses(found) == ["failed", "optimal"]


@pytest.mark.slow
def test_a_users_separator_and_a_built_in_one_run_under_the_same_rules():
    instance = pr.Instance(lives=[4, 5, 7, 9], costs=[3, 4, 5, 6], horizon=38, occasion_cost=5)
    solvers = [solver_of({"separators": [each]}, None) for each in ("fan", lambda point: [])]
    built_in, own = (solver(instance, time_limit=None) for solver in solvers)
    assert own.nodes > 3
    assert [solver.keywords["cut_depth"] for solver in solvers] == [1, 1]
    assert own.families[0].calls <= 3  # the root and its children
    assert own.cost == built_in.cost


LOCK = threading.Lock()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"instances": SMALL}, "must be a dictionary or a list"),
        ({"instances": []}, "at least one instance"),
        ({"instances": {"a": "example1"}}, "instance 'a' is a str"),
        ({"settings": ["run"]}, "settings must be a dictionary"),
        ({"settings": {3: {}}}, "name of each setting must be text"),
        ({"settings": {"s": "run"}}, "setting 's': expected options of solve"),
        ({"settings": {"s": {"separator": []}}}, "did you mean 'separators'"),
        ({"settings": {"s": {"separators": "run"}}}, "must be a list"),
        ({"settings": {"s": {"separators": ["rnu"]}}}, "unknown separator"),
        ({"settings": {"s": {"method": "tree"}}}, "unknown method"),
        ({"settings": {"s": {"time_limit": 3}}}, "the same for all settings"),
        ({"settings": {"s": {"method": "search"}}, "node_limit": 3}, "needs the method"),
        ({"settings": {"s": lambda instance: 0}}, r"must take \(instance, time_limit\)"),
        ({"settings": {"s": lambda instance, time_limit: LOCK}}, "cannot be sent"),
        ({"time_limit": None}, "time limit must be above 0"),
        ({"node_limit": 0}, "node_limit must be a whole number"),
        ({"workers": 0}, "number of workers"),
        ({"store": "no/such/folder/runs.db"}, "no such folder"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(arguments, message):
    with pytest.raises(pr.InputError, match=message):
        pr.benchmark(**{"instances": ONE, "settings": {"s": {}}} | arguments)


@pytest.mark.slow
def test_the_command(run, tmp_path):
    (tmp_path / "mine.py").write_text("def broken(point):\n    return 1 / 0\n")
    mine = f"{tmp_path / 'mine.py'}:broken"
    words = ["--setting", "search", "--setting", mine, "--latex", tmp_path / "t.tex", "--json"]
    ran = run("benchmark", "thesis-example", *map(str, words))
    search, broken = json.loads(ran.out)["runs"]
    assert (ran.status, search["cost"], broken["status"]) == (0, 14, "failed")
    assert "ZeroDivisionError" in broken["detail"]
    assert "thesis-example & 14" in (tmp_path / "t.tex").read_text()
    assert "give instances" in run("benchmark", "--setting", "none").err
