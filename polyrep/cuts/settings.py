"""The tuning constants of the cutting-plane code. They are not part of the public interface.

They decide which cuts are found and how long that takes. No cut's validity depends on them.
"""

from dataclasses import dataclass
from fractions import Fraction

from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT


@dataclass(frozen=True)
class SeparatorSettings:
    """The effort of the built-in separators in one call. They read it from `Point.settings`.

    Attributes
    ----------
    max_chain_cuts, max_family_cuts, max_subset_cuts
        The most cuts that `chain` returns, that each other family's separator returns, and that
        `subsets` returns. More give the pool a wider choice, and take longer to build.
    max_long_cuts
        The same for `alternating` and `interlaced`. It is lower, as each of their cuts may span
        the whole horizon.
    max_count_coefficient
        `counts` lists the inequalities with no larger coefficient. The time for that grows with
        the cube of this number.
    max_count_cuts_per_pair
        The most cuts that `counts` returns for two parts. Its cuts for one pair are much alike.
    max_run_distance, max_run_edges
        `run` tries a run with several kernels and several windows only if its end holes are at most
        that many steps apart, and if the steps at their edges are among those that gain most. It
        takes that many such steps for each two parts and each `max_run_distance` steps. Without
        these limits, a call at a dense point takes time cubic in the horizon.
    max_interlaced_life
        `interlaced` pairs a part of life 2 only with lives up to this. Each further step of life
        doubles the number of its states.
    max_automaton_cuts
        The most cuts that `automaton` returns for each pair of parts.
    max_automaton_life_product
        `automaton` takes two parts only if their lives multiply to at most this. The time to
        build their automaton grows steeply with that product.
    max_half_sums
        How many sets of rows `window`, `zero-half` and `iterated` round to a cut.
    eliminations
        How many Gaussian eliminations `zero-half` and `iterated` run, each in a new random order.
    max_elimination_slack
        Only rows with less slack than this enter an elimination. Rows with a slack of up to 1
        could give a violated cut, but only a shallow one.
    max_elimination_rows
        On a user's model, only this many of the tightest rows enter. The matrix is dense, so its
        memory grows with the square of this number.
    max_elimination_loss
        An elimination keeps a sum of rows if its loss is below this. Its cut is then violated by
        about `(1 - loss) / 2`.
    max_iterated_coefficient
        `iterated` reuses only cuts with no larger coefficient. The others round to dense, shallow
        cuts.
    subset_patience
        `subsets` stops after this many subproblems, provided that it has a cut by then.
    max_lifting_entries
        `subsets` does not lift a cut whose tables would have more entries, which bounds memory.
    rank_one_nodes
        The node limit of the MIP of `rank-1`. A limit in seconds would make the cuts depend on
        the machine.
    max_dense_variables
        `oracle`, and `rank-1` on a user's model, refuse more variables. Their LPs are dense.
    pair_stages
        The number of passes in each stage of the search for the multipliers of `pairs`.
    pair_megabytes
        The most memory that the pair relaxation may take.
    """

    max_chain_cuts: int = 200
    max_family_cuts: int = 100
    max_subset_cuts: int = 12
    max_long_cuts: int = 20
    max_count_coefficient: int = 6
    max_count_cuts_per_pair: int = 4
    max_run_distance: int = 200
    max_run_edges: int = 48
    max_interlaced_life: int = 8
    max_automaton_cuts: int = 40
    max_automaton_life_product: int = 12
    max_half_sums: int = 200
    eliminations: int = 12
    max_elimination_slack: float = 0.5
    max_elimination_rows: int = 2000
    max_elimination_loss: float = 0.99
    max_iterated_coefficient: int = 16
    subset_patience: int = 40
    max_lifting_entries: int = 20_000_000
    rank_one_nodes: int = 100_000
    max_dense_variables: int = 500
    pair_stages: tuple[int, ...] = (40, 160)
    pair_megabytes: int = DEFAULT_MEMORY_LIMIT


@dataclass(frozen=True)
class PoolSettings:
    """Which cuts enter the LP, and when they leave. More cuts raise the bound and slow the LP.

    Attributes
    ----------
    max_cuts_per_round
        The most cuts that enter at once.
    max_cosine
        A cut is skipped if its cosine with one that is already chosen is at least this.
    max_idle_solves
        A cut leaves the LP once its dual value has been 0 in this many solves in a row.
    max_inactive_cuts
        How many of the cuts that have left are kept, to return when they are violated again.
    inertia
        The share of the earlier LP optima in their running average. The newest has the rest. A
        larger value suits a longer run of rounds. At 0, the separators see the newest alone.
    separators
        The settings that the separators get.
    """

    max_cuts_per_round: int = 60
    max_cosine: float = 0.9
    max_idle_solves: int = 4
    max_inactive_cuts: int = 1000
    inertia: float = 0.5
    separators: SeparatorSettings = SeparatorSettings()


@dataclass(frozen=True)
class RootSettings:
    """The rounds of `gap`.

    Attributes
    ----------
    max_variables_for_subsets
        Up to this size the default separators include `subsets`, which is exact and slow.
    max_variables_for_oracle
        The same for `oracle` on a user's model, where `subsets` does not apply.
    max_variables_always_exact
        Up to this size each round's bound is recomputed in fractions. Past it, the bound in fixed
        point serves, which is proved too, but a hair lower.
    max_variables_always_simplex
        Past this size, the rounds may start on the first-order method. Below it, the simplex
        method is quick enough, and `iterated` finds better cuts at its vertices.
    tail_rounds, tail_share
        The gain has tailed off once that many rounds bring at most that share of all the gain.
    pool
        The pool's settings. Its inertia is above the tree's, as there are many more rounds.
    first_order_pool
        The same under the first-order method. Rows cost it little, and its points need no average.
        They have many fractional values, which makes each elimination slow.
    """

    max_variables_for_subsets: int = 200
    max_variables_for_oracle: int = 30
    max_variables_always_exact: int = 200
    max_variables_always_simplex: int = 1500
    tail_rounds: int = 30
    tail_share: Fraction = Fraction(1, 100)
    pool: PoolSettings = PoolSettings(inertia=0.75)
    first_order_pool: PoolSettings = PoolSettings(
        max_cuts_per_round=200,
        max_idle_solves=2,
        inertia=0,
        separators=SeparatorSettings(max_family_cuts=200, eliminations=6),
    )


@dataclass(frozen=True)
class DerivationSettings:
    """The search of `derive` for a derivation of rank 2 or more.

    Attributes
    ----------
    max_cuts_per_rank
        After this many intermediate cuts, the search gives up on a rank and tries the next.
    max_variables
        Larger models are refused, since each intermediate cut may take a dense MIP.
    """

    max_cuts_per_rank: int = 200
    max_variables: int = 500


SEPARATOR_DEFAULTS = SeparatorSettings()
POOL_DEFAULTS = PoolSettings()
# Another solver's tree keeps our rows in its LP, so it gets fewer and more varied ones.
PLUG_IN_DEFAULTS = PoolSettings(max_cuts_per_round=20, max_cosine=0.7, inertia=0.75)
ROOT_DEFAULTS = RootSettings()
DERIVATION_DEFAULTS = DerivationSettings()
