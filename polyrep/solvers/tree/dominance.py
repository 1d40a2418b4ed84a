"""What the tree may assume of an optimal plan, where costs do not rise with time.

Two changes to a plan never raise its cost. Each moves replacements later or drops them, so they
come to an end, and some optimal plan allows neither.

1. On given occasions, a part whose cost never rises is best replaced only when it cannot last to
   the next occasion (Proposition 3 of Almgren et al.). That occasion is at most one shortest life
   away. So each replacement comes less than one shortest life before the part is due, and none
   comes once the part lasts to the end.
2. If no cost rises at all, an occasion at which no replaced part is due can wait for one step.

Side constraints may forbid either change, and dismounting may make the first one dear. With those,
nothing is assumed.
"""

from itertools import pairwise

import numpy as np

from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance, has_side_constraints
from polyrep.problem.reductions import candidate_steps
from polyrep.problem.variants import variants_in
from polyrep.solvers.tree.limits import (
    UPPER,
    VARIABLE,
    Limits,
    Rules,
    model_rules,
    root_limits,
)


def rules_and_limits(instance: Instance, costs: ScaledCosts) -> tuple[Rules, Limits]:
    """Rules and limits that some optimal plan keeps, if there is any plan."""
    rules = model_rules(instance)
    limits = root_limits(instance, candidate_steps(instance))
    if has_side_constraints(instance) or instance.has_dismounting:
        return rules, limits

    horizon = instance.horizon
    steps = np.arange(horizon + 1)
    shortest_life = min(*instance.lives, horizon + 1)
    for number, part in enumerate(instance.components):
        never_rises = all(now >= later for now, later in pairwise(costs.parts[number]))
        if not never_rises or part.final_life > 1:
            continue
        least_interval = min(part.life - shortest_life + 1, horizon)
        rules.before_single[number] = np.maximum(steps - least_interval, 0)
        rules.before_single[number, horizon] = max(horizon - part.life, 0)
        too_early = part.remaining_life - shortest_life
        if part.remaining_life > horizon:
            too_early = horizon
        limits[UPPER, VARIABLE, number, : max(too_early, 0) + 1] = 0

    if costs.never_rise and not variants_in(instance):
        lives = zip(instance.remaining_lives, instance.lives, strict=True)
        due_after = [[min(life, horizon + 1) for life in both] for both in lives]
        rules = rules._replace(due_after=np.array(due_after))
    return rules, limits
