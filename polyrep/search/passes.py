"""One pass of the compiled search: a beam search over the stages of a `Network`.

For each stage in turn, a pass lists the children that the live labels have there, and drops those
whose bound is above its *ceiling*. Of the rest it makes at most `width`, those of lowest bound, and
keeps the ones that no other is seen to dominate.

A pass that drops labels for its width alone is a heuristic, but it still proves that no plan is
priced below the least bound that it dropped so (the theorem of proofs/search.md). One that never
has to is an exact search.

Large stages are shared among threads, in *pieces* of labels. The pieces do not depend on the number
of threads or on their timing, so neither does the result.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.kernels import LANES
from polyrep.runtime.limits import core_count
from polyrep.search.bounds import LagrangianBound
from polyrep.search.labels import ANY_MAY_TIE, BOUND, PARENT, SCRATCH_ROWS, Candidates
from polyrep.search.store import Store

if TYPE_CHECKING:
    from concurrent.futures import Executor

T = TypeVar("T")

# After a *batch* of so many pieces the threads wait for each other, and the pass reports. So this
# is also the most threads that are of use.
_PIECES_PER_BATCH = 8
# Kernels that run uncompiled get small pieces, so that they still report often.
_UNCOMPILED_PIECE_SIZE = 16
# Listing a label's children is quicker than making a label, so its pieces are so much larger.
_LISTING_PIECE_FACTOR = 4
# The pass reports after about a piece's worth of labels. A stage counts as so many more.
_LABELS_PER_STAGE = 256
# Candidates are cut down to the beam's width whenever there are so many times more.
_CANDIDATES_PER_WIDTH = 4
# While that is done, the candidates take up to so many times their own memory.
_CANDIDATE_COPIES = 3
# A piece gets room for one candidate for each so many bytes of the memory limit. A candidate takes
# about 32, so all pieces of a batch together fill at most a quarter of the memory.
_BYTES_PER_ROW = 1024
# With less room than this, dropping the worse half of the candidates might not free a row.
_LEAST_ROOM = 16


class _LiveStage(NamedTuple):
    """A stage whose labels may still have children to try."""

    last_child_site: int
    label_count: int
    least_bound: int


class Pass:
    """A search for the plans priced at most `ceiling`, but for those that others dominate.

    Parameters
    ----------
    store
        The network, the settings, and room for the labels.
    bound
        The prices and their bounds.
    width
        The most labels to make in a stage, before the test of dominance.
    ceiling
        The highest price that is wanted.
    report
        Called often. It may raise to stop the pass.

    Attributes
    ----------
    proved
        At any moment, no plan is priced below this.
    complete_below
        After `run`, each plan priced below this is matched by a label at the end. It is above the
        ceiling exactly if the beam was wide enough.
    label_count
        The labels kept so far.
    """

    _tie_rule = ANY_MAY_TIE

    def __init__(
        self,
        store: Store,
        bound: LagrangianBound,
        width: int,
        ceiling: int,
        report: Callable[[], None],
    ) -> None:
        self.proved = 0
        self.complete_below = ceiling + 1
        self.label_count = 0
        self._store = store
        self._network = store.network
        self._bound = bound
        self._width = width
        self._ceiling = ceiling
        self._report = report
        self._labels_made = 0
        self._stage_start = 0
        self._stage_end = 0
        # The highest bound that can still get into the beam, while a stage's children are listed.
        self._stage_ceiling = ceiling
        is_compiled = not store.network.has_long_costs
        self._piece_size = store.settings.piece_size if is_compiled else _UNCOMPILED_PIECE_SIZE
        self._cleanup = ExitStack()

    @property
    def effort(self) -> float:
        """That of the labels so far, in the nanoseconds of `SearchSettings`."""
        return self._labels_made * self._store.label_effort

    def run(self) -> Array:
        """The slots of the labels at the end, by rising cost."""
        network = self._network
        store = self._store
        store.restart()
        store.require(0)  # the bound may have taken all the memory
        live = deque([_LiveStage(int(network.latest_next[0]), 1, self._bound.value)])
        unreported = 0
        with self._cleanup:
            # A stage of several sites is visited again for the children of its own labels.
            while (site := store.next_site()) <= network.end:
                if site > self._stage_end:
                    while live[0].last_child_site < site:
                        store.first_live += live.popleft().label_count
                    self._bound.move_to(site)
                    self._stage_start = int(network.stage_start[site])
                    self._stage_end = int(network.stage_end[site])

                unreported += store.count - store.first_live + _LABELS_PER_STAGE
                if unreported > self._piece_size:
                    unreported = 0
                    least_live = min([stage.least_bound for stage in live])
                    self.proved = max(self.proved, min(self.complete_below, least_live))
                    self._report()

                candidates = self._best_candidates()
                if len(candidates):
                    last_child_site = int(network.latest_next[self._stage_end])
                    least_bound = int(candidates[:, BOUND].min())
                    kept_count = self._make_labels(candidates)
                    live.append(_LiveStage(last_child_site, kept_count, least_bound))
                del candidates  # before the next ones are listed

        first = store.count - live[-1].label_count
        if store.labels.sites[first] != network.end:
            return np.empty(0, np.int64)
        return first + np.argsort(store.labels.costs[first : store.count], kind="stable")

    def _best_candidates(self) -> Array:
        """The children in the current stage that are within the ceiling and fit the beam."""
        store = self._store
        self._stage_ceiling = self._ceiling
        found = []
        count = 0
        piece_size = _LISTING_PIECE_FACTOR * self._piece_size
        for rows, ceiling in self._in_pieces(self._list, store.first_live, store.count, piece_size):
            self._stage_ceiling = min(self._stage_ceiling, ceiling)
            found.append(rows)
            count += len(rows)
            if count > piece_size:
                store.require(_CANDIDATE_COPIES * sum(map(store.bytes_of, found)))
            if count > _CANDIDATES_PER_WIDTH * self._width:
                found = [self._cut_to_width(found)]
                count = self._width
        candidates = self._cut_to_width(found)
        self.complete_below = min(self.complete_below, self._stage_ceiling + 1)
        return candidates

    def _list(self, first_slot: int, stop_slot: int) -> tuple[Array, int]:
        """The candidates of a range of labels, and the bound up to which they are all there."""
        store = self._store
        setup_count = len(self._network.setups.last_need)
        number_type = self._network.replacement_costs.dtype
        # A label has at most one child for each site of the stage. It also has at most one for
        # each deadline in its state, one at a barrier, and one at the latest site.
        site_count = self._stage_end + 1 - self._stage_start
        room = (stop_slot - first_slot) * min(site_count, store.labels.states.shape[1] + 2)
        if setup_count > 1:
            # Each set of setups is a child of its own. If those do not fit, the best are kept.
            all_sets = room << (setup_count - 1)
            for_beam = _CANDIDATES_PER_WIDTH * self._width + _LEAST_ROOM
            affordable = max(store.memory // _BYTES_PER_ROW, _LEAST_ROOM)
            room = min(all_sets, for_beam, affordable)
        found = Candidates(
            rows=np.empty((room + 1, PARENT + store.trail.shape[1]), number_type),
            ceiling=np.array([self._stage_ceiling], number_type),
            scratch=np.empty((SCRATCH_ROWS, setup_count), number_type),
        )
        bound = self._bound
        count = store.find_candidates(
            bound.to_go, bound.occasion_penalty, found, first_slot, stop_slot, self._stage_end
        )
        ceiling = int(found.ceiling[0])
        could_fill_beam = self._width * found.rows[0].nbytes <= store.memory
        if ceiling < self._stage_ceiling and not could_fill_beam:
            raise LimitReached("memory limit")  # the room is too small, and no wider beam helps
        return found.rows[:count].copy(), ceiling

    def _cut_to_width(self, found: list[Array]) -> Array:
        """The candidates of lowest bound. Of equal bounds the first are kept, on any machine."""
        rows = found[0] if len(found) == 1 else np.concatenate(found)
        if len(rows) <= self._width:
            return rows
        bounds = rows[:, BOUND]
        least_dropped = int(np.partition(bounds, self._width)[self._width])
        self._stage_ceiling = min(self._stage_ceiling, least_dropped - 1)
        is_kept = bounds < least_dropped
        places_left = self._width - np.count_nonzero(is_kept)
        is_kept[(bounds == least_dropped).nonzero()[0][:places_left]] = True
        return rows.compress(is_kept, axis=0)

    def _make_labels(self, candidates: Array) -> int:
        """Make the candidates' labels, and keep the undominated ones. Returns their number."""
        store = self._store
        size = len(candidates)
        # Beside the candidates, there will be their order and a copy of their bounds.
        own_bytes = store.bytes_of(candidates) + 16 * size
        # The labels are made `size` slots up, so that the kept ones can be copied down in order.
        shift = store.reserve(2 * size, own_bytes)
        if shift:
            candidates[:, PARENT] -= shift
        first_slot = store.count + size

        extend = partial(self._extend, candidates, first_slot)
        while crowded_column := max(self._in_pieces(extend, 0, size, self._piece_size)):
            store.add_option_room(crowded_column, own_bytes)

        order = self._order(candidates, first_slot)
        mark = partial(self._mark_dominated, order, first_slot)
        for _ in self._in_pieces(mark, 0, size, self._piece_size):
            pass
        self._before_keeping(order, first_slot)
        count = store.keep_undominated(
            candidates, order, first_slot, store.count, store.trail_offset
        )
        store.count += count
        self.label_count += count
        self._labels_made += size
        return count

    def _extend(self, candidates: Array, first_slot: int, begin: int, end: int) -> int:
        store = self._store
        piece = candidates[begin:end]
        crowded_column: int = store.extend(piece, first_slot + begin)
        if self._network.has_intervals:
            store.strike_out(self._bound.to_go, self._ceiling, piece, first_slot + begin)
        return crowded_column

    def _order(self, candidates: Array, first_slot: int) -> Array:
        """The candidates' indices in the order in which their labels are tested for dominance."""
        # The labels of lowest bound go first: about one block of rivals, or all if they are few.
        leading_bound = self._ceiling + 1
        if len(candidates) > 2 * LANES:
            leading_bound = int(np.partition(candidates[:, BOUND], LANES)[LANES])
        keys = np.empty(len(candidates), np.int64)
        index_mask = self._store.fill_sort_keys(
            candidates, keys, first_slot, self._stage_start, leading_bound
        )
        keys.sort()
        keys &= index_mask
        return keys

    def _mark_dominated(self, order: Array, first_slot: int, begin: int, end: int) -> None:
        rivals = self._store.new_rivals(self._tie_rule)
        self._store.mark_dominated(rivals, order, first_slot, begin, end)

    def _before_keeping(self, order: Array, first_slot: int) -> None:
        """For subclasses: the labels in the slots `first_slot + order` are marked, not moved."""

    def _in_pieces(
        self, work: Callable[[int, int], T], first: int, stop: int, piece_size: int
    ) -> Iterator[T]:
        """The results of `work(begin, end)` on the pieces of a range, in order.

        No thread is running when a result is yielded, so the caller may move the store's arrays.
        """
        if stop - first <= piece_size:
            yield work(first, stop)
            return
        batch_size = piece_size * _PIECES_PER_BATCH
        for batch_start in range(first, stop, batch_size):
            begins = range(batch_start, min(batch_start + batch_size, stop), piece_size)
            ends = [min(begin + piece_size, stop) for begin in begins]
            yield from list(self._threads.map(work, begins, ends))
            self._report()

    @cached_property
    def _threads(self) -> "Executor":
        from concurrent.futures import ThreadPoolExecutor

        thread_count = min(self._store.settings.threads or core_count(), _PIECES_PER_BATCH)
        return self._cleanup.enter_context(ThreadPoolExecutor(thread_count))
