"""Adjacency tests for `insertion`, on bit sets.

Column r of `zeros` is the set of constraints at which ray r is tight: first the coordinates,
then the points. A `move` shifts weight from `x[i,t]` to `z[t]`. Row m of `apart` holds the
points with that z but not that x, and `z_bit[m]` is the z's constraint.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

_BLOCK = 128


@intrinsic  # type: ignore[untyped-decorator]
def _bit_count(_context: Any, _word: Any = None) -> Any:
    return types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(words[0])


@compiled
def _can_move_back(face: Array, apart: Array, z_bit: Array, moves: Array) -> bool:
    """Whether weight can go from some z to its x, throughout a face with this zero set."""
    for move in moves:
        if not face[z_bit[move] >> 6] >> (z_bit[move] & 63) & 1:
            blocking = 0
            for word in range(len(face)):
                blocking |= face[word] & apart[move, word]
            if not blocking:
                return True
    return False


@compiled
def irreducible(zeros: Array, apart: Array, z_bit: Array, moves: Array) -> Array:
    """The rays that are no other ray plus one of these moves."""
    keep = np.empty(zeros.shape[1], np.bool_)
    face = np.empty(len(zeros), np.int64)
    for ray in range(len(keep)):
        for word in range(len(face)):
            face[word] = zeros[word, ray]
        keep[ray] = not _can_move_back(face, apart, z_bit, moves)
    return keep


@compiled
def movable(
    rays: Array, zeros: Array, apart: Array, z_bit: Array, moves: Array, move: int, least: int
) -> Array:
    """Those of `rays` that span a two-dimensional face with the move."""
    words, count = zeros.shape
    found, face = np.zeros(len(rays), np.bool_), np.empty(words, np.int64)
    for k, ray in enumerate(rays):
        size = 0
        for word in range(words):
            face[word] = zeros[word, ray] & ~apart[move, word]
            if word == z_bit[move] >> 6:
                face[word] &= ~(1 << (z_bit[move] & 63))
            size += _bit_count(face[word])
        if size < least or _can_move_back(face, apart, z_bit, moves):
            continue
        found[k] = True
        for start in range(0, count, _BLOCK):
            # The first word rules out nearly every ray, many to an instruction.
            firsts, hits = zeros[0, start : start + _BLOCK], 0
            for other in range(len(firsts)):
                hits += face[0] & ~firsts[other] == 0
            for other in range(start, start + len(firsts) if hits else 0):
                word = 0
                while word < words and not face[word] & ~zeros[word, other]:
                    word += 1
                if word == words and other != ray:
                    found[k] = False
            if not found[k]:
                break
    return rays[found]


@compiled
def edges(
    rays: Array, zeros: Array, apart: Array, z_bit: Array, moves: Array, slack: Array, least: int
) -> Array:
    """Pairs of one of `rays` and an adjacent ray of positive slack.

    Two rays are adjacent if no third is tight wherever both are. A few such witnesses refute
    most of a ray's pairs, so they are tried first, the most useful at the front.
    """
    words, count = zeros.shape
    pairs = [0][:0]
    common, candidates = np.empty(count, np.int64), np.empty(count, np.int64)
    # Each common set folded into three words. A subset's folds are subsets too.
    folds, witnesses = np.empty((3, count), np.int64), np.empty((count, 4), np.int64)
    face = np.empty(words, np.int64)
    for ray in rays:
        common[:] = 0
        folds[:] = 0
        for word in range(words):
            own, row, fold = zeros[word, ray], zeros[word], folds[1 + word % 2 if word else 0]
            for other in range(count if own else 0):
                common[other] += _bit_count(own & row[other])
                fold[other] |= own & row[other]
        common[ray], total, known = -1, 0, 0
        for other in range(count):
            candidates[total] = other
            total += (common[other] >= least) & (slack[other] > 0)
        for other in candidates[:total]:
            a, b, c = folds[0, other], folds[1, other], folds[2, other]
            for word in range(words):
                face[word] = zeros[word, ray] & zeros[word, other]
            for k in range(known):
                if not (a & witnesses[k, 0]) | (b & witnesses[k, 1]) | (c & witnesses[k, 2]):
                    outside = witnesses[k, 3] == other
                    for word in range(1, words):
                        outside |= face[word] & ~zeros[word, witnesses[k, 3]] != 0
                    if not outside:
                        for field in range(4):
                            ahead = witnesses[k // 2, field]
                            witnesses[k // 2, field], witnesses[k, field] = (
                                witnesses[k, field],
                                ahead,
                            )
                        break
            else:
                if _can_move_back(face, apart, z_bit, moves):
                    continue
                witness = _largest_superset(face, other, zeros, folds, common)
                for field in range(3):
                    witnesses[known, field] = ~folds[field, witness]
                witnesses[known, 3] = witness
                known += 1
                if witness == other:
                    pairs.append(ray)
                    pairs.append(other)
    return np.array(pairs, np.int64)


@compiled
def _largest_superset(face: Array, own: int, zeros: Array, folds: Array, common: Array) -> int:
    """The ray with the largest common set that holds `face`. It is `own` if there is no other."""
    a, b, c, best = folds[0, own], folds[1, own], folds[2, own], own
    for start in range(0, len(common), _BLOCK):
        block = slice(start, start + _BLOCK)
        first, second, third, sizes = (
            folds[0, block],
            folds[1, block],
            folds[2, block],
            common[block],
        )
        size, hits = common[best], 0
        for k in range(len(sizes)):
            hits += ((a & ~first[k]) | (b & ~second[k]) | (c & ~third[k]) == 0) & (sizes[k] > size)
        for k in range(len(sizes) if hits else 0):
            if sizes[k] > common[best] and not (a & ~first[k]) | (b & ~second[k]) | (c & ~third[k]):
                outside = 0
                for word in range(1, len(face)):
                    outside |= face[word] & ~zeros[word, start + k]
                best = best if outside else start + k
    return best
