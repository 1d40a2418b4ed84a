"""Whether the side constraints leave a schedule, and if not, why.

The explanation is a small set of rows and life limits that cannot hold together: if the effort
allows, an irreducible infeasible subsystem. It is found by the deletion filter of Chinneck and
Dravnieks (1991), which here deletes whole groups at first (proofs/variants.md, "Conflicts").
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from weakref import WeakKeyDictionary

from polyrep.oracle.constrained.program import Program, program_of
from polyrep.oracle.constrained.search import Proposer, RowSearch
from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.problem.component import Component
from polyrep.problem.feasibility import require_schedule
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.variants import ClosedSteps, Constraints, FixedSteps
from polyrep.problem.variants.steps import steps_text
from polyrep.problem.variants.variant import Row
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT, Budget, memory_bytes, stoppable

# What may be to blame: a row by its index in the program, or a life limit by its part's name.
Cause = int | str

# For each instance a feasible point, or the message that says why there is none. One study asks
# many times, and the question is hard.
_answers: WeakKeyDictionary[Instance, int | str] = WeakKeyDictionary()


def feasible_point(
    instance: Instance,
    budget: Budget,
    propose: Proposer | None = None,
    settings: OracleSettings = ORACLE_SETTINGS,
) -> int:
    """Some point of the polytope. If it is empty, an `InputError` says why."""
    if instance not in _answers:
        require_schedule(instance)
        budget.check("looking for a schedule that keeps the side constraints")
        program = program_of(instance)
        point = any_point(program, budget, propose, memory_bytes(DEFAULT_MEMORY_LIMIT), settings)
        if point is None:
            causes, is_irreducible = conflict(program, budget, propose, settings)
            _answers[instance] = _explanation(instance, causes, is_irreducible)
        else:
            _answers[instance] = point
    answer = _answers[instance]
    if isinstance(answer, str):
        raise InputError(answer)
    return answer


def cheapest_point(
    instance: Instance, objective: Mapping[int, int], budget: Budget, settings: OracleSettings
) -> int:
    """A minimiser of a sparse objective over the columns. If there is none, an error says why."""
    program = program_of(instance)
    costs = [objective.get(column, 0) for column in range(program.size)]
    search = RowSearch(program, costs, settings=settings)
    search.offer(feasible_point(instance, budget, settings=settings))
    search.run(budget, memory_bytes(DEFAULT_MEMORY_LIMIT))
    assert search.point is not None
    return search.point


def any_point(
    program: Program,
    budget: Budget,
    propose: Proposer | None,
    memory: int,
    settings: OracleSettings,
) -> int | None:
    """A point of the program. None proves that there is none.

    Two searches take turns, pass by pass. With all costs 0, dominance is strongest, which suits
    the proof. With all costs 1, the beam prefers few ones, which keeps rows that limit the work.
    """
    searches = [RowSearch(program, [cost] * program.size, propose, settings) for cost in (0, 1)]
    turns = [(search, search.passes(budget, memory)) for search in searches]
    for search, passes in cycle(turns):
        next(passes, None)
        if search.point is not None or search.is_finished:
            break
    return search.point


def conflict(
    program: Program,
    budget: Budget,
    propose: Proposer | None = None,
    settings: OracleSettings = ORACLE_SETTINGS,
) -> tuple[list[Cause], bool]:
    """For a program without a point: causes that leave none, and whether each is proved needed.

    A group of causes is deleted for good if the others still leave no point. The groups are halved
    after each sweep, down to single causes.
    """
    causes: list[Cause] = [index for index, row in enumerate(program.rows) if row.source]
    causes += [part.name for part in sorted(program.parts, key=lambda part: -part.life)]
    trials_left = max(settings.min_conflict_trials, settings.conflict_effort // program.size)
    is_irreducible = True
    group_size = len(causes)
    while group_size > 1:
        group_size = (group_size + 1) // 2
        start = 0
        while start < len(causes):
            others = causes[:start] + causes[start + group_size :]
            point = None
            with stoppable() as stop:
                budget.check(f"there is no schedule; {len(causes):,} rows and parts may be why")
                relaxed = with_only(program, others)
                point = any_point(relaxed, budget, propose, settings.conflict_memory, settings)
            trials_left -= 1
            if stop.reason in ("time limit", "interrupted") or trials_left < 0:
                return causes, False
            if stop.reason:
                # The trial was too large to decide, so the group stays, though perhaps in vain.
                start += group_size
                if group_size == 1:
                    is_irreducible = False
            elif point is None:
                causes = others
            else:
                start += group_size
    return causes, is_irreducible


def with_only(program: Program, causes: Sequence[Cause]) -> Program:
    """The program without the rows and the life limits that are not among the causes."""
    kept = set(causes)
    never_due = Component("never due", program.horizon + 1)
    return replace(
        program,
        parts=[part if part.name in kept else never_due for part in program.parts],
        rows=[row for index, row in enumerate(program.rows) if index in kept or not row.source],
    )


def _explanation(instance: Instance, causes: Sequence[Cause], is_irreducible: bool) -> str:
    """The message for the user."""
    sources = (
        program_of(instance).rows[cause].source for cause in causes if isinstance(cause, int)
    )
    steps_by_name = _named_rows(instance, [row for row in sources if row])
    texts = [f"{name} {steps_text(sorted(steps))}".strip() for name, steps in steps_by_name.items()]
    cause_count = sum(max(1, len(steps)) for steps in steps_by_name.values())

    parts = [repr(part.name) for part in instance.components if part.name in causes]
    if parts:
        limits = "limits" if len(parts) > 1 else "limit"
        texts.append(f"the life {limits} of {', '.join(parts)}")
        cause_count += len(parts)

    listed = "; ".join(texts)
    if cause_count == 1:
        return f"there is no schedule: {listed} cannot hold"
    remark = "though they can without any one" if is_irreducible else "and perhaps fewer cannot"
    return f"there is no schedule: these cannot all hold, {remark}: {listed}"


def _named_rows(instance: Instance, rows: Sequence[Row]) -> dict[str, set[int]]:
    """The rows in the user's words, each with the steps to list after those words.

    The two halves of an equation get one name, and so do all rows from one pattern.
    """
    variant_of = {
        row: variant for variant in layout_of(instance).variants for row in variant.rows()
    }
    steps_by_name: dict[str, set[int]] = {}
    for row in rows:
        variant = variant_of[row]
        steps: Sequence[int] = ()
        if isinstance(variant, ClosedSteps | FixedSteps):
            name = f"the {variant.name}"
            steps = row.indices
        elif isinstance(variant, Constraints):
            number, *steps = row.indices
            name = f"constraint {variant.instance.constraints[number - 1]!r}"
            if steps:
                name += " at t ="
        else:
            name = f"the row {row.name} ({variant.name})"
        steps_by_name.setdefault(name, set()).update(steps)
    return steps_by_name
