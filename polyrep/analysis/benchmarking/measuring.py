"""Times each run in a process of its own, so that a crash or a hang ends only that run."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple

from polyrep.analysis.benchmarking.runs import FAILED, TIME_LIMIT, Run, run_of
from polyrep.runtime.children import Child, may_fork
from polyrep.runtime.errors import LimitReached, PolyrepError, warn, warnings_to
from polyrep.runtime.limits import POLL_SECONDS, Budget, compilation

_OWN_FOLDER = Path(__file__).parents[2]


@dataclass(frozen=True)
class Timing:
    """How a run is timed. The values trade the length of a study against noise in its times.

    Attributes
    ----------
    warm_up_seconds, max_warm_ups
        The time limit of the first calls, which load code and do not count. One that has imported
        a module is followed by another, since the imports may have used up its time. At most so
        many are made, and none after one that has taken as long as all of them may.
    repeat_seconds, max_calls
        A run is repeated until its calls have taken so long together, or are so many.
    grace_seconds, grace_share
        A call is killed once it is past its limit by so many seconds and this share of the limit.
    """

    warm_up_seconds: float = 1.0
    max_warm_ups: int = 3
    repeat_seconds: float = 1.0
    max_calls: int = 5
    grace_seconds: float = 10.0
    grace_share: float = 0.1


TIMING = Timing()


@dataclass(frozen=True)
class Task:
    """A run to be made. The instance and the solver are pickled, so that each call gets a copy."""

    names: tuple[str, str]
    instance: bytes
    solver: bytes
    time_limit: float
    node_limit: int | None
    timing: Timing


class _Call(NamedTuple):
    """What the child answers."""

    run: Run
    warnings: list[str]
    has_imported: bool


Measured = tuple[tuple[str, str], Run]


def measured(task: Task) -> Measured:
    """Make one run. A Dask worker calls this."""
    (result,) = measured_locally([task], 1, Budget())
    return result


def measured_locally(
    tasks: Sequence[Task], workers: int, budget: Budget
) -> Generator[Measured, None, None]:
    """The runs as they end, with so many at a time. Closing the generator kills the rest."""
    waiting = list(reversed(tasks))
    running: list[_Measurement] = []
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                running.append(_Measurement(waiting.pop()))
            done = len(tasks) - len(waiting) - len(running)
            instance, setting = running[0].task.names
            budget.check(f"{done:,} of {len(tasks):,} runs done; {setting} on {instance}")
            wait([measurement.pipe for measurement in running], POLL_SECONDS)
            for measurement in list(running):
                if run := measurement.advance():
                    measurement.stop()
                    running.remove(measurement)
                    yield measurement.task.names, run
    finally:
        for measurement in running:
            measurement.stop()


class _Measurement:
    """The parent's side of one run. It asks the child for one call after another."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._runs: list[Run] = []
        self._warm_ups = 0
        self._is_warm = False
        self._is_compiling: Any = multiprocessing.get_context("spawn").RawValue("b", False)
        self._child = Child(partial(_timed_call, task, self._is_compiling), may_fork())
        self.pipe = self._child.pipe
        self._ask(task.timing.warm_up_seconds)

    def _ask(self, time_limit: float) -> None:
        timing = self.task.timing
        # A solver that heeds no limit may still be in time, so its warm-up gets the whole limit.
        allowed = max(time_limit, self.task.time_limit)
        self._asked_at = time.monotonic()
        self._seen_at = self._asked_at
        self._deadline = self._asked_at + allowed * (1 + timing.grace_share) + timing.grace_seconds
        with suppress(OSError):  # the child has died, as `advance` will find
            self.pipe.send(time_limit)

    def advance(self) -> Run | None:
        """The run if it has ended. This does not wait."""
        now = time.monotonic()
        if self._is_compiling.value:
            self._deadline += now - self._seen_at
        self._seen_at = now
        try:
            if self.pipe.poll():
                call = self.pipe.recv().value
                if self._is_warm:
                    return self._take(call)
                self._take_warm_up(call)
                return None
        except (EOFError, OSError):
            return self._crashed(now)
        if self._child.exit_code is not None and not self.pipe.poll():
            return self._crashed(now)  # a process that it has started holds the pipe
        if now > self._deadline:
            detail = "it ignored its time limit, and was killed"
            return Run(TIME_LIMIT, now - self._asked_at, detail=detail)
        return None

    def _take_warm_up(self, call: _Call) -> None:
        timing = self.task.timing
        self._warm_ups += 1
        is_short = call.run.seconds < timing.warm_up_seconds * timing.max_warm_ups
        if call.has_imported and is_short and self._warm_ups < timing.max_warm_ups:
            self._ask(timing.warm_up_seconds)
        else:
            self._is_warm = True
            self._ask(self.task.time_limit)

    def _take(self, call: _Call) -> Run | None:
        if not self._runs:
            instance, setting = self.task.names
            for message in call.warnings:
                warn(f"{setting} on {instance}: {message}")
        self._runs.append(call.run)
        if call.run.status in (FAILED, TIME_LIMIT):
            return call.run
        timing = self.task.timing
        spent = sum(run.seconds for run in self._runs)
        if spent >= timing.repeat_seconds or len(self._runs) >= timing.max_calls:
            by_time = sorted(self._runs, key=lambda run: run.seconds)
            return by_time[(len(by_time) - 1) // 2]
        self._ask(self.task.time_limit)
        return None

    def _crashed(self, now: float) -> Run:
        self.stop()
        code = self._child.exit_code or 0
        cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return Run(FAILED, now - self._asked_at, detail=f"its process died ({cause})")

    def stop(self) -> None:
        if not self.pipe.closed:
            self._child.kill_group()


def _timed_call(task: Task, is_compiling: Any, time_limit: float) -> _Call:
    """In the child: one call of the solver. Compiling does not count."""
    _prepare_process(is_compiling)
    warnings: list[str] = []
    module_count = len(sys.modules)
    clock = _Clock()
    try:
        instance = pickle.loads(task.instance)
        solver = pickle.loads(task.solver)
        gc.collect()
        clock = _Clock()
        with warnings_to(warnings.append):
            report = solver(instance, time_limit=time_limit)
        run = run_of(report, clock.seconds(), time_limit, task.node_limit)
    except LimitReached as limit:
        run = Run(limit.reason, clock.seconds(), detail=limit.detail)
    except MemoryError:
        run = Run("memory limit", clock.seconds())
    except BaseException as error:
        run = Run(FAILED, clock.seconds(), detail=_described(error))
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()  # the process will be killed
    return _Call(run, warnings, len(sys.modules) > module_count)


class _Clock:
    def __init__(self) -> None:
        self._compiled_before = compilation.seconds
        self._start = time.perf_counter()

    def seconds(self) -> float:
        elapsed = time.perf_counter() - self._start
        return max(0.0, elapsed - (compilation.seconds - self._compiled_before))


def _prepare_process(is_compiling: Any) -> None:
    if hasattr(os, "setpgrp"):
        os.setpgrp()  # so that a solver's own processes can be killed with it
    multiprocessing.current_process().daemon = False  # or it may start none
    with suppress(OSError):
        os.dup2(2, 1)  # a solver's log must not spoil the parent's JSON
    compilation.listener = partial(setattr, is_compiling, "value")


def _described(error: BaseException) -> str:
    """The error in one line, with the last place in the user's code."""
    message = " ".join(str(error).split())
    if isinstance(error, PolyrepError):
        return message
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [frame for frame in frames if not Path(frame.filename).is_relative_to(_OWN_FOLDER)]
    last = (foreign or frames)[-1]
    return f"{type(error).__name__}: {message} (in {last.name}, line {last.lineno})"
