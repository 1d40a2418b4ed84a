"""The search against that of the first release, and against itself in another unit of time."""

import io
import json
import os
import random
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import polyrep as pr
from experiments.harness import Run, agreed, benchmark_path, measure, ratio, table, times
from experiments.solving import LARGER, TEN_PARTS, solved

RELEASE = "37a3471"
LONGEST = ["course-t400", "course-t700", "constant-n40-t100"]

_ROOT = Path(__file__).parent.parent
_DAYS_PER_MONTH = 365 / 12

# Both versions run this. The first three instances load the compiled code.
_TIMING = """
import json, statistics, sys, time
import polyrep
for number, path in enumerate(sys.argv[1:]):
    instance, times = polyrep.load(path), []
    while not times or (times[0] < 1 and len(times) < 5):
        start = time.perf_counter()
        solution = polyrep.solve(instance)
        times.append(time.perf_counter() - start)
    assert solution.is_optimal
    if number >= 3:
        print(json.dumps([statistics.median(times), None, int(solution.cost)]))
"""


def _timed(source: Path, paths: list[Path]) -> list[Run]:
    command, environment = [sys.executable, "-c", _TIMING, *paths], {"PYTHONPATH": str(source)}
    lines = subprocess.check_output(command, cwd=source, env=os.environ | environment)
    return [Run(*json.loads(line)) for line in lines.splitlines()]


def random_instance(parts: int, horizon: int, is_seasonal: bool = False) -> pr.Instance:
    """Drawn like the benchmark's, from a seed that the search was not tuned on."""
    draw = random.Random(f"{parts} parts, {horizon} steps")
    lives = [draw.randint(6, 48) for _ in range(parts)]
    seasons = [100 + 10 * abs(t % 12 - 6) for t in range(horizon)]
    return pr.Instance(
        lives=lives,
        costs=[draw.randint(10, 200) for _ in lives],
        occasion_cost=seasons if is_seasonal else 150,
        horizon=horizon,
    )


def against_release() -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASE, "polyrep"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        paths = {name: benchmark_path(name) for name in [*TEN_PARTS, *LARGER, *LONGEST]}
        for parts, horizon, is_seasonal in [(12, 250, False), (25, 100, False), (15, 100, True)]:
            title = f"random{'-seasonal' * is_seasonal}-n{parts}-t{horizon}"
            paths[title] = folder / f"{title}.toml"
            pr.save(random_instance(parts, horizon, is_seasonal), paths[title])
        warm_up = [
            paths[name] for name in ("course-t200", "seasonal-n10-t100", "constant-n20-t100")
        ]
        old, new = (_timed(source, [*warm_up, *paths.values()]) for source in (folder, _ROOT))
    runs = dict(zip(paths, zip(old, new, strict=True), strict=True))
    rows = ([name, agreed(both), *both, ratio(both[:1], both[1])] for name, both in runs.items())
    text = table(["instance", "optimum", f"commit {RELEASE}", "search", "ratio"], rows)
    mean = geometric_mean(runs[name][0].seconds / runs[name][1].seconds for name in LONGEST)
    return f"{text}\n\nGeometric mean over {', '.join(LONGEST)}: **{times(mean)}**."


def unit_of_time() -> str:
    def row(title: str, coarse: pr.Instance, fine: pr.Instance) -> list[object]:
        # Each unit of time has kernels of its own, so the instance itself warms up.
        works = (partial(solved, instance) for instance in (coarse, fine))
        runs = [measure(work, 600, partial(work, time_limit=5)) for work in works]
        sizes = (instance.horizon for instance in (coarse, fine))
        cells = (cell for pair in zip(sizes, runs, strict=True) for cell in pair)
        return [title, *cells, ratio(runs[1:], runs[0])]

    three = partial(pr.Instance, costs=[80, 185, 160], occasion_cost=100)
    rows = [
        row(title, three(lives=[13, 19, 34], horizon=60), three(lives=lives, horizon=30_000))
        for title, lives in (
            ("3 parts, by 500 hours and by the hour", [6500, 9500, 17000]),
            ("the same, with no common divisor", [6499, 9501, 17003]),
        )
    ]
    for seed in range(11, 16):
        draw = random.Random(seed).randint
        days, costs = [draw(300, 3000) for _ in range(10)], [draw(10, 200) for _ in range(10)]
        ten = partial(pr.Instance, costs=costs, occasion_cost=100)
        months = [int(life / _DAYS_PER_MONTH) for life in days]
        title = f"10 random parts, by the month and by the day, seed {seed}"
        rows.append(row(title, ten(lives=months, horizon=240), ten(lives=days, horizon=7300)))
    return table(["instance", "steps", "time", "steps", "time", "ratio"], rows)


EXPERIMENTS = [against_release, unit_of_time]
