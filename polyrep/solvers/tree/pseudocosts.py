"""Pseudocosts (Bénichou et al., 1971), by which both branch-and-bound trees choose a variable.

A variable's pseudocost in one direction is the mean rise of the LP's value that branching on it has
brought, for each unit that the variable was moved. The trees branch where the product of the two
expected rises is greatest (Achterberg's product rule).
"""

from fractions import Fraction

import numpy as np

from polyrep.runtime.arrays import Array

DOWN = 0
UP = 1


class Pseudocosts:
    """The record of all branchings on `size` variables.

    A variable without a record gets the mean of all. That mean counts as `prior_trials` branchings
    of each variable, so that the variable's own record soon outweighs it.
    """

    def __init__(self, size: int, prior_trials: float) -> None:
        self._prior_trials = prior_trials
        self._rises = np.zeros((2, size))  # summed, by direction and variable
        self._trials = np.zeros((2, size))

    def record(
        self, direction: int, variable: int, rise: float | Fraction, distance: float
    ) -> None:
        """Note that moving the variable by `distance` has raised the LP's value by `rise`."""
        self._rises[direction, variable] += max(0, rise) / distance
        self._trials[direction, variable] += 1

    def mean(self, least_total: float) -> float:
        """Over all branchings. `least_total` is added to the rises, to keep the mean above 0."""
        return float((self._rises.sum() + least_total) / (self._trials.sum() + 1e-9))

    def estimates(self, mean: float) -> Array:
        """The pseudocosts, by direction and variable."""
        return (self._rises + self._prior_trials * mean) / (self._trials + self._prior_trials)
