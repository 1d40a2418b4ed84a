"""Passes of the compiled search that find the latest of the cheapest plans (proofs/ties.md).

They run once the optimum is known, with that as their ceiling. An ordinary pass may drop a label
for another of equal cost, and so lose the latest plan. These do not. They have no beam either, but
give up past some effort.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.search import deadlines
from polyrep.search.bounds import LagrangianBound
from polyrep.search.labels import DOMINATED, EARLIER_SLOT_MAY_TIE, NONE_MAY_TIE, PARENT, SITE
from polyrep.search.network import Network
from polyrep.search.passes import Pass
from polyrep.search.settings import SearchSettings
from polyrep.search.store import Store


def tied_pass(
    bound: LagrangianBound,
    occasions: Sequence[int],
    ceiling: int,
    max_effort: float,
    memory: int,
    report: Callable[[], None],
    settings: SearchSettings,
) -> "TiedPass":
    """The pass that suits the network. `occasions` are those of a plan at the ceiling."""
    store = Store(_keeping_ties(bound.network), memory, settings)
    if store.kind is deadlines:
        return RankedPass(store, bound, ceiling, max_effort, report, occasions)
    return TiedPass(store, bound, ceiling, max_effort, report)


def _keeping_ties(network: Network) -> Network:
    """Weaken Rules 2 and 5, which may lose the latest plan if a part's cost rises or is 0."""
    costs = network.replacement_costs[1:-1]
    is_irregular = (np.diff(costs, axis=0) > 0).any(axis=0) | (costs == 0).any(axis=0)
    setups = network.setups
    if is_irregular.any():
        setups = setups._replace(is_deferrable=np.zeros_like(setups.is_deferrable))
    return network._replace(option_margins=np.where(is_irregular, 1, 0), setups=setups)


class TiedPass(Pass):
    """A label is dropped only for one that is strictly better, so all tied plans reach the end."""

    _tie_rule = NONE_MAY_TIE

    def __init__(
        self,
        store: Store,
        bound: LagrangianBound,
        ceiling: int,
        max_effort: float,
        report: Callable[[], None],
    ) -> None:
        # A stage that fills this width is too much effort by itself.
        width = int(max_effort // store.label_effort) + 1
        super().__init__(store, bound, width, ceiling, report)
        self._max_effort = max_effort

    def finalists(self) -> list[int] | None:
        """The slots of labels of which one has the latest plan; None if that is too much effort."""
        try:
            slots: list[int] = self.run().tolist()
        except LimitReached as limit:
            if limit.reason != "size limit":
                raise
            return None
        return slots

    def usable_steps(self, slot: int) -> list[list[int]]:
        """For each part, the steps at which this label lets it be replaced."""
        return self._store.usable_steps(slot)

    def _best_candidates(self) -> Array:
        candidates = super()._best_candidates()
        has_dropped_some = self.complete_below <= self._ceiling
        effort = self.effort + len(candidates) * self._store.label_effort
        if has_dropped_some or effort > self._max_effort:
            raise LimitReached("size limit")
        return candidates


class RankedPass(TiedPass):
    """For vectors of deadlines, where a tie between two labels can be broken at once.

    Of two children of one label, the one at the earlier site has replaced fewer parts at the
    parent's site. So it leads to later plans, however the two go on, and is *preferred*.

    Each live label has a *key*, which is greater for the preferred label. Each generation of
    children appends a digit to all keys: 0 for the old labels, and for a child one that is greater
    for an earlier site. Keys are filled from their highest bits, so appending a 0 changes nothing.

    A label may drop one of equal cost only if its key is greater. No label is made whose key is
    below that of the known plan with the given `occasions`.
    """

    # The children are made in the order of falling keys, so an earlier slot is a greater key.
    _tie_rule = EARLIER_SLOT_MAY_TIE

    def __init__(
        self,
        store: Store,
        bound: LagrangianBound,
        ceiling: int,
        max_effort: float,
        report: Callable[[], None],
        occasions: Sequence[int],
    ) -> None:
        super().__init__(store, bound, ceiling, max_effort, report)
        network = store.network
        sites = np.searchsorted(network.steps, occasions)
        # The known plan's sites that the pass has yet to reach. One that leaves the network
        # keeps the key 0, which rules out nothing.
        self._known_sites: list[int] = []
        if np.array_equal(network.steps[sites], occasions):
            self._known_sites = [*sites.tolist(), network.end]
        self._known_key = 0
        # The keys of the store's last labels, in the order of their slots.
        self._keys = np.zeros(1, np.int64)
        self._candidate_keys = np.zeros(0, np.int64)
        self._free_bits = store.settings.rank_key_bits

    def finalists(self) -> list[int] | None:
        """The slot of the label with the latest plan; None if that is too much effort."""
        slots = super().finalists()
        if not slots:
            return slots
        return [max(slots, key=lambda slot: self._keys[slot - self._store.count])]

    def _best_candidates(self) -> Array:
        """The candidates that are no earlier than the known plan, by falling keys."""
        candidates = super()._best_candidates()
        store = self._store
        live_count = store.count - store.first_live
        self._keys = self._keys[-live_count:]
        past_stage = self._stage_end + 1
        self._take_bits((past_stage - self._stage_start).bit_length())

        del self._known_sites[: bisect_left(self._known_sites, self._stage_start)]
        if self._known_sites and self._known_sites[0] < past_stage:
            self._known_key += (past_stage - self._known_sites.pop(0)) << self._free_bits

        keys = self._keys[candidates[:, PARENT] - store.first_live]
        keys += (past_stage - candidates[:, SITE]) << self._free_bits
        wanted_count = np.count_nonzero(keys >= self._known_key)
        order = keys.argsort()[::-1][:wanted_count]
        self._candidate_keys = keys[order]
        ranked: Array = candidates[order]
        return ranked

    def _take_bits(self, digit_bits: int) -> None:
        """Make room for the next digit. If the keys are full, their ranks replace them."""
        if digit_bits > self._free_bits:
            distinct, ranks = np.unique(np.append(self._keys, self._known_key), return_inverse=True)
            self._free_bits = self._store.settings.rank_key_bits - len(distinct).bit_length()
            new_keys = ranks.astype(np.int64) << self._free_bits
            self._keys = new_keys[:-1]
            self._known_key = int(new_keys[-1])
        self._free_bits -= digit_bits

    def _before_keeping(self, order: Array, first_slot: int) -> None:
        kept = order[self._store.labels.next_child[first_slot + order] != DOMINATED]
        self._keys = np.concatenate([self._keys, self._candidate_keys[kept]])
