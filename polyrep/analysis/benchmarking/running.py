"""`benchmark`: checks the study, takes what the store has, and makes the other runs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from numbers import Real

from polyrep.analysis.benchmarking import measuring
from polyrep.analysis.benchmarking.measuring import Measured, Task, measured, measured_locally
from polyrep.analysis.benchmarking.results import Benchmark
from polyrep.analysis.benchmarking.runs import Run
from polyrep.analysis.benchmarking.settings import Setting, Solver, solver_of
from polyrep.analysis.benchmarking.store import opened_store
from polyrep.problem.instance import Instance
from polyrep.problem.values import is_list, whole_number
from polyrep.problem.variants import VARIANTS, refuse_unsupported
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError
from polyrep.runtime.fingerprints import fingerprint
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.parallel import Workers, as_finished, check_workers, executor
from polyrep.runtime.storage import PathLike, located

MAX_RUNS = 100_000
MAX_TIME_LIMIT = 10**7  # in seconds; a run without a proof counts at its limit, so it needs one


@checks_arguments
def benchmark(
    instances: Mapping[str, Instance] | Iterable[Instance],
    settings: Mapping[str, Setting],
    *,
    time_limit: float = 60,
    node_limit: int | None = None,
    store: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Benchmark:
    """Time each setting on each instance.

    Each run has a process of its own, in which a first call warms the code up. A run that fails is
    shown as failed, and the others go on. docs/studies.md has the rules.

    Parameters
    ----------
    instances
        By name, as `random_instances` gives them. Those of a list are named 1, 2 and so on.
    settings
        By name. Each is a dictionary of options of `solve`: `method`, `separators`, `cut_depth`,
        `cut_rounds` and `memory_limit`. With `separators`, `cut_depth` is 1 by default, so that
        built-in ones and yours run under the same rules. Or it is a function of `instance` and
        `time_limit`, and of `node_limit` if there is one, which runs any solver. It returns a
        `Solution`, or a dictionary with `cost`, `bound`, `is_optimal` and perhaps `nodes`.
    time_limit
        For each run, in seconds.
    node_limit
        For each run. The search has no nodes to limit, and is refused.
    store
        A file that keeps each run as it ends. A run that it has, of the same instance, setting and
        limits, is not made again.
    workers
        The number of runs at a time. More than one makes the times less steady.
    scheduler
        The address of a Dask scheduler, whose workers then make the runs.
    progress
        Called now and then with a line of text.

    Returns
    -------
    Benchmark
        After Ctrl-C, it has the runs that had ended.

    Examples
    --------
    >>> from polyrep import random_instances
    >>> instances = random_instances(2, parts=3, horizon=12, lives=range(3, 7))
    >>> found = benchmark(instances, {"search": {"method": "search"}}, time_limit=30)
    >>> [run.status for run in found.runs.values()]
    ['optimal', 'optimal']
    """
    if not (isinstance(time_limit, Real) and 0 < time_limit <= MAX_TIME_LIMIT):
        raise InputError(
            f"the time limit must be above 0 and at most {MAX_TIME_LIMIT:,} seconds, "
            f"not {time_limit!r}"
        )
    time_limit = float(time_limit)
    node_limit = None if node_limit is None else whole_number("node_limit", node_limit)
    check_workers(workers, scheduler)
    budget = Budget(None, progress)
    named = _named_instances(instances)
    solvers = _solvers(settings, node_limit)
    if len(named) * len(solvers) > MAX_RUNS:
        raise InputError(f"a benchmark has at most {MAX_RUNS:,} runs")

    tasks = _tasks(named, solvers, time_limit, node_limit)
    digests = _digests(named, solvers, time_limit) if store is not None else {}
    runs: dict[tuple[str, str], Run] = {}
    with stoppable() as stop, opened_store(store) as stored:
        for names, digest in digests.items():
            if run := stored.get(digest):
                runs[names] = run
        missing = [task for task in tasks if task.names not in runs]
        with executor(workers, scheduler if missing else None) as pool:
            for names, run in _made(missing, pool, budget):
                runs[names] = run
                if names in digests:
                    stored.put(digests[names], names, run)
    in_order = {task.names: runs[task.names] for task in tasks if task.names in runs}
    status = "complete" if len(runs) == len(tasks) else stop.reason or "interrupted"
    return Benchmark(tuple(named), tuple(solvers), in_order, time_limit, node_limit, status)


def _made(tasks: Sequence[Task], pool: Workers, budget: Budget) -> Iterator[Measured]:
    if pool.client:
        return as_finished(pool, measured, tasks, budget)
    return pool.cleanup.enter_context(closing(measured_locally(tasks, pool.count, budget)))


def _named_instances(given: Mapping[str, Instance] | Iterable[Instance]) -> dict[str, Instance]:
    if isinstance(given, Mapping):
        named = dict(given)
    elif is_list(given):
        named = {str(number): instance for number, instance in enumerate(given, 1)}
    else:
        kind = type(given).__name__
        raise InputError(f"instances must be a dictionary or a list of instances, not a {kind}")
    _check_names("instance", named)
    for name, instance in named.items():
        if not isinstance(instance, Instance):
            kind = type(instance).__name__
            raise InputError(f"instance {name!r} is a {kind}, not an Instance as load() gives")
        refuse_unsupported(instance, VARIANTS, "benchmark")
    return named


def _solvers(settings: Mapping[str, Setting], node_limit: int | None) -> dict[str, Solver]:
    if not isinstance(settings, Mapping):
        raise InputError('settings must be a dictionary, such as {"run": {"separators": ["run"]}}')
    _check_names("setting", settings)
    solvers = {}
    for name, setting in settings.items():
        with located(f"setting {name!r}"):
            solvers[name] = solver_of(setting, node_limit)
    return solvers


def _check_names(kind: str, named: Mapping[str, object]) -> None:
    if not named:
        raise InputError(f"a benchmark needs at least one {kind}")
    for name in named:
        if not (isinstance(name, str) and name.strip()):
            raise InputError(f"the name of each {kind} must be text, and not empty: {name!r}")


def _tasks(
    instances: Mapping[str, Instance],
    solvers: Mapping[str, Solver],
    time_limit: float,
    node_limit: int | None,
) -> list[Task]:
    """Instance by instance, so that an interrupted study has whole rows to compare."""
    sent_solvers = {name: _pickled("setting", name, solver) for name, solver in solvers.items()}
    tasks = []
    for name, instance in instances.items():
        sent = _pickled("instance", name, instance)
        for setting, solver in sent_solvers.items():
            task = Task((name, setting), sent, solver, time_limit, node_limit, measuring.TIMING)
            tasks.append(task)
    return tasks


def _pickled(kind: str, name: str, value: object) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(
            f"{kind} {name!r} cannot be sent to another process: {error}; "
            "create such objects inside the function"
        ) from None


def _digests(
    instances: Mapping[str, Instance], solvers: Mapping[str, Solver], time_limit: float
) -> dict[tuple[str, str], str]:
    """By the names of each run. They cover the solver's node limit and polyrep's version too."""
    of_solvers = {name: fingerprint(solver) for name, solver in solvers.items()}
    digests = {}
    for name, instance in instances.items():
        of_instance = fingerprint(instance)
        for setting, of_solver in of_solvers.items():
            digests[name, setting] = fingerprint(
                [name, of_instance, setting, of_solver, time_limit]
            )
    return digests
