"""The double description method with its adjacency test compiled, for cones with many rays.

The rays stay in Python's integers. Only their sets of tight rows go to the kernel, as bit sets.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from polyrep.geometry.double_description import DualCone
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

_PAIRS_BETWEEN_CHECKS = 50_000_000


class CompiledDualCone(DualCone):
    """A `DualCone` that finds the same edges in compiled code."""

    def _edges(self, slacks: Sequence[int]) -> Iterator[tuple[int, int]]:
        width = 8 * (self._rows // 64 + 1)
        packed = b"".join(zeros.to_bytes(width, "little") for zeros in self.zeros)
        words = np.frombuffer(packed, np.uint64).reshape(-1, width // 8).T.copy()
        is_kept = np.array([slack > 0 for slack in slacks])
        cut = np.flatnonzero([slack < 0 for slack in slacks])
        batch = 1 + _PAIRS_BETWEEN_CHECKS // (1 + len(slacks))
        for start in range(0, len(cut), batch):
            self._budget.check()
            yield from _adjacent(words, cut[start : start + batch], is_kept, self._dimension - 2)


@compiled
def _ones(word: np.uint64) -> np.uint64:
    """The compiler recognises this as its instruction that counts bits."""
    word -= word >> np.uint64(1) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + (word >> np.uint64(2) & pairs)
    word = word + (word >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return word * np.uint64(0x0101010101010101) >> np.uint64(56)


@compiled
def _adjacent(words: Array, cut: Array, is_kept: Array, least: int) -> list[tuple[int, int]]:
    """Two rays are adjacent if no third is tight at all the rows that they share."""
    edges = []
    shared = np.empty(words.shape[1], np.int16)
    near = np.empty(words.shape[1], np.int64)
    for low in cut:
        shared[:] = 0
        for word in words:
            own = word[low]
            for ray in range(len(word)):
                shared[ray] += np.int16(_ones(own & word[ray]))
        count = 0
        for ray in range(len(shared)):
            if shared[ray] >= least and ray != low:
                near[count] = ray
                count += 1
        for high in near[:count]:
            if is_kept[high] and not _has_third(words, low, high, near[:count]):
                edges.append((low, high))
    return edges


@compiled
def _has_third(words: Array, low: int, high: int, near: Array) -> bool:
    for third in near:
        missing = np.uint64(third == high)
        for w in range(len(words)):
            missing |= words[w, low] & words[w, high] & ~words[w, third]
        if not missing:
            return True
    return False
