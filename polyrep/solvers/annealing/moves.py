"""The annealing's moves, and the compiled loop that accepts or undoes them.

Every move takes some parts out of a stretch around one step, its *centre*, and puts them back one
by one. The kinds differ in what they do first:

| kind     | at the centre                                         | parts                    |
| -------- | ----------------------------------------------------- | ------------------------ |
| closing  | the occasion is banned                                | those that were there    |
| shifting | the same, and a step nearby is offered as an occasion | those that were there    |
| opening  | an occasion is offered                                | a few at random          |
| mending  | a column of a broken row is set to 1, or banned       | those that this concerns |
| plain    | nothing                                               | a few at random          |

If that breaks a row, parts that stand in it are replanned too, as in an ejection chain.
"""

from math import exp, log

from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel
from polyrep.solvers.annealing.replanning import Stretch, Workspace, put_back, take_out
from polyrep.solvers.annealing.settings import MoveSettings
from polyrep.solvers.annealing.state import (
    BEST_COST,
    BROKEN,
    CHANGED,
    COST,
    EFFORT,
    MOVES,
    PENALTY,
    State,
    below,
    objective,
    penalty,
    toggle,
    toggle_noted,
    undo,
    uniform,
)
from polyrep.solvers.annealing.tables import Tables

_HEAVIEST = 1e8  # the most that a row weighs, which is far above every cost
_TOLERANCE = 1e-7  # a smaller saving may be an error of rounding
_MOVE_EFFORT = 10  # what drawing a move counts as, so that failed moves end a slice too


@Kernel
def anneal(
    tables: Tables,
    state: State,
    work: Workspace,
    settings: MoveSettings,
    wanted: Array,
    temperature: float,
    effort: int,
) -> int:
    """Go to the plan that chooses the `wanted` columns, and make moves until the effort is spent.

    It returns the number of the moves so far.
    """
    for column in range(len(wanted)):
        if state.chosen[column] != wanted[column]:
            toggle(tables, state, column // tables.stride, column % tables.stride)
    _weigh(tables, state, 1.0)

    end = state.counters[EFFORT] + effort
    while True:
        if not state.counters[BROKEN] and state.totals[COST] < state.totals[BEST_COST] - _TOLERANCE:
            state.totals[BEST_COST] = state.totals[COST]
            for column in range(len(state.best)):
                state.best[column] = state.chosen[column]
        if state.counters[EFFORT] >= end:
            return int(state.counters[MOVES])

        # The rule of Metropolis, with the random number drawn before the move.
        threshold = objective(state) - temperature * log(1 - uniform(state.counters))
        state.counters[CHANGED] = 0
        if not _move(tables, state, work, settings, temperature, threshold):
            undo(tables, state)
        state.counters[EFFORT] += _MOVE_EFFORT
        state.counters[MOVES] += 1
        if state.counters[MOVES] % settings.weighing_period == 0:
            _weigh(tables, state, settings.weight_growth)


def _weigh(tables: Tables, state: State, growth: float) -> None:
    """Multiply the broken rows' weights, and add up the penalty anew."""
    state.totals[PENALTY] = 0.0
    for place in range(state.counters[BROKEN]):
        row = state.broken[place]
        state.weights[row] = min(state.weights[row] * growth, _HEAVIEST)
        state.totals[PENALTY] += penalty(tables, state, row, state.slacks[row])


def _move(
    tables: Tables,
    state: State,
    work: Workspace,
    settings: MoveSettings,
    temperature: float,
    threshold: float,
) -> bool:
    """Make a random move. True if all parts have paths, with an objective within the threshold."""
    counters = state.counters
    centre, count, banned, held = _begin(tables, state, work.parts, settings)
    if centre == 0:
        return False
    held_block = held // tables.stride
    held_step = held % tables.stride

    spread = log(settings.most_reach / settings.least_reach)
    reach = int(settings.least_reach * exp(uniform(counters) * spread))
    stretch = Stretch(
        max(1, centre - reach),
        min(tables.horizon, centre + reach),
        banned,
        uniform(counters) < settings.adding,
        settings.noise * temperature,
    )
    if uniform(counters) < settings.sorting:
        _sort_by_life(tables, work.parts, count)
    for place in range(count):
        take_out(tables, state, work.parts[place], stretch)
    if held and not state.chosen[held]:
        toggle_noted(tables, state, held_block, held_step)
    for place in range(count):
        if not put_back(tables, state, work, work.parts[place], stretch):
            return False
    if held_block >= tables.part_count:
        # A y or z stays held only if a row needs it without any work.
        before = objective(state)
        toggle_noted(tables, state, held_block, held_step)
        if objective(state) > before:
            toggle_noted(tables, state, held_block, held_step)

    for _ in range(settings.repairs):
        is_hopeless = state.totals[COST] > threshold  # a repair seldom lowers the cost
        if objective(state) <= threshold or is_hopeless or not counters[BROKEN]:
            break
        newest = state.broken[counters[BROKEN] - 1]
        part = _helpful_column(tables, state, newest) // tables.stride
        if 0 <= part < tables.part_count:
            take_out(tables, state, part, stretch)
            if not put_back(tables, state, work, part, stretch):
                return False
    return objective(state) <= threshold


def _begin(
    tables: Tables, state: State, parts: Array, settings: MoveSettings
) -> tuple[int, int, int, int]:
    """Draw a move's kind and centre, and bring the parts to replan to the front of `parts`.

    It returns the centre, or 0 if the move is void; the number of the parts; the banned step or 0;
    and the column to set to 1 before the parts are put back, or 0.
    """
    counters = state.counters
    centre = 1 + below(counters, tables.horizon)
    kind = uniform(counters)

    if kind < settings.mending and counters[BROKEN]:
        row = state.broken[below(counters, counters[BROKEN])]
        column = _helpful_column(tables, state, row)
        centre = column % tables.stride
        if column < 0 or not tables.is_allowed[centre]:
            return 0, 0, 0, 0
        if state.users[column]:
            return centre, _pick_users(tables, state, parts, column), centre, 0
        block = column // tables.stride
        if block >= tables.part_count:
            return centre, _pick_any(state, parts, settings), 0, column
        for place in range(tables.part_count):
            if parts[place] == block:
                _swap(parts, 0, place)
        return centre, 1, 0, column
    kind -= settings.mending

    if 0 <= kind < settings.closing + settings.shifting:
        while centre <= tables.horizon and not state.users[tables.z + centre]:
            centre += 1
        if centre > tables.horizon:
            return 0, 0, 0, 0
        offered = 0
        if kind >= settings.closing:
            shift = 1 + int(uniform(counters) * uniform(counters) * settings.longest_shift)
            step = centre + shift if uniform(counters) < 0.5 else centre - shift
            if not (1 <= step <= tables.horizon and tables.is_allowed[step]):
                return 0, 0, 0, 0
            offered = tables.z + step
        return centre, _pick_users(tables, state, parts, tables.z + centre), centre, offered
    kind -= settings.closing + settings.shifting

    is_opening = 0 <= kind < settings.opening and tables.is_allowed[centre] == 1
    offered = tables.z + centre if is_opening else 0
    return centre, _pick_any(state, parts, settings), 0, offered


def _pick_any(state: State, parts: Array, settings: MoveSettings) -> int:
    """Bring a few random parts to the front, and return their number."""
    count = min(len(parts), 1 + below(state.counters, settings.most_parts))
    for place in range(count):
        _swap(parts, place, place + below(state.counters, len(parts) - place))
    return count


def _pick_users(tables: Tables, state: State, parts: Array, column: int) -> int:
    """Bring the parts that use the column to the front in random order, and return their number.

    A y or z that is held and uses the column is given up.
    """
    step = column % tables.stride
    for block in range(tables.part_count, len(tables.needs.starts) - 1):
        if _uses(tables, state, block, column):
            toggle_noted(tables, state, block, step)
    count = 0
    for place in range(tables.part_count):
        if _uses(tables, state, parts[place], column):
            _swap(parts, count, place)
            _swap(parts, count, below(state.counters, count + 1))
            count += 1
    return count


def _uses(tables: Tables, state: State, block: int, column: int) -> bool:
    """Whether the block is chosen at the column's step, and needs the column."""
    step = column % tables.stride
    if state.chosen[block * tables.stride + step]:
        for place in range(tables.needs.starts[block], tables.needs.starts[block + 1]):
            if tables.needs.indices[place] + step == column:
                return True
    return False


def _helpful_column(tables: Tables, state: State, row: int) -> int:
    """A random column whose other value would raise the row's slack, or -1 if there is none."""
    starts, columns, values = tables.by_row
    state.counters[EFFORT] += starts[row + 1] - starts[row]
    picked = -1
    seen = 0
    for entry in range(starts[row], starts[row + 1]):
        if (state.users[columns[entry]] > 0) == (values[entry] < 0):
            seen += 1
            if below(state.counters, seen) == 0:  # reservoir sampling
                picked = columns[entry]
    return picked


def _sort_by_life(tables: Tables, parts: Array, count: int) -> None:
    """Sort the first `count` parts by insertion, since a kernel may not allocate."""
    deadlines = tables.deadlines
    for unsorted in range(1, count):
        place = unsorted
        while place and deadlines[parts[place], 1] < deadlines[parts[place - 1], 1]:
            _swap(parts, place - 1, place)
            place -= 1


def _swap(parts: Array, first: int, second: int) -> None:
    part = parts[first]
    parts[first] = parts[second]
    parts[second] = part
