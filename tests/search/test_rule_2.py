"""Rule 2 of proofs/search.md, as it is printed, on every small label of one part.

The parts of a label are independent once the later occasions are chosen. So the rule keeps the
label's value if it keeps each part's least cost, for every choice of those occasions.
"""

from itertools import permutations, product
from math import inf

import pytest

from tests.brute_force import subsets

HORIZON = 4


def options_at(site, earlier, costs, life, remaining_life):
    """The right ends of the steps of the menu, as pairs of a deadline and a cost."""
    reached = [(remaining_life, 0)]
    for step in earlier:
        arrival = min((cost for deadline, cost in reached if deadline >= step), default=inf)
        reached.append((min(step + life, HORIZON + 1), arrival + costs[step - 1]))
    reached = {(deadline, cost) for deadline, cost in reached if deadline >= site and cost < inf}
    return [
        a for a in reached if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in reached)
    ]


def least_cost(options, occasions, costs, life):
    least = inf
    for (deadline, cost), replacements in product(options, subsets(occasions)):
        deadlines = [deadline, *(step + life for step in replacements)]
        needs = [*replacements, HORIZON + 1]
        if all(due >= step for due, step in zip(deadlines, needs, strict=True)):
            least = min(least, cost + sum(costs[step - 1] for step in replacements))
    return least


def rule_2(options, replacement_cost):
    """Drop an option if another that is still there costs at least a replacement less."""
    kept = list(options)
    for option in options:
        if any(other != option and other[1] + replacement_cost <= option[1] for other in kept):
            kept.remove(option)
    return kept


def against_the_cheapest(options, replacement_cost):
    cheapest = min(cost for _, cost in options)
    return [option for option in options if option[1] < cheapest + replacement_cost]


def losses_and_drops(rule):
    losses = 0
    drops = 0
    lives = [(life, left) for life in (1, 2, 3, 4) for left in range(1, life + 1)]
    steps = range(1, HORIZON + 1)
    for costs, (life, left), site in product(product((0, 1, 2), repeat=HORIZON), lives, steps):
        for earlier in subsets(range(1, site)):
            options = options_at(site, earlier, costs, life, left)
            for order in permutations(options) if options else ():
                kept = rule(order, costs[site - 1])
                if len(kept) == len(options):
                    continue
                drops += 1
                for later in subsets(range(site + 1, HORIZON + 1)):
                    before = least_cost(options, [site, *later], costs, life)
                    if least_cost(kept, [site, *later], costs, life) != before:
                        losses += 1
    return losses, drops


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "is_sound"), [(rule_2, True), (against_the_cheapest, False)])
def test_the_rule_keeps_the_value_only_if_it_compares_with_another_option(rule, is_sound):
    losses, drops = losses_and_drops(rule)
    assert drops > 100
    assert (losses == 0) == is_sound
