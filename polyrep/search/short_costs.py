"""Costs that fit the compiled search's 64 bits, in the place of scaled costs of any length.

Three means are tried in turn (proofs/search.md, "Long numbers").

1. A cost above that of a known plan is capped. No plan that matters pays it.
2. Costs that are multiples of one large *unit*, but for small remainders, get a smaller unit in
   its place. The costs `3 * 10**25 + 2` and `10**25 + 1` may become 3002 and 1001. All plans keep
   their order. This is the idea of Frank and Tardos (1987), with continued fractions in the place
   of their lattice reduction.
3. Other costs are divided by a power of 2 and rounded down. Their optimum is then only a bound,
   which misses the true one by a sliver.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from polyrep.oracle.cost_split import SCALE
from polyrep.problem.costs import ScaledCosts


def largest_total(part_count: int) -> int:
    """The sum of all costs up to which the compiled search needs no more than 64 bits."""
    return 2**63 // (part_count + 2) // (4 * SCALE) - 1


@dataclass(frozen=True)
class ShortCosts:
    """Costs to search with, and how their bounds translate to the true costs.

    Attributes
    ----------
    costs
        The costs to search with.
    dropped_bits
        The number of bits that were rounded off.
    true_unit, short_unit
        The large number, and the smaller one that stands for it.
    short_excess, true_shortfall
        The most that the remainders can add to a short cost, and take from a true one.
    """

    costs: ScaledCosts
    dropped_bits: int = 0
    true_unit: int = 1
    short_unit: int = 1
    short_excess: int = 0
    true_shortfall: int = 0

    @property
    def keeps_order(self) -> bool:
        """Whether the cheapest plans are the same at these costs as at the true ones."""
        return self.dropped_bits == 0

    def true_bound(self, bound: int) -> int:
        """A bound on the true cost of the plans whose short cost is at least `bound`."""
        units = -((self.short_excess - bound) // self.short_unit)  # rounded up
        return units * self.true_unit - self.true_shortfall


def are_too_long(costs: ScaledCosts) -> bool:
    return costs.sum_of_all >= largest_total(len(costs.parts)) - 1


def shortened(costs: ScaledCosts, plan_cost: int) -> ShortCosts:
    """Costs that fit 64 bits, given the cost of some plan. Those that fit already are kept.

    Examples
    --------
    >>> costs = ScaledCosts([[3 * 10**25 + 2, 10**25 + 1]], [10**25, 2 * 10**25])
    >>> shortened(costs, 10**26).costs.rows
    [[14, 5], [4, 8]]
    """
    if not are_too_long(costs):
        return ShortCosts(costs)
    costs = costs.converted(lambda cost: min(cost, plan_cost + 1))
    if not are_too_long(costs):
        return ShortCosts(costs)

    limit = largest_total(len(costs.parts)) - 1
    counts = Counter(cost for row in costs.rows for cost in row)
    for by_age in costs.intervals:
        for cost in by_age:
            counts[cost] += len(costs.occasions) + 1  # a part may pay it for each of its intervals
    compressed = _compressed(counts, limit)
    if compressed:
        short = costs.converted(compressed.short_of.__getitem__)
        if not are_too_long(short):
            return ShortCosts(
                short,
                true_unit=compressed.true_unit,
                short_unit=compressed.short_unit,
                short_excess=compressed.short_excess,
                true_shortfall=compressed.true_shortfall,
            )
    bits = (costs.sum_of_all // limit).bit_length()
    return ShortCosts(costs.converted(lambda cost: cost >> bits), bits, true_unit=1 << bits)


@dataclass(frozen=True)
class _Compression:
    """The short number for each long one. The other fields are those of `ShortCosts`."""

    short_of: dict[int, int]
    true_unit: int
    short_unit: int
    short_excess: int
    true_shortfall: int


def _compressed(counts: Mapping[int, int], limit: int) -> _Compression | None:
    """Shorter numbers such that any two selections of them compare as those of the given ones.

    `counts` tells how often each number occurs. None if no common unit is found that leaves
    the largest number at most `limit` units.
    """
    for unit in _candidate_units(counts, limit):
        multiple_of = {value: (2 * value + unit) // (2 * unit) for value in counts}
        remainder_of = {value: value - multiple_of[value] * unit for value in counts}
        remainders: Counter[int] = Counter()
        for value, count in counts.items():
            remainders[remainder_of[value]] += count
        # If all remainders together are less than one unit, they only decide between selections
        # with the same number of units. Any unit that is larger than them then does as well.
        if _total_size(remainders) >= unit:
            continue

        # Long remainders may have a common unit of their own. Each such level at least doubles
        # the short numbers, so halving the limit ends the recursion where it has become futile.
        short_remainder_of = {remainder: remainder for remainder in remainders}
        if _total_size(remainders) ** 2 > limit:
            inner = _compressed(remainders, limit // 2)
            if inner:
                short_remainder_of = inner.short_of
        short_unit = 1
        short_excess = 0
        true_shortfall = 0
        for remainder, count in remainders.items():
            short_unit += count * abs(short_remainder_of[remainder])
            short_excess += count * max(short_remainder_of[remainder], 0)
            true_shortfall += count * max(-remainder, 0)
        short_of = {
            value: multiple_of[value] * short_unit + short_remainder_of[remainder_of[value]]
            for value in counts
        }
        return _Compression(short_of, unit, short_unit, short_excess, true_shortfall)
    return None


def _total_size(counts: Mapping[int, int]) -> int:
    return sum(count * abs(value) for value, count in counts.items())


def _candidate_units(counts: Mapping[int, int], limit: int) -> Iterator[int]:
    """Numbers of which all values may be near multiples, from the coarsest to the finest.

    If there is one, each value's ratio to the largest is close to a fraction with a small
    denominator. Continued fractions find it, and the common denominator counts the units.
    """
    largest = max(abs(value) for value in counts)
    most_units = 1
    while most_units <= min(limit, largest):
        units = 1
        for value in counts:
            units = lcm(units, Fraction(value, largest).limit_denominator(most_units).denominator)
            if units > most_units:
                break
        else:
            yield largest // units
        most_units *= 4
