"""The tuning constants of the pair relaxation. They change how good its bound is, never whether
it holds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PairSettings:
    """How the multipliers are sought. This is not public API.

    A *phase* is a series of passes at falling temperatures. Temperatures are given as shares of
    what one part pays for a typical occasion, if all pay the same. A high one converges in few
    passes, but to a poor bound. A low one gives nearly the true dual, but slowly.

    Attributes
    ----------
    highest_temperature
        The first phase starts at this.
    final_temperature_times_passes
        A phase of n passes ends at this divided by n, so longer phases end colder.
    reheating
        A later phase starts at so many times the temperature at which it will end.
    step_size
        The share of the way to the parts' agreement that one update goes. Past 1, the momentum
        is unstable.
    momentum_delay
        Pass k of a phase repeats `k / (k + momentum_delay)` of the last pass's move.
    passes_without_momentum
        About so many passes at each end of a phase have none, so that the multipliers settle.
    """

    highest_temperature: float = 0.3
    final_temperature_times_passes: float = 0.15
    reheating: float = 40
    step_size: float = 0.9
    momentum_delay: int = 6
    passes_without_momentum: int = 3


DEFAULT_PAIR_SETTINGS = PairSettings()
