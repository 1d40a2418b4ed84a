"""The tuning constants of branch-and-cut. They change its speed, and never the optimum."""

from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Integral

from polyrep.cuts.settings import PoolSettings
from polyrep.runtime.errors import InputError

_POOL = PoolSettings(inertia=0)


@dataclass(frozen=True)
class TreeSettings:
    """How branch-and-cut divides its effort between cuts, heuristics and branching.

    The values for the rounds and the first-order method were tried on a dozen random instances of
    8 to 20 parts. Nearby values did about as well.

    Attributes
    ----------
    node_limit
        The tree stops after this many nodes.
    root_rounds, node_rounds
        The most rounds of cuts at the root, and at any other node. More rounds give a better
        bound, but every later LP is slower for their rows.
    cut_depth
        The built-in separators run down to this depth, below which they cost more than they save.
        A user's separators run at every node, unless all are treated alike.
    treats_separators_alike
        Whether every separator runs down to `cut_depth`, and no further.
    least_gain
        The rounds end when one closes less than this share of the node's gap.
    idle_at_root, idle_in_tree
        A cut leaves the LP after this many solves in which its multiplier was 0. In the tree that
        is long, since a cut that is idle in one subtree may bind in the next.
    rounding_offsets
        Each gives one rounding of the LP's z to a plan. All are tried at the nodes less than
        `thorough_depth` deep, and elsewhere the first `deep_roundings`.
    improved_within
        Local search follows the best rounding at those nodes, and elsewhere if it costs less than
        the incumbent plus this many times the tree's gap.
    first_beam
        With dismounting, the width of the beam search that finds the first plan.
    min_annealed_variables
        `Annealing` runs only with so many undecided variables at the root. A smaller tree is done
        before that code has loaded.
    first_annealing, nodes_per_annealing
        Its first run comes after so many nodes, or under side constraints at once. Then there is
        one after each so many.
    max_simplex_variables
        With at most so many undecided variables at the root, the simplex method solves every LP.
    rebuilding_share
        A node gets a smaller LP for the simplex method once less than this share of its LP's
        variables is undecided. A new LP is quicker to solve again, but has no basis yet.
    iterations, root_restarts, node_restarts
        The first-order method restarts after so many iterations, at most so often in one solve at
        the root, and at any other node.
    accuracy
        It stops sooner if its point's cost and its bound differ by less than this share of the gap.
    first_balance, balance_adaptation
        As `first_balance` and `adaptation` in `FirstOrderSettings`.
    tolerance, first_order_tolerance
        A count this close to an integer is taken as one, at a vertex and at a point of the
        first-order method. They steer only the choice of a branch.
    prefers_occasions
        Whether a count of the occasions goes before those of the parts, other than their totals.
    pool
        The settings of the cut pool. The first-order method's points need no average.
    prior_trials
        How many branchings the mean pseudocost counts as, for each variable.
    pair_passes
        The separator `pairs` improves its multipliers by each of these numbers of passes in turn,
        and stops early if that closes the gap.
    improves_pair_plans
        Whether local search follows each plan that the pair relaxation suggests.
    """

    node_limit: int | None = None
    root_rounds: int = 8
    node_rounds: int = 1
    cut_depth: int = 1
    treats_separators_alike: bool = False
    least_gain: Fraction = Fraction(1, 50)
    idle_at_root: int = 1
    idle_in_tree: int = 200
    rounding_offsets: tuple[float, ...] = (0.5, 0.25, 0.75, 0.1, 0.9, 0.37, 0.63)
    thorough_depth: int = 3
    deep_roundings: int = 2
    improved_within: Fraction = Fraction(1)
    first_beam: int = 16
    min_annealed_variables: int = 300
    first_annealing: int = 300
    nodes_per_annealing: int = 300
    max_simplex_variables: int = 150
    rebuilding_share: float = 0.5
    iterations: int = 150
    root_restarts: int = 4
    node_restarts: int = 2
    accuracy: Fraction = Fraction(3, 20)
    first_balance: float = 1.0
    balance_adaptation: float = 0.2
    tolerance: float = 1e-5
    first_order_tolerance: float = 0.02
    prefers_occasions: bool = True
    pool: PoolSettings = _POOL
    prior_trials: float = 0.1
    pair_passes: tuple[int, ...] = (20, 60)
    improves_pair_plans: bool = True


TREE_SETTINGS = TreeSettings()


def settings_with_rules(
    node_limit: int | None, cut_depth: int | None, cut_rounds: int | None
) -> TreeSettings:
    """The default settings, with those of a user's rules that are given. `solve` explains them."""
    settings = TREE_SETTINGS
    if node_limit is not None:
        settings = replace(settings, node_limit=_whole_number("the node limit", node_limit, 1))
    if cut_depth is not None:
        depth = _whole_number("the cut depth", cut_depth, 0)
        settings = replace(settings, cut_depth=depth, treats_separators_alike=True)
    if cut_rounds is not None:
        rounds = _whole_number("the number of cut rounds", cut_rounds, 0)
        settings = replace(
            settings,
            root_rounds=rounds,
            node_rounds=rounds,
            least_gain=Fraction(0),
            treats_separators_alike=True,
        )
    return settings


def _whole_number(name: str, value: int, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)
