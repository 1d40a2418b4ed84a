"""The claims of proofs/run-separation.md that the separator does not use, on small cases."""

from fractions import Fraction
from itertools import combinations, permutations, product
from math import inf
from random import Random
from typing import NamedTuple

import networkx
import pytest

import polyrep as pr
from polyrep.cuts.families.holes import Holes, needed_windows
from polyrep.cuts.families.run import Run
from polyrep.problem.model import x_at, z_at
from tests import brute_force
from tests.theorems.graphs import graph_id, small_graphs, smallest_cover


@pytest.mark.parametrize("life", [2, 3, 4])
def test_steps_are_coupled_exactly_if_no_clear_intervals_join_them(life):
    first = life
    for starts in brute_force.subsets(range(1, 9)):
        starts = sorted(starts)
        reached = {first}
        for last in range(first + 1, 13):
            before = reached.intersection(range(last - life, last))
            if any(not any(last - life < w <= step for w in starts) for step in before):
                reached.add(last)
            assert (needed_windows(starts, life, first, last) is None) == (last in reached)


def best_by_states(holes, life, gains, slacks):
    """The dynamic program of Theorem 3. A state is a window's end, and a set for each next step."""
    hole_steps = holes.hole_steps()
    values = {(0, (frozenset(),) * life): 0}
    for step in gains:
        partners = {t for t in hole_steps if holes.are_partners(step, t)}
        following = {}
        for (stop, (barred, *later)), value in values.items():
            windows = [(stop, 0)]
            if step in slacks:
                windows.append((step + life, slacks[step]))
            shares = [(barred, 0)]
            if step in hole_steps and step not in barred:
                shares.append((barred | partners, gains[step]))
            for (end, slack), (passed, gain) in product(windows, shares):
                sets = enumerate([*later, frozenset()], step + 1)
                state = (end, tuple(each | passed if t >= end else each for t, each in sets))
                following[state] = max(following.get(state, -inf), value + gain - slack)
        values = following
    return max(values.values())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_conflicts_are_an_order_and_the_states_find_the_best_choice(seed):
    rng = Random(seed)
    holes = rng.choice([Holes(3, 1, 2, 2), Holes(3, 1, 2, 2, 1, 1), Holes(3, 0, 3, 2, 1, 1)])
    life = rng.randint(2, 4)
    gains = {step: rng.randint(0, 6) for step in range(1, 10)}
    slacks = {start: rng.randint(0, 3) for start in range(1, 11 - life)}
    best = 0
    for windows in brute_force.subsets(slacks):
        pairs = holes.partner_pairs(holes.hole_steps())
        conflicts = {pair for pair in pairs if needed_windows(sorted(windows), life, *pair) is None}
        assert all((s, u) in conflicts for (s, t), (r, u) in product(conflicts, repeat=2) if t == r)
        price = sum(slacks[start] for start in windows)
        for shared in brute_force.subsets(holes.hole_steps()):
            if conflicts.isdisjoint(combinations(sorted(shared), 2)):
                best = max(best, sum(gains[step] for step in shared) - price)
    assert best_by_states(holes, life, gains, slacks) == best


class Terminal(NamedTuple):
    column: int
    offset: int
    gain: int = 1


class Door(NamedTuple):
    column: int
    price: int


def drawn(graph):
    """The edges from left to right, as pairs of heights from 1, in a visibility representation."""
    for vertices in permutations(graph):
        height = {vertex: place for place, vertex in enumerate(vertices, 1)}
        edges = [sorted((height[u], height[v])) for u, v in graph.edges]
        for order in permutations(edges):
            passing = ((j, v) for j, (u, w) in enumerate(order, 1) for v in range(u + 1, w))
            if all(j not in span(order, v) for j, v in passing):
                return order


def span(edges, vertex):
    numbers = [j for j, edge in enumerate(edges, 1) if vertex in edge]
    return range(numbers[0], numbers[-1] + 1)


def events_of(edges, width, bonus, total):
    events = [Terminal(3 * len(edges) + 3, width, 0)]
    events += [Terminal(2, 1, bonus), Terminal(2, width, bonus), Door(2, bonus)]
    events += [Terminal(1, 1, bonus), Terminal(1, width, bonus)]
    for v in range(1, width // 3 + 1):
        left = 3 * span(edges, v)[0]
        right = 3 * span(edges, v)[-1] + 2
        events += [Terminal(right, 3 * v - 1), Terminal(right, 3 * v + 1), Door(right, 1)]
        events += [Door(column, total) for column in range(right - 1, left, -1)]
        events += [Terminal(left, 3 * v - 1), Terminal(right - 1, 3 * v)]
        events += [Door(column, total) for column in range(right, left, -1)]
        for j, (upper, lower) in enumerate(edges, 1):
            if upper == v:
                events += [Terminal(3 * j, 3 * lower - 1), Terminal(3 * j, 3 * v + 1)]
    return [*events, Terminal(3 * len(edges) + 4, 1, 0)]


class Reduction:
    """The steps of the terminals and doors for a graph, and what the point gives them."""

    def __init__(self, graph):
        self.graph = graph
        self.width = 3 * len(graph) + 2
        self.life = self.width + 2
        self.outer_life = self.life + 1
        while self.outer_life < 3 * len(graph.edges) + 5:
            self.outer_life += self.life
        self.small = 4 * len(graph) + 2 * len(graph.edges)
        self.bonus = 3 * len(graph) * self.small
        self.total = 4 * self.bonus + self.small
        events = events_of(drawn(graph), self.width, self.bonus, self.total)
        self.unit = Fraction(1, 2 * self.outer_life * len(events) * self.total)
        period = self.life * self.outer_life
        self.horizon = (2 * len(events) + 2) * period
        self.terminals = {}
        self.doors = {}
        for number, event in enumerate(events, 1):
            steps = range(2 * number * period + event.column, self.horizon, self.outer_life)
            if isinstance(event, Door):
                self.doors[steps[0]] = event.price
            else:
                self.terminals[next(t for t in steps if t % self.life == event.offset)] = event
        first = min(self.terminals) - self.width + 1
        self.holes = Holes(self.life, first, (max(self.terminals) - first) // self.life, self.width)

    def mass(self, offset, size):
        if offset not in (1, self.width):
            return self.small
        return self.bonus + Fraction(2 * len(self.graph) + len(self.graph.edges) + size - 1, 2)

    def windows(self, paid):
        starts = range(1, self.horizon - self.outer_life + 2)
        return [start for start in starts if start in paid or start not in self.doors]

    def best_choice(self):
        """The most gain less prices, with its shared steps and doors, over all cheap doors."""
        choices = []
        cheap = [start for start, price in self.doors.items() if price < self.total]
        for paid in brute_force.subsets(cheap):
            windows = self.windows(paid)
            compatible = networkx.Graph()
            compatible.add_nodes_from((t, each._asdict()) for t, each in self.terminals.items())
            for s, t in combinations(self.terminals, 2):
                are_partners = self.holes.are_partners(s, t)
                if not are_partners or needed_windows(windows, self.outer_life, s, t) is not None:
                    compatible.add_edge(s, t)
            shared, gain = networkx.max_weight_clique(compatible, "gain")
            choices.append((gain - sum(self.doors[start] for start in paid), shared, paid))
        return max(choices)

    def point(self, size):
        masses = [self.mass(offset, size) * self.unit for offset in range(1, self.width + 1)]
        in_kernel = (1 - sum(masses)) / 2
        one_life = [in_kernel, *masses, in_kernel]
        steps = range(1, self.horizon + 1)
        own = {t: one_life[t % self.life] for t in steps}
        outer = dict.fromkeys(steps, Fraction(1, self.outer_life))
        for start, price in self.doors.items():
            for t in range(start + self.outer_life - 1, self.horizon, self.outer_life):
                outer[t] += price * self.unit
                outer[t + 1] -= price * self.unit
        z = {t: own[t] + outer[t] for t in steps}
        for t, terminal in self.terminals.items():
            z[t] -= terminal.gain * self.unit
        return own, outer, z


@pytest.mark.slow
@pytest.mark.parametrize("graph", small_graphs(3)[::2], ids=graph_id)
def test_the_best_choice_has_the_value_of_a_largest_stable_set(graph):
    reduction = Reduction(graph)
    stable = len(graph) - len(smallest_cover(graph))
    value = reduction.best_choice()[0]
    assert value == 3 * reduction.bonus + 2 * len(graph) + len(graph.edges) + stable


def without_needless(windows, life, pairs):
    """Drop windows while the pairs stay coupled."""
    kept = set(windows)
    covers = {(s, t): greedy_cover(kept, life, s, t) for s, t in pairs}
    for start in windows:
        kept.remove(start)
        users = [pair for pair, cover in covers.items() if start in cover]
        others = {(s, t): greedy_cover(kept, life, s, t) for s, t in users}
        if all(others.values()):
            covers |= others
        else:
            kept.add(start)
    return sorted(kept)


def greedy_cover(starts, life, first, last):
    """Windows that couple the two steps, or None."""
    cover = set()
    uncovered = first
    for _ in range(first, last, life):
        start = uncovered
        while start not in starts and start > uncovered - life:
            start -= 1
        cover.add(start)
        uncovered = start + life
    return cover if uncovered > last else None


@pytest.mark.slow
def test_the_point_lies_in_the_relaxation_and_violates_a_facet():
    reduction = Reduction(networkx.path_graph(2))
    own, outer, z = reduction.point(size=1)
    assert all(min(own[t], outer[t]) > 0 and max(own[t], outer[t]) <= z[t] <= 1 for t in z)
    assert sum(own[t] for t in range(1, reduction.life + 1)) == 1
    life = reduction.outer_life
    slack = sum(outer[t] for t in range(1, life + 1)) - 1
    for start in range(1, reduction.horizon - life + 1):
        assert slack == reduction.doors.get(start, 0) * reduction.unit
        slack += outer[start + life] - outer[start]

    _, shared, paid = reduction.best_choice()
    shared = sorted({*shared, min(reduction.terminals), max(reduction.terminals)})
    holes = reduction.holes
    pairs = list(holes.partner_pairs(shared))
    windows = without_needless(reduction.windows(paid), life, pairs)
    instance = pr.Instance(lives=[reduction.life, life], horizon=reduction.horizon)
    member = Run(instance, 1, holes.start, len(holes.steps), 2, windows, shared)
    assert member.failure() is None

    inequality = member.inequality()
    values = {x_at(1, t): own[t] for t in z} | {x_at(2, t): outer[t] for t in z}
    values |= {z_at(t): z[t] for t in z}
    left_side = sum(weight * values[variable] for variable, weight in inequality.terms)
    assert inequality.rhs - left_side == reduction.unit
