"""The compiled search: sweeps over the steps with ever wider beams, until one drops nothing."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from polyrep.labeling import deadlines, duals, staircases
from polyrep.labeling.shares import SHARE_SCALE
from polyrep.problem.component import Component
from polyrep.problem.costs import Weights
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

_CHUNK = 4096


@dataclass
class _Layer:
    """The labels kept at one step. Label k is number `first + k` of the sweep."""

    step: int
    states: Array
    costs: Array
    first: int
    lowest: int


class CompiledSearch:
    """Like `OccasionSearch`, for weights whose total is below `2**48`.

    `report` is called often, and may raise to stop the search.
    """

    def __init__(
        self, parts: Sequence[Component], weights: Weights, memory: int, report: Callable[[], None]
    ) -> None:
        self._end = end = len(weights.occasions) + 1
        self._lives = np.array([min(part.life, end) for part in parts])
        self._firsts = np.array([min(part.remaining_life, end) for part in parts])
        self._prices = np.array(weights.parts, np.int64)
        self._fees = np.array(weights.occasions, np.int64)
        self._memory, self._report = memory, report
        self._kind: ModuleType = deadlines if weights.never_rise else staircases
        # With many parts few labels beat another, and looking for one soon stops paying.
        self._reach = 2 ** max(8, 24 - len(parts))
        self.occasions: list[int] = []
        self.weight = int(self._prices.sum() + self._fees.sum()) + 1
        self.bound = self.label_count = 0
        self._price_type = np.int32 if self.weight < 2**28 else np.int64
        self._by_step = np.pad(self._prices, ((0, 0), (1, 1))).T.astype(self._price_type, order="C")
        self._soft = np.tile(self._fees / len(parts), (len(parts), 1))
        self._take_shares()

    def run(self, budget: Budget) -> None:
        """Search to the end. The duals take no more than a part of the time that is left."""
        for width in duals.widths():
            self._cool(width, budget.share(1 / 3))
            self._sweep(width)
            if self.bound >= self.weight:
                return

    def _cool(self, width: int, budget: Budget) -> None:
        count, prices, fees = len(self._lives), self._prices.astype(float), self._fees.astype(float)
        paths = prices, np.zeros((count, self._end)), self._lives, self._firsts
        gate = fees[None, :], np.array([0, count]), np.arange(count)
        heat = None
        for heat in duals.temperatures(width, float(fees.mean()), budget):
            self._report()
            duals.balance(*paths, *gate, self._soft, heat)
        if heat:
            self._take_shares()

    def _take_shares(self) -> None:
        self.shares = duals.exact_shares(self._soft * SHARE_SCALE, self._fees * SHARE_SCALE)
        self._to_go = duals.costs_to_go(self._prices * SHARE_SCALE + self.shares, self._lives)
        ahead = duals.cheapest_next(self._to_go, self._lives, 0)
        self._raise_bound(int(ahead[np.arange(len(ahead)), self._firsts].sum()))

    def _raise_bound(self, scaled: int) -> None:
        self.bound = max(self.bound, min(self.weight, -(-scaled // SHARE_SCALE)))

    def _sweep(self, width: int) -> None:
        root = self._kind.root(self._lives, self._firsts, self._price_type)
        layers = deque([_Layer(0, root, np.zeros(1, np.int64), 0, 0)])
        # For each step with labels: the number of its first label, and each label's parent.
        trail: list[tuple[int, int, Array]] = []
        count, lowest_dropped = 1, self.weight * SHARE_SCALE
        shortest, first_deadline = int(self._lives.min()), int(self._firsts.min())
        for step in range(1, self._end + 1):
            while layers and step > (
                layers[0].step + shortest if layers[0].step else first_deadline
            ):
                layers.popleft()
            if count >= 2**32:
                raise LimitReached("memory limit")
            if not layers:
                break
            self._raise_bound(min(lowest_dropped, *(layer.lowest for layer in layers)))
            self._report()
            held = 4 * count + sum(layer.states.nbytes + layer.costs.nbytes for layer in layers)
            states, (costs, bounds, parents) = self._children(layers, step, self._memory - held)
            if not len(costs):
                continue
            if step == self._end:
                self._finish(trail, int(parents[costs.argmin()]), int(costs.min()))
                break
            kept = self._sifted(states, costs, bounds, step, width + 1)
            if len(kept) > width:
                kept, lowest_dropped = kept[:-1], min(lowest_dropped, int(bounds[kept[-1]]))
            layers.append(_Layer(step, states[kept], costs[kept], count, int(bounds[kept[0]])))
            trail.append((step, count, parents[kept].astype(np.uint32)))
            count += len(kept)
            del states, costs, bounds, parents
            self.label_count += len(kept)
        self._raise_bound(lowest_dropped)

    def _children(self, layers: deque[_Layer], step: int, memory: int) -> tuple[Array, Array]:
        room, sample = sum(len(layer.costs) for layer in layers), layers[0].states
        # Only the rows that get written take memory: here, as rivals, and in their layer.
        child_bytes = sample[0].nbytes * 3 // 2 + 60
        states, numbers = np.empty((room, sample.shape[1]), sample.dtype), []
        ahead = duals.cheapest_next(self._to_go, self._lives, step)
        is_end = step == self._end
        fee = 0 if is_end else int(self._fees[step - 1])
        ceiling, count = (self.weight - 1 - fee) * SHARE_SCALE, 0
        for layer in layers:
            if (count + len(layer.costs)) * child_bytes > memory:
                raise LimitReached("memory limit")
            new = np.empty((3, len(layer.costs)), np.int64)
            made = self._kind.children(
                layer.states, layer.costs, step - layer.step, is_end, self._lives,
                self._by_step[layer.step], self._by_step[step], ahead, SHARE_SCALE, ceiling,
                states[count:], new,
            )  # fmt: skip
            new[2, :made] += layer.first
            numbers.append(new[:, :made])
            count += made
        return states[:count], np.hstack(numbers) + np.array([[fee], [fee * SHARE_SCALE], [0]])

    def _sifted(self, states: Array, costs: Array, bounds: Array, step: int, most: int) -> Array:
        """Up to `most` labels that no other is seen to beat, the lowest bounds first."""
        order = np.argsort(bounds)
        kept, count = np.empty(min(most, len(order)), np.int64), 0
        rivals = self._kind.rival_store(states, len(kept))
        never = np.iinfo(self._price_type).max // 2
        rival_costs = np.full(len(kept) + deadlines.BLOCK, never, self._price_type)
        for start in range(0, len(order), _CHUNK):
            count = self._kind.sift(
                states, costs, order[start : start + _CHUNK], self._lives, self._by_step[step],
                rivals, rival_costs, kept, count, self._reach,
            )  # fmt: skip
            if count == len(kept):
                break
            self._report()
        return kept[:count]

    def _finish(self, trail: list[tuple[int, int, Array]], label: int, weight: int) -> None:
        occasions = []
        for step, first, parents in reversed(trail):
            if label >= first:
                occasions.append(step)
                label = int(parents[label - first])
        self.occasions, self.weight = occasions[::-1], weight
