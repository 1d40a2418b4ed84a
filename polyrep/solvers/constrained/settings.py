"""The tuning constants of a solve with side constraints."""

from dataclasses import dataclass

from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.solvers.annealing.settings import ANNEALING_SETTINGS, AnnealingSettings


@dataclass(frozen=True)
class ConstrainedSettings:
    """How a solve with side constraints spends its effort. None of this changes the optimum.

    Attributes
    ----------
    relaxed_share
        The share of the time limit for the instance without its side constraints.
    max_small_size
        An instance's *size* is its parts times its columns. Up to this size, the exact search goes
        first. That includes 10 parts over 130 steps, where it is often done within seconds.
    labels_before_tree
        It hands over to branch-and-cut after the pass in which it exceeds so many labels. On eight
        instances with 8 to 25 parts, the tree was far quicker wherever the search needed more.
    first_labels
        On a large instance, the search without the side constraints is put off after so many
        labels, so that there is a plan soon.
    size_per_run, labels_per_run, most_runs
        The local search hands over after some runs in a row without a better plan. On a large
        instance, their number is at first the square of `size / size_per_run`, which is 42
        for 25 parts over 100 steps. Between passes, it is the labels so far divided by
        `labels_per_run`. It is never above `most_runs`.
    runs_without_plan
        It hands over after so few if it has no plan at all, since there may be none.
    max_tied_columns
        The latest of the cheapest plans is sought exactly only up to this many columns, because
        that needs costs with one bit for each column. Beyond it, local search has to do.
    tied_labels
        The beam of that search is this number divided by the number of columns, so that its work
        is about the same for every size. A narrow beam may fail to prove that a plan is the latest.
    search, oracle, annealing
        For the search without the side constraints, for that with them, and for the local search.
    """

    relaxed_share: float = 1 / 3
    max_small_size: int = 15_000
    labels_before_tree: int = 50_000
    first_labels: int = 300_000
    size_per_run: int = 10_000
    labels_per_run: int = 50_000
    most_runs: int = 100
    runs_without_plan: int = 8
    max_tied_columns: int = 1_500
    tied_labels: int = 20_000
    search: SearchSettings = DEFAULT_SETTINGS
    oracle: OracleSettings = ORACLE_SETTINGS
    annealing: AnnealingSettings = ANNEALING_SETTINGS


CONSTRAINED_SETTINGS = ConstrainedSettings()
