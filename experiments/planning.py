"""What a finer calendar costs, and what a calendar and the rule among ties add."""

import tempfile
from functools import partial
from pathlib import Path

import polyrep as pr
from experiments.harness import benchmark_instance, measure, seconds, table, times, whole_command
from polyrep.runtime.limits import Budget
from polyrep.solvers.methods import any_cheapest

_PARTS = Path(__file__).parent / "instances" / "ten-parts.csv"
_START, _UNTIL, _OCCASION_COST = "2027-03-01", "2047-03-01", 2000


def _instance(step: str) -> pr.Instance:
    return pr.load(_PARTS, start=_START, step=step, until=_UNTIL, occasion_cost=_OCCASION_COST)


def _cost(step: str) -> int:
    return int(pr.solve(_instance(step)).cost)


def calendar_steps() -> str:
    """Ten parts over 20 years, from the table to the proved plan."""
    steps = ("month", "week", "day")
    runs = [measure(partial(_cost, step), 30, partial(_cost, step)) for step in steps]
    rows = (
        [step, _instance(step).horizon, run.value or "-", run, times(run.seconds / runs[0].seconds)]
        for step, run in zip(steps, runs, strict=True)
    )
    return table(["step", "steps", "cost", "time", "against months"], rows)


def calendar_start_up() -> str:
    """One small plan as a whole command, from a table in steps and from one in years."""
    settings = "--horizon", 24, "--occasion-cost", 100
    with tempfile.TemporaryDirectory() as folder:
        in_steps, in_years = Path(folder, "steps.csv"), Path(folder, "years.csv")
        in_steps.write_text("name,life,cost,remaining_life\nseal,12,80,4\nblade,18,185,6\n")
        in_years.write_text(
            "name,life (years),cost,last replaced\nseal,1,80,2026-07-01\nblade,1.5,185,2026-03-01\n"
        )
        plain = whole_command("solve", in_steps, *settings)
        dated = whole_command("solve", in_years, *settings, "--start", _START, "--step", "month")
    rows = [["in steps", seconds(plain)], ["in years and dates", seconds(dated)]]
    return table(["table", "whole command"], rows)


def _is_latest(instance: pr.Instance, breaks_ties: bool) -> bool:
    return (pr.solve(instance) if breaks_ties else any_cheapest(instance, Budget())).is_latest


def ties() -> str:
    """The search alone, and with the choice among tied plans."""
    names = "constant-n10-t100", "seasonal-n10-t100", "constant-n20-t100", "course-t400"
    instances = {f"ten parts by {step}": _instance(step) for step in ("month", "day")}
    instances |= {name: benchmark_instance(name) for name in names}
    rows = []
    for name, instance in instances.items():
        works = (partial(_is_latest, instance, breaks_ties) for breaks_ties in (False, True))
        first, latest = (measure(work, 30, work) for work in works)
        rows.append([name, first, latest, "yes" if latest.value else "no"])
    return table(["instance", "first optimum", "with the rule", "proved the latest"], rows)


EXPERIMENTS = [calendar_steps, calendar_start_up, ties]
