"""The linear recurrence of a counting sequence, by the algorithm of Berlekamp and Massey."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from polyrep.polytope.automaton.words import Automaton
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

_MERSENNE_EXPONENTS = (127, 607, 2203, 9689)


class Series(NamedTuple):
    """A quotient of polynomials in lowest terms. Each is listed from its constant term up."""

    numerator: tuple[int, ...]
    denominator: tuple[int, ...]


def series_of(terms: Sequence[int], budget: Budget) -> Series:
    """The generating function of a sequence, from twice as many terms as a recurrence needs.

    The denominator is found modulo a prime, and then confirmed on all the terms in integers.
    """
    for exponent in _MERSENNE_EXPONENTS:
        prime = 2**exponent - 1
        residues, order = _shortest_recurrence([term % prime for term in terms], prime, budget)
        denominator = [each - prime * (2 * each > prime) for each in residues]
        product = [sum(map(mul, denominator, terms[n::-1])) for n in range(len(terms))]
        if 2 * order <= len(terms) and not any(product[order:]):
            return Series(_stripped(product), _stripped(denominator))
    raise LimitReached("size limit", "the recurrence has coefficients of over 2,900 digits")


def _shortest_recurrence(terms: list[int], prime: int, budget: Budget) -> tuple[list[int], int]:
    current, previous, order, shift, last_error = [1], [1], 0, 1, 1
    for n in range(len(terms)):
        budget.check("finding the recurrence")
        if error := sum(map(mul, current, terms[n::-1])) % prime:
            factor = error * pow(last_error, -1, prime) % prime
            better = current + [0] * (shift + len(previous) - len(current))
            for k, entry in enumerate(previous, shift):
                better[k] = (better[k] - factor * entry) % prime
            if 2 * order <= n:
                previous, order, shift, last_error = current, n + 1 - order, 0, error
            current = better
        shift += 1
    return current, order


def _stripped(polynomial: list[int]) -> tuple[int, ...]:
    return tuple(polynomial[: max((k + 1 for k, c in enumerate(polynomial) if c), default=0)])


def growth_rate(automaton: Automaton) -> float:
    """The largest eigenvalue, in floating point, by the power method on each strong component."""
    import networkx as nx
    import numpy as np

    graph = nx.MultiDiGraph((state, target) for state, _, target in automaton.edges())
    rates = [1.0]
    for states in nx.strongly_connected_components(graph):
        if len(edges := list(graph.subgraph(states).edges())) > len(states):
            tails, heads = np.unique(edges, return_inverse=True)[1].reshape(-1, 2).T
            vector, ratios = np.ones(len(states)), np.array([0, np.inf])
            while np.ptp(ratios) > 1e-10:  # the least and the largest enclose the eigenvalue
                ratios = np.bincount(tails, vector[heads]) / vector
                vector *= (1 + ratios) / (1 + ratios.max())  # adding 1 breaks any period
            rates.append(float(ratios.mean()))
    return max(rates)
