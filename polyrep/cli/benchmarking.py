"""The command that times settings of the solvers on a set of instances."""

from argparse import Namespace
from typing import Any

import polyrep as pr
from polyrep.cli.options import Commands, add_plot, command, words, writable
from polyrep.cli.output import CLAIM_FALSE, show
from polyrep.cli.oversight import ignore
from polyrep.cli.progress import progress
from polyrep.cli.separators import separators_named
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import write_atomically


def benchmark(options: Namespace) -> int:
    """time the search and sets of separators on several instances"""
    if options.scheduler:
        ignore(options, "the cluster has its own workers", "workers")
    found = pr.benchmark(
        _instances(options),
        {text: _setting(text, options) for text in _distinct("--setting", options.setting)},
        time_limit=options.time_limit,
        node_limit=options.node_limit,
        store=options.store,
        workers=options.workers,
        scheduler=options.scheduler,
        progress=progress,
    )
    status = show(found, options)
    if options.latex:
        write_atomically(options.latex, found.latex())
    if options.plot and found.as_dict()["means"]:
        found.plot(options.plot)
    return CLAIM_FALSE if found.disagreements else status


def _instances(options: Namespace) -> dict[str, "pr.Instance"]:
    if not options.instances and options.random is None:
        raise InputError("give instances, or --random N for random ones")
    instances = {name: pr.load(name) for name in _distinct("the instance", options.instances)}
    if options.random is not None:
        instances |= pr.random_instances(options.random, seed=options.seed)
    return instances


def _distinct(kind: str, given: list[str]) -> list[str]:
    for text in given:
        if given.count(text) > 1:
            raise InputError(f"{kind} {text} is given twice")
    return given


def _setting(text: str, options: Namespace) -> dict[str, Any]:
    if text == "search":
        return {"method": text}
    setting: dict[str, Any] = {"method": "branch-and-cut"}
    if text != "branch-and-cut":
        setting["separators"] = separators_named(words(text), "--setting")
    rules = {"cut_depth": options.cut_depth, "cut_rounds": options.cut_rounds}
    return setting | {key: value for key, value in rules.items() if value is not None}


def register(commands: Commands) -> None:
    parser = command(commands, benchmark)
    add = parser.add_argument
    add("instances", nargs="*", metavar="INSTANCE", help="a TOML or JSON file, or a bundled name")
    add("--random", type=int, metavar="N", help="N random instances, as random_instances draws")
    add("--seed", type=int, default=0, metavar="S", help="that of the first of them; default: 0")
    add(
        "--setting",
        action="append",
        required=True,
        metavar="A,B",
        help="search, branch-and-cut, or separators as for --cuts of solve, where FILE.py:NAME "
        "RUNS that file; repeat for more",
    )
    add("--cut-depth", type=int, metavar="D", help="run separators down to depth D; default: 1")
    add("--cut-rounds", type=int, metavar="K", help="at most K rounds of cuts at a node")
    add("--time-limit", type=float, default=60, metavar="S", help="for each run; default: 60")
    add("--node-limit", type=int, metavar="N", help="for each run")
    add("--store", metavar="FILE", help="keep the runs in this file, and resume from it")
    add("--workers", type=int, default=1, metavar="N", help="runs at a time; default: 1")
    add("--scheduler", metavar="ADDRESS", help="send the runs to a Dask cluster")
    add("--latex", type=writable(), metavar="FILE", help="save the table as LaTeX")
    add_plot(parser)
