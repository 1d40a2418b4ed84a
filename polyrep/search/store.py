"""The memory of the compiled search: its live labels, and the trail that leads to them.

A label is *live* until its last child has been tried. The labels lie in the order of their stages,
so the live ones are a range of slots that moves up as a pass goes on. When it reaches the top, it
is moved back down to slot 0. The arrays grow as needed, and never past the memory limit.
"""

import sys
from types import ModuleType

import numpy as np

from polyrep.oracle.cost_split import SCALE
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.kernels import LANES
from polyrep.search import deadlines, labels, menus, tables
from polyrep.search.labels import (
    BITS_PER_WORD,
    PARENT,
    SETUP_BITS,
    SITE,
    STATE_ROW,
    Labels,
    Rivals,
    SortKeyLayout,
    is_setup_made,
)
from polyrep.search.network import Network
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings

_SORT_BITS_PER_DEADLINE = 6
_MAX_ROWS = 2**31 - 1  # the trail numbers its rows in 32 bits
_ROWS_MOVED_AT_ONCE = 4096  # by `add_option_room`, which needs a copy of so many
_UNCOMPILED_SLOWDOWN = 300  # of the kernels, in the model of effort


class Store:
    """The labels of a network, with the kernels that work on them. Passes use it in turn.

    Attributes
    ----------
    kind
        The module for the labels' states: `tables` for interval costs, else `deadlines` if that
        serves, and otherwise `menus`.
    labels, first_live, count
        The live labels are in the slots from `first_live` up to `count`.
    trail, trail_offset
        A live label's row in the trail is its slot plus the offset. The rows before those belong
        to labels that are no longer live.
    memory
        The most bytes that these arrays and a pass's own may take together.
    find_candidates, extend, strike_out, fill_sort_keys, mark_dominated, keep_undominated
        The kernels, with the network and these arrays as their first arguments. They are replaced
        whenever an array moves, so a caller must not hold on to them.
    """

    def __init__(
        self, network: Network, memory: int, settings: SearchSettings = DEFAULT_SETTINGS
    ) -> None:
        self.network = network
        self.memory = memory
        self.settings = settings
        self.kind = _kind_of_state(network)

        state, part_columns, self._lane_type = self.kind.layout(network)
        # The first arrays take a small share of even a low limit.
        self._first_slots = max(1, min(settings.first_slots, memory // 64 // state.nbytes))
        self.labels = Labels(
            states=np.zeros((self._first_slots, len(state)), state.dtype),
            costs=np.zeros(self._first_slots, network.replacement_costs.dtype),
            sites=np.zeros(self._first_slots, np.int32),
            next_child=np.zeros(self._first_slots, np.int32),
            part_columns=part_columns,
        )
        setup_count = len(network.setups.last_need)
        setup_words = (setup_count - 1 + BITS_PER_WORD - 1) // BITS_PER_WORD
        self.trail = np.zeros((4 * self._first_slots, SETUP_BITS - PARENT + setup_words), np.int32)

        if network.has_long_costs:
            # Python's integers do not overflow, so this need only be above all costs and sites.
            self._cap = 4 * network.cost_limit + len(network.steps)
        else:
            self._cap = np.iinfo(self._lane_type).max // 2
        self._dearest_first = np.argsort(-network.replacement_costs.sum(axis=0), kind="stable")
        self._bind_kernels()
        self.restart()

    @property
    def label_effort(self) -> int:
        """The effort of making one label, in the nanoseconds of `SearchSettings`."""
        entries: int = self.labels.states.shape[1]
        if self.kind is deadlines:
            return 250 + 15 * entries
        per_entry = self.settings.table_entry_effort if self.kind is tables else 30
        if self.network.has_long_costs:
            return per_entry * entries * _UNCOMPILED_SLOWDOWN
        return per_entry * entries

    def new_rivals(self, tie_rule: int) -> Rivals:
        """Room for the labels that one thread compares with."""
        if self.kind is deadlines:
            block_count = self.settings.deadline_rival_blocks
        else:
            block_count = self.settings.menu_rival_blocks
        row_count = STATE_ROW + self.labels.states.shape[1]
        return Rivals(
            blocks=np.zeros((block_count, row_count, LANES), self._lane_type),
            cap=self._cap,
            tie_rule=tie_rule,
            costs=np.zeros((block_count, LANES), self._lane_type),
            slots=np.zeros((block_count, LANES), np.int32),
        )

    def restart(self) -> None:
        """Hold nothing but the label at the start."""
        self.first_live = 0
        self.count = 1
        self.trail_offset = 0
        state = self.labels.states[0]
        state[:] = 0
        if self.kind is tables:
            tables.fill_start(self.network, state, self.labels.part_columns)
        else:
            state[self.labels.part_columns[:-1]] = self.network.deadline_after[0]
        self.labels.costs[0] = self.network.fixed_cost
        self.labels.sites[0] = 0
        self.labels.next_child[0] = self.kind.child_after(self.network, state, 0, 0)

    def release(self) -> None:
        """Restart, and give back the memory that the last pass took."""
        self.restart()
        self._shrink()

    def next_site(self) -> int:
        """The first site at which a live label has a child still to try."""
        return int(np.minimum.reduce(self.labels.next_child[self.first_live : self.count]))

    def usable_steps(self, slot: int) -> list[list[int]]:
        """For each part, the steps on the way to this label at which its setups are made."""
        setups = self.network.setups
        steps_of_setup: list[list[int]] = [[] for _ in setups.last_need]
        child = self._as_candidate(self.trail_offset + slot)
        while child[PARENT] != 0:  # row 0 is the start
            parent = self._as_candidate(child[PARENT])
            for setup, steps in enumerate(steps_of_setup):
                if is_setup_made(child, setup):
                    steps.append(int(self.network.steps[parent[SITE]]))
            child = parent
        return [steps_of_setup[setup][::-1] for setup in setups.of_part]

    def _as_candidate(self, row: int) -> Array:
        """A row of the trail, with a 0 for the bound before it."""
        return np.array([0, *self.trail[row].tolist()])

    def bytes_of(self, array: Array) -> int:
        """An array's memory, with that of the integers that it points to if costs are long."""
        if array.dtype.hasobject:
            return array.nbytes + array.size * sys.getsizeof(self.network.cost_limit * SCALE)
        return array.nbytes

    def require(self, other_bytes: int) -> None:
        """Raise `LimitReached` unless so many bytes fit beside the labels. No slot changes.

        Room for more labels is given up if that helps.
        """
        if self._spare_bytes() < other_bytes:
            self._shrink()
        if self._spare_bytes() < other_bytes:
            raise LimitReached("memory limit")

    def reserve(self, slots: int, other_bytes: int) -> int:
        """Make room for so many more labels, while the caller holds `other_bytes`.

        Returns the number by which the slots of the live labels have fallen.
        """
        shift = 0
        if self.count + slots > len(self.labels.costs):
            shift = self._move_live_labels_down()
            self._grow(self._label_arrays(), self.count + slots, other_bytes)
        if self.trail_offset + self.count + slots > len(self.trail):
            self._compact_trail(other_bytes)
            # Leave as much room again, so that compacting is rare.
            self._grow([self.trail], 2 * (self.trail_offset + self.count) + slots, other_bytes)
        if self._spare_bytes() < other_bytes:
            self._shrink(keeping=slots)
        if self._spare_bytes() < other_bytes:
            raise LimitReached("memory limit")
        return shift

    def add_option_room(self, column: int, other_bytes: int) -> None:
        """Give each state room for one more option of a menu, before this column.

        The labels up to `count` keep their states.
        """
        states = self.labels.states
        slot_count, old_width = states.shape
        new_width = old_width + menus.OPTION_SIZE
        added_bytes = self.bytes_of(states) * menus.OPTION_SIZE // old_width
        if self._spare_bytes() < added_bytes + other_bytes:
            raise LimitReached("memory limit")
        # In place, so that the old and the new array need not both fit. The rows then move up to
        # their new places, the last ones first.
        states.resize((slot_count, new_width), refcheck=False)
        old_states = states.reshape(-1)[: self.count * old_width].reshape(self.count, old_width)
        for first in reversed(range(0, self.count, _ROWS_MOVED_AT_ONCE)):
            moved = old_states[first : first + _ROWS_MOVED_AT_ONCE].copy()
            target = states[first : first + len(moved)]
            target[:] = 0
            target[:, :column] = moved[:, :column]
            target[:, column + menus.OPTION_SIZE :] = moved[:, column:]
        part_columns = self.labels.part_columns
        part_columns[part_columns >= column] += menus.OPTION_SIZE
        self._bind_kernels()

    def _label_arrays(self) -> list[Array]:
        return [self.labels.states, self.labels.costs, self.labels.sites, self.labels.next_child]

    def _spare_bytes(self) -> int:
        return self.memory - sum(map(self.bytes_of, self._label_arrays())) - self.trail.nbytes

    def _move_live_labels_down(self) -> int:
        """Let the live labels begin at slot 0, and return by how many slots they have moved."""
        shift = self.first_live
        live_count = self.count - shift
        for array in self._label_arrays():
            # Only in one dimension does numpy move overlapping data without a temporary copy.
            flat = array.reshape(-1)
            width = array.size // len(array)
            flat[: live_count * width] = flat[shift * width : self.count * width]
        self.first_live = 0
        self.count = live_count
        self.trail_offset += shift
        return shift

    def _compact_trail(self, other_bytes: int) -> None:
        row_count = self.trail_offset + self.count
        if row_count <= self.settings.uncompacted_trail_rows:
            return
        if self._spare_bytes() < other_bytes + 4 * row_count:
            raise LimitReached("memory limit")
        new_rows = np.zeros(row_count, np.int32)
        first_live_row = self.trail_offset + self.first_live
        row_count = labels.compact_trail(self.trail[:row_count], first_live_row, new_rows)
        self.trail_offset = row_count - self.count

    def _grow(self, arrays: list[Array], needed: int, other_bytes: int) -> None:
        """Give the arrays at least `needed` rows, and half as many again if memory allows."""
        length = len(arrays[0])
        if needed * 5 // 4 <= length:
            return
        row_bytes = sum(map(self.bytes_of, arrays)) // length
        spare_rows = max(0, self._spare_bytes() - other_bytes) // row_bytes
        most = min(length + spare_rows, _MAX_ROWS)
        if needed > most:
            raise LimitReached("memory limit")
        # Rows that are not needed yet take at most half of what is left, as other arrays grow too.
        extra = min(needed // 2 + 256, (most - needed) // 2)
        self._resize(arrays, max(length, needed + extra))

    def _shrink(self, keeping: int = 0) -> None:
        """Give up the room that is not in use, but for that of so many more labels."""
        slot_count = max(self.count + keeping, self._first_slots)
        if slot_count < len(self.labels.costs):
            self._resize(self._label_arrays(), slot_count)
        row_count = max(self.trail_offset + self.count + keeping, 4 * self._first_slots)
        if row_count < len(self.trail):
            self._resize([self.trail], row_count)

    def _resize(self, arrays: list[Array], length: int) -> None:
        """In place, so that the old and the new arrays need not both fit in memory."""
        for array in arrays:
            array.resize((length, *array.shape[1:]), refcheck=False)
        self._bind_kernels()

    def _bind_kernels(self) -> None:
        network = self.network
        self.find_candidates = self.kind.find_candidates.given(network, self.labels)
        self.extend = self.kind.extend.given(network, self.labels)
        if self.kind is tables:
            self.strike_out = tables.strike_out.given(network, self.labels)
        self.mark_dominated = labels.mark_dominated.given(
            self.kind.is_dominated, network, self.labels
        )
        self.keep_undominated = labels.keep_undominated.given(self.labels, self.trail)
        deadline_bits = network.span.bit_length()
        dropped_bits = max(0, deadline_bits - _SORT_BITS_PER_DEADLINE)
        columns = self.labels.part_columns[self._dearest_first]
        layout = SortKeyLayout(
            columns=np.arange(tables.DISTANCES_KEPT) if self.kind is tables else columns,
            dropped_bits=dropped_bits,
            bits=deadline_bits - dropped_bits,
            counts_from_start=self.kind is menus,
        )
        self.fill_sort_keys = labels.fill_sort_keys.given(self.labels, layout)


def _kind_of_state(network: Network) -> ModuleType:
    """The module of the simplest labels that serve the network."""
    if network.has_intervals:
        return tables
    has_barrier = network.next_barrier[0] < network.end
    has_dismounting = len(network.setups.last_need) > 1
    if has_barrier or has_dismounting or network.counts_occasions or network.has_long_costs:
        return menus
    return deadlines
