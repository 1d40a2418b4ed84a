"""Timing in fresh processes, and tables that replace their old selves in the docs."""

import compileall
import multiprocessing
import os
import re
import resource
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import polyrep as pr
from polyrep.runtime.storage import write_atomically

DOCS = Path(__file__).parent.parent / "docs"
FIGURES = DOCS / "figures"


def benchmark_instance(name: str) -> pr.Instance:
    return pr.load(benchmark_path(name))


def benchmark_path(name: str) -> Path:
    return Path(__file__).parent / "instances" / f"{name}.toml"


@dataclass(frozen=True)
class Run:
    """A run that was stopped counts at its limit, and has no `value`."""

    seconds: float
    megabytes: float | None = None
    value: Any = None
    finished: bool = True
    crashed: bool = False

    def __str__(self) -> str:
        if self.crashed:
            return "crashed"
        return seconds(self.seconds) if self.finished else f"> {self.seconds:g} s"

    @property
    def memory(self) -> str:
        return "-" if self.megabytes is None else f"{self.megabytes:.0f} MB"


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def measure(work: Callable[[], Any], limit: float, warm_up: Callable[[], Any] | None = None) -> Run:
    """Time `work` in a new process, after `warm_up` has loaded the libraries there.

    Work that takes under a second is run five times, and the median counts.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_timed, args=(work, warm_up, sender))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(limit) else Run(limit, finished=False)
    except EOFError:
        return Run(limit, finished=False, crashed=True)
    finally:
        if process.pid and process.is_alive():
            os.killpg(process.pid, signal.SIGKILL)
        process.join()


def _timed(work: Callable[[], Any], warm_up: Callable[[], Any] | None, sender: Connection) -> None:
    os.setpgrp()
    if warm_up:
        warm_up()
    sender.send("started")
    times: list[float] = []
    while not times or (times[0] < 1 and len(times) < 5):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    status = Path("/proc/self/status").read_text()
    own = int(status.split("VmHWM:")[1].split()[0])
    children = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    sender.send(Run(statistics.median(times), max(own, children) / 1024, value))


def whole_command(*words: object, repeats: int = 5, **environment: str) -> float:
    """The median wall time of a polyrep command, start-up included."""
    # pip compiles a package as it installs it, but not an editable one.
    compileall.compile_dir(Path(pr.__file__).parent, quiet=1)
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        command = [sys.executable, "-m", "polyrep", *map(str, words)]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def ratio(peers: Sequence[Run], ours: Run) -> str:
    best = min(peers, key=lambda run: run.seconds)
    return f"{'' if best.finished else '> '}{times(best.seconds / ours.seconds)}"


def times(factor: float) -> str:
    return f"{factor:,.0f}x" if factor >= 10 else f"{factor:.1f}x"


def agreed(runs: Iterable[Run]) -> Any:
    """The one value that all finished runs gave."""
    values = {run.value for run in runs if run.finished}
    if len(values) != 1:
        raise AssertionError(f"the runs disagree: {values}")
    return values.pop()


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header)]
    for row in rows:
        lines.append([f"{cell:,}" if type(cell) is int else str(cell) for cell in row])
        print("  ", *lines[-1], sep=" | ", file=sys.stderr, flush=True)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def publish(name: str, text: str) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- end -->` in the docs."""
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    pages = [page for page in DOCS.glob("*.md") if pattern.search(page.read_text())]
    if len(pages) != 1:
        raise AssertionError(f"the marker <!-- {name} --> stands on {len(pages)} pages")
    page = pages[0]
    write_atomically(page, pattern.sub(lambda m: f"{m[1]}{text}\n{m[2]}", page.read_text()))
