"""One pass of compiled label setting: a beam search over the stages, with dominance and bounds.

The proofs are in proofs/search.md. Large stages are shared among threads, in pieces that do not
depend on the number of threads or on their timing.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from polyrep.labeling import deadlines
from polyrep.labeling.bounds import LagrangianBound
from polyrep.labeling.labels import BOUND, PARENT, Candidates
from polyrep.labeling.store import Store
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.kernels import LANES
from polyrep.runtime.limits import core_count

T = TypeVar("T")

_CANDIDATES_PER_LABEL = 24
PIECE = 1024  # labels that one thread takes at a time
_PIECES_AT_ONCE = 8


def widths() -> Iterator[int]:
    """The beams of successive passes."""
    yield 1
    width = 16
    while True:
        yield width
        width *= 4


class Pass:
    """A search for the plans priced at most `ceiling`, but for those that others dominate.

    Parameters
    ----------
    store
        The network, and room for the labels.
    bound
        The prices and their bounds.
    width
        The most labels to keep in a stage. Those with the lowest bounds stay.
    ceiling
        The highest price that is wanted.
    report
        Called often. It may raise to stop the pass.

    Attributes
    ----------
    proved
        At any moment, no plan is priced below this.
    complete_below
        After `run`, each plan priced below this is matched by a label at the end.
    label_count
        The labels kept so far.
    """

    def __init__(
        self,
        store: Store,
        bound: LagrangianBound,
        width: int,
        ceiling: int,
        report: Callable[[], None],
    ) -> None:
        self._store, self._network, self._bound = store, store.network, bound
        self._width, self._ceiling, self._report = width, ceiling, report
        self.complete_below, self.proved, self.label_count = ceiling + 1, 0, 0
        self._piece = 16 if store.network.prices.dtype.hasobject else PIECE
        self._threads = ThreadPoolExecutor(min(core_count(), _PIECES_AT_ONCE))

    def run(self) -> range:
        """The slots of the labels at the end, by rising bound."""
        network, store = self._network, self._store
        # For each stage with live labels: their last child's node, their number and least bound.
        stages = deque([(int(network.latest[0]), 1, self._bound.value)])
        stage_end = in_stage = unreported = 0
        store.restart()
        with self._threads:
            while (
                node := int(store.labels.upcoming[store.first : store.count].min())
            ) <= network.end:
                if node > stage_end:
                    while stages[0][0] < node:
                        store.first += stages.popleft()[1]
                    lowest = min([lowest for _, _, lowest in stages])
                    self.proved = max(self.proved, min(self.complete_below, lowest))
                    self._bound.look_from(node)
                    stage_end, in_stage = int(network.stage_end[node]), 0
                if (unreported := unreported + store.count - store.first + 256) > self._piece * 2:
                    unreported = 0
                    self._report()
                if len(candidates := self._candidates(stage_end)):
                    lowest = int(candidates[0, BOUND])
                    count = self._make(candidates, in_stage)
                    stages.append((int(network.latest[stage_end]), count, lowest))
                    in_stage, self.label_count = in_stage + count, self.label_count + count
        return range(store.count - in_stage * (stage_end == network.end), store.count)

    def _each(self, work: Callable[[int], T], starts: range) -> Iterable[T]:
        return self._threads.map(work, starts) if len(starts) > 1 else [work(starts[0])]

    def _candidates(self, stage_end: int) -> Array:
        """The best children in this stage, by rising bound."""
        store, ceiling, count, found = self._store, self._ceiling, 0, []
        most = _CANDIDATES_PER_LABEL * self._width + 16
        piece = self._piece * (16 if store.kind is deadlines else 1)
        starts = range(store.first, store.count, piece)
        for k in range(0, len(starts), _PIECES_AT_ONCE):
            work = partial(self._listed, piece, stage_end, most, ceiling)
            for rows, lowered in self._each(work, starts[k : k + _PIECES_AT_ONCE]):
                found.append(rows)
                ceiling, count = min(ceiling, lowered), count + len(rows)
            if count * rows.itemsize * rows.shape[1] * 4 > self._store.memory:
                raise LimitReached("memory limit")
            if count > 2 * most:
                rows = _by_bound(found)
                found, count = [rows[:most]], most
                ceiling = min(ceiling, int(rows[most, BOUND]) - 1)
            if k:
                self._report()
        self.complete_below = min(self.complete_below, ceiling + 1)
        return _by_bound(found)

    def _listed(
        self, piece: int, stage_end: int, most: int, ceiling: int, first: int
    ) -> tuple[Array, int]:
        network, last = self._network, min(first + piece, self._store.count)
        setups, kind = len(network.setups.parents), network.prices.dtype
        nodes = stage_end + 1 - int(network.stage_start[stage_end])
        room = (last - first) * nodes
        if setups > 1:
            room = min(room << setups - 1, most, self._store.memory // 1024)
        rows = np.empty((room + 1, PARENT + self._store.trail.shape[1]), kind)
        found = Candidates(rows, np.array([ceiling], kind), np.empty((5, setups), kind))
        count = self._store.find(
            self._bound.ahead, self._bound.per_occasion, found, first, last, stage_end
        )
        return rows[:count].copy(), int(found.ceiling[0])

    def _make(self, candidates: Array, in_stage: int) -> int:
        """Keep the first candidates that no other is seen to dominate, and return how many."""
        store, count, room = self._store, 0, self._width + 1
        batch = min(self._piece * _PIECES_AT_ONCE, 2 * room + LANES)
        if shift := store.reserve(min(len(candidates), room + batch), candidates.nbytes):
            candidates[:, PARENT] -= shift
        done = 0
        while done < len(candidates) and count < room:
            # While blocks still fill, a batch is tested against itself by one thread alone.
            is_full = in_stage + count >= (len(store.kept.blocks) - 1) * LANES
            rows = candidates[done : done + (batch if is_full else min(batch, 2 * self._piece))]
            tested = min((in_stage + count) // LANES, len(store.kept.blocks) - 1)
            piece = self._piece if is_full else self._piece // 2
            work = partial(self._extended, rows, piece, tested)
            while column := max(self._each(work, range(0, len(rows), piece))):
                store.widen(column)
            if not in_stage + count:
                store.kept.base[0] = store.labels.costs[store.count]
            new = store.keep(
                rows, store.count, in_stage + count, tested, room - count, store.offset
            )
            store.count, count, done = store.count + new, count + new, done + len(rows)
            if count == room:
                self.complete_below = min(self.complete_below, int(rows[new - 1, BOUND]))
            elif done < len(candidates):
                self._report()
        store.count -= count == room
        return min(count, self._width)

    def _extended(self, candidates: Array, piece: int, blocks: int, start: int) -> int:
        rows, first = candidates[start : start + piece], self._store.count + start
        column = self._store.extend(rows, first)
        if blocks and not column:
            self._store.mark(first, first + len(rows), blocks)
        return column


def _by_bound(pieces: list[Array]) -> Array:
    """The rows in the order of their bounds. Ties keep their order, on any machine."""
    rows = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    bounds, bits = rows[:, BOUND], len(rows).bit_length()
    if len(rows) < 500 or rows.dtype.hasobject or np.ptp(bounds) >> 63 - bits:
        return rows.take(bounds.argsort(kind="stable"), axis=0)
    keys = (bounds - bounds.min()) << bits | np.arange(len(rows))
    keys.sort()
    return rows.take(keys & (1 << bits) - 1, axis=0)
