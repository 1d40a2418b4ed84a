"""The time to write and to check proofs of optimality."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import polyrep as pr
from experiments.claims import is_verified
from experiments.harness import benchmark_instance, measure, table

INSTANCES = ("course-t125", "constant-n10-t100", "discounted-n10-t100", "seasonal-n10-t100")
TIME_LIMIT = 60


def written(instance: pr.Instance, path: Path) -> tuple[str, int]:
    certified = pr.certify(instance, time_limit=TIME_LIMIT)
    certified.save(path)
    solution = certified.solution
    proved = "optimum" if solution.is_optimal else f"for a plan of {solution.cost}, the bound"
    return f"{proved} {solution.bound}", certified.nodes


def viprchk_accepts(path: Path) -> bool:
    return subprocess.run(["viprchk", path], capture_output=True, check=False).returncode == 0


def vipr_speed() -> str:
    checkers = {"`verify`": is_verified}
    if shutil.which("viprchk"):
        checkers["`viprchk`"] = viprchk_accepts

    def rows(path: Path) -> Iterator[list[object]]:
        warm_up = partial(written, pr.load("example1"), path)
        for name in INSTANCES:
            writing = measure(
                partial(written, benchmark_instance(name), path), 2 * TIME_LIMIT, warm_up
            )
            checks = [measure(partial(check, path), TIME_LIMIT) for check in checkers.values()]
            assert all(check.value for check in checks)
            size = f"{path.stat().st_size / 1e6:.1f} MB"
            yield [f"`{name}`", *writing.value, size, writing, writing.memory, *checks]

    header = ["instance", "proves", "nodes", "file", "`certify`", "memory", *checkers]
    with tempfile.TemporaryDirectory() as folder:
        return table(header, rows(Path(folder, "proof.vipr")))


EXPERIMENTS = [vipr_speed]
