"""The annealing's tuning constants.

They were chosen on nine instances with 25 parts, 100 to 200 steps and limits of 2 to 15 parts in
an occasion. The temperatures and the weights matter most. Changing a share of the moves or a reach
changed the costs about as much as another seed did.
Temperatures and weights are in units of a typical cost (`Tables.costs`).
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class MoveSettings(NamedTuple):
    """How the moves are drawn. It is a named tuple, so that compiled code can read it.

    Attributes
    ----------
    closing, shifting, opening, mending
        The shares of the moves that remove an occasion, shift one, add one, and mend a broken row.
        The other moves replan a few parts and do nothing else.
    longest_shift
        The most steps by which an occasion is shifted. Short shifts are more likely.
    most_parts
        The most parts that a move picks at random.
    least_reach, most_reach
        The range of a stretch's steps to either side of its centre. A short stretch is quick, and
        a long one lets a part drop a replacement by spreading out all the others.
    adding
        The share of the moves whose paths may add occasions where they do not have to.
    sorting
        The share of the moves that put back the shortest lives first, and not in random order.
    noise
        The most that is added to a price at random, as a share of the temperature.
    repairs
        The most parts that a move replans afterwards because they stand in a broken row.
    weighing_period, weight_growth
        After so many moves, the weight of each broken row grows by this factor.
    """

    closing: float = 0.07
    shifting: float = 0.25
    opening: float = 0.07
    mending: float = 0.05
    longest_shift: int = 8
    most_parts: int = 4
    least_reach: int = 5
    most_reach: int = 80
    adding: float = 0.25
    sorting: float = 0.5
    noise: float = 0.3
    repairs: int = 5
    weighing_period: int = 100
    weight_growth: float = 1.05


@dataclass(frozen=True)
class AnnealingSettings:
    """How the runs follow each other. A *run* cools one plan from hot to cold, in phases.

    Attributes
    ----------
    run_effort
        The effort of a run for each column. A unit is a step or a coefficient that is looked at.
    first_run_share
        The first run has only this share of that, so that there is a plan soon.
    slice_effort
        The effort between two looks at the time limit and Ctrl-C.
    phases
        The number of temperatures in a run.
    hot, cold
        The temperatures fall from the one towards the other.
    frozen
        The temperature of the last phase, at which even the cheapest parts' costs count.
    first_weight, last_weight
        The least weight of a row in the first and the last phase. Low weights let a run pass
        through plans that break rows, and high ones bring it back.
    kept_weight
        After a run without a plan, later runs start with this share of its last weights.
    pool_size
        The number of the best runs' plans that are kept to be spliced.
    fresh_share
        The share of the later runs that start afresh, and not from two spliced plans.
    seed
        Of all random choices.
    """

    run_effort: int = 2_000
    first_run_share: float = 0.3
    slice_effort: int = 300_000
    phases: int = 16
    hot: float = 0.15
    cold: float = 0.03
    frozen: float = 1e-5
    first_weight: float = 1.0
    last_weight: float = 10.0
    kept_weight: float = 0.1
    pool_size: int = 6
    fresh_share: float = 0.2
    seed: int = 0
    moves: MoveSettings = field(default_factory=MoveSettings)


ANNEALING_SETTINGS = AnnealingSettings()
