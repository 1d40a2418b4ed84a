"""The tuning constants of the search. They change its time and memory, never the optimum.

The search chooses its next move by *effort*: a time in nanoseconds that is computed from counts of
labels and multipliers. The clock plays no part, so the same call gives the same plan on any
machine. Only the ratios of efforts matter.
"""

from dataclasses import dataclass

from polyrep.pairs.settings import DEFAULT_PAIR_SETTINGS, PairSettings


@dataclass(frozen=True)
class SearchSettings:
    """What the search's parts read. This is not public API. Tests use it to force rare paths."""

    # Which search runs.

    # Instances with at most so many x variables, at the steps that a plan may need, are tried in
    # Python first. That saves loading the compiled search.
    python_max_variables: int = 400
    # That attempt gives up after so many labels.
    python_max_labels: int = 2_000
    # If some cost rises, and a proof is still far off after this effort, the search is tried
    # backwards in time too. A higher value wastes more on the wrong direction, and a lower one
    # compares the two on less evidence.
    direction_trial_effort: float = 1e9

    # Stages: runs of sites whose labels are compared with each other.

    # Each site is its own stage, unless the next occasion may be more than so many sites away.
    max_ungrouped_sites: int = 30
    # Otherwise the shortest life is cut into about so many stages. Fewer make the bounds cheaper
    # and weaker.
    stages_per_life: int = 16

    # Widening the beam.

    # The first width of the search for a front. That for one plan follows from `stage_effort`.
    first_front_width: int = 16
    # The factor from one width to the next, while a proof is far off.
    beam_growth: int = 8
    # Once a proof is predicted within two such steps, the next beam is so many times the predicted
    # one. The margin is generous, since a beam that is never filled costs nothing.
    beam_margin: int = 32
    # This predicts the width that a proof needs, from a pass of width w that closed the share s
    # of the gap: `w * w ** (prediction_exponent * (1 / s - 1))`. It would be 1 if the bound grew
    # as the logarithm of the width. The fitted value is less, as labels thin out near the optimum.
    prediction_exponent: float = 0.42
    # No tightening of the bound may take more than so many times all the effort before it.
    max_tightening_ratio: float = 100
    # A guess at the effort that the first tightening saves, as a multiple of the predicted effort
    # of a proof. It is halved for each later one.
    first_tightening_saving: float = 1.6

    # Tightening the bound.

    # The phases of `multipliers.ascend`. Each has its number of passes, and its first and last
    # temperature as shares of a mean setup cost.
    multiplier_phases: tuple[tuple[int, float, float], ...] = ((30, 0.1, 0.01), (250, 0.02, 0.001))
    # Above 1, each update of a multiplier overshoots, which converges faster.
    overrelaxation: float = 1.6
    # The number of passes in each phase of the pair relaxation, and that relaxation's settings.
    pair_phases: tuple[int, ...] = (20, 60, 180, 540)
    # With interval costs those mostly come first, before any beam, so they start shorter.
    interval_pair_phases: tuple[int, ...] = (10, 30, 90, 270, 810)
    pairs: PairSettings = DEFAULT_PAIR_SETTINGS

    # The model of effort, in nanoseconds. `Store.label_effort` has that of a label.

    # One stage of a pass, beside its labels.
    stage_effort: int = 80_000
    # One entry of a label's tables, with interval costs.
    table_entry_effort: int = 8
    # One multiplier in one pass of `multipliers.ascend`.
    multiplier_effort: int = 100
    # One entry of the table of interval costs in such a pass.
    interval_effort: int = 8
    # One unit of `Sites.work` in one pass of the pair relaxation.
    pair_work_effort: int = 6
    # One part at one occasion, when a label's plan is worked out in Python.
    replanning_effort: int = 2_000

    # Dominance. A label is compared with so many blocks of other labels. More blocks find too few
    # dominated labels to pay.

    deadline_rival_blocks: int = 4
    menu_rival_blocks: int = 2

    # Threads and memory.

    # The most threads. None stands for the number of cores.
    threads: int | None = None
    # The labels that one thread takes at a time.
    piece_size: int = 2048
    # The labels that the store has room for at first.
    first_slots: int = 4096
    # A trail of at most so many rows is not worth compacting.
    uncompacted_trail_rows: int = 2**16
    # This share of a memory limit, up to so many bytes, is left to Python and its libraries.
    reserved_memory_share: float = 1 / 6
    max_reserved_memory: int = 256 * 2**20

    # The choice among plans of equal cost.

    # The compiled search for the latest one gets this effort, and this share of the search's.
    least_tie_effort: float = 50_000_000
    tie_effort_share: float = 0.1
    # It is not begun if that would not pay for so many labels for each one of the proof.
    tied_labels_per_label: float = 2
    # The bits of the keys by which `RankedPass` orders its labels.
    rank_key_bits: int = 62

    def usable_memory(self, limit: int) -> int:
        """The bytes that labels and bounds may take, if the process should keep to `limit`."""
        return limit - min(int(limit * self.reserved_memory_share), self.max_reserved_memory)


DEFAULT_SETTINGS = SearchSettings()
