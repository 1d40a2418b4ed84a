import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from polyrep.geometry.span import bits
from polyrep.problem.order import Order

ARCS = st.integers(1, 6).flatmap(
    lambda n: st.lists(st.lists(st.integers(0, n - 1), max_size=2), min_size=n, max_size=n)
)


@given(ARCS)
def test_closure_and_covers_equal_those_of_networkx(arcs):
    order, graph = Order(arcs), nx.DiGraph(dict(enumerate(arcs)))
    groups = nx.condensation(graph)
    direct = nx.transitive_reduction(groups)
    for i in graph:
        assert set(bits(order.above[i])) == nx.descendants(graph, i) | {i}
        assert set(bits(order.below[i])) == nx.ancestors(graph, i) | {i}
        covers = (groups.nodes[g]["members"] for g in direct[groups.graph["mapping"][i]])
        assert order.covers[i] == sorted(map(min, covers))


@given(ARCS)
def test_choices_are_the_closed_sets(arcs):
    order = Order(arcs)
    closed = [
        mask
        for mask in range(1 << len(arcs))
        if all(mask >> upper & 1 for i in bits(mask) for upper in arcs[i])
    ]
    assert sorted(inside for inside, _ in order.choices(0, order.everything)) == closed
    assert order.count_choices(order.everything) == len(closed)
