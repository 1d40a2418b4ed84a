"""The order in which the double description method inserts rows, chosen by trying several.

The order decides how many rays the cones on the way have, and no one order is good on all input.
The trial counts operations, not time, so the choice depends on the input alone.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul

from polyrep.geometry.cone import Cone
from polyrep.geometry.double_description import DualCone
from polyrep.geometry.span import Vector
from polyrep.runtime.limits import Budget

_WORK_PER_ORDER = 1_000_000
_MOST_ROWS_COMPARED = 200
_RAYS_SAMPLED = 24
_CUTOFF_DISCOUNT = 4  # or choosing rows would use up the trial
_FAVOURITES_SHARE = 8


class _Run:
    def __init__(self, cone: Cone, rows: Sequence[Vector], by_cutoff: bool, budget: Budget) -> None:
        self.rows, self.inserted, self.by_cutoff = list(rows), 0, by_cutoff
        self.dual = DualCone(cone.size, budget)
        for line in cone.lines:
            self.dual.insert_equation(line)

    def advance(self) -> None:
        rows, first = self.rows, self.inserted
        if self.by_cutoff and self.dual.rays and not self.dual.lines:
            sample = self.dual.rays[:: len(self.dual.rays) // _RAYS_SAMPLED + 1]
            cut = [sum(sum(map(mul, ray, row)) < 0 for ray in sample) for row in rows[first:]]
            rows.insert(first, rows.pop(first + cut.index(max(cut))))
            self.dual.work += len(cut) * len(sample) * len(rows[0]) // _CUTOFF_DISCOUNT
        self.dual.insert(rows[first])
        self.inserted += 1


class InsertionOrders:
    """The cone's rays as given, sorted, and so that each cuts off most, all inserted in turn.

    It stops after a short trial. `finish` lets it go on.
    """

    def __init__(self, cone: Cone, budget: Budget) -> None:
        self._cone, self._budget = cone, budget
        given = list(dict.fromkeys(cone.rays))
        lexicographic = sorted(given, key=_position)
        self._runs = [_Run(cone, given, False, budget)]
        if lexicographic != given:
            self._runs.append(_Run(cone, lexicographic, False, budget))
        if len(given) <= _MOST_ROWS_COMPARED:
            # The first rows span the space before any can cut, so start from either end.
            starts = lexicographic, lexicographic[::-1]
            self._runs += [_Run(cone, rows, True, budget) for rows in starts]
        budget.check("choosing the order of insertion")
        while not self._is_over():
            if (behind := min(self._runs, key=lambda r: r.dual.work)).dual.work > _WORK_PER_ORDER:
                break
            behind.advance()

    def ordered(self) -> Cone:
        """The cone in the order that has come furthest."""
        return replace(self._cone, rays=self._leader().rows)

    def is_hard(self) -> bool:
        """Whether no order has finished, and many rays are degenerate."""
        return not (self._is_over() or self._leader().dual.is_mostly_simple())

    def finish(self) -> Cone:
        """The dual cone. A trial can mislead, so every order keeps a share of the work."""
        favourite = self._leader([run for run in self._runs if run.by_cutoff])
        shares = {run: _FAVOURITES_SHARE if run is favourite else 1 for run in self._runs}
        while not self._is_over():
            min(self._runs, key=lambda run: run.dual.work // shares[run]).advance()
            done, count = favourite.inserted, len(favourite.dual.rays)
            self._budget.check(f"row {done:,} of {len(favourite.rows):,}, {count:,} rays")
        dual = self._leader().dual
        return Cone(self._cone.size, dual.rays, dual.lines)

    def _leader(self, among: Sequence[_Run] = ()) -> _Run:
        return max(among or self._runs, key=lambda run: (run.inserted, -len(run.dual.rays)))

    def _is_over(self) -> bool:
        return any(run.inserted == len(run.rows) for run in self._runs)


def _position(row: Vector) -> tuple[int | Fraction, ...]:
    return row if abs(row[0]) <= 1 else tuple(Fraction(entry, abs(row[0])) for entry in row)
