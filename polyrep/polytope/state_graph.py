"""The schedules as the paths of a layered graph, for use in networkx.

A vertex of the graph is a step, with each part's deadline after that step. An arc is a choice of
values for the variables of the next step.
"""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.model import Model
from polyrep.problem.plans import deadline_after
from polyrep.problem.variants import KEEP_DEADLINES, supports
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

if TYPE_CHECKING:
    import networkx as nx

MAX_BLOCKS = 16  # the variables of one step, all of whose values are tried
MAX_ARCS = 500_000


@supports(*KEEP_DEADLINES)
def state_graph(instance: Instance, *, time_limit: float | None = None) -> "nx.MultiDiGraph":
    """The graph of states, whose paths from source to sink are the schedules, one to one.

    Parameters
    ----------
    instance
        The instance. It may have up to 16 variables for each step, and give up to 500,000 arcs.
    time_limit
        In seconds. Past it, `LimitReached` is raised.

    Returns
    -------
    networkx.MultiDiGraph
        A vertex is `(step, deadlines)`: for each part, the last step for its next replacement, or
        `horizon + 1` if it needs none. It has the attribute `step`. An arc has the attributes
        `ones`, the variables of its step that are 1, and `cost`. The graph has the attributes
        `source` and `sink`. Every arc lies on a path between them.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = state_graph(Instance(lives=[2, 3], horizon=8))
    >>> nx.shortest_path_length(graph, graph.graph["source"], graph.graph["sink"], "cost")
    Fraction(11, 1)
    """
    import networkx as nx

    budget = Budget(time_limit)
    parts = instance.components
    horizon = instance.horizon
    step_values = list(_step_values(instance))
    blocks = layout_of(instance).blocks
    model = Model(instance)

    source = 0, tuple(deadline_after(part, 0, horizon) for part in parts)
    sink = horizon, (horizon + 1,) * len(parts)
    graph = nx.MultiDiGraph(source=source, sink=sink)
    graph.add_node(source, step=0)
    graph.add_node(sink, step=horizon)
    tails = [source]
    arc_count = 0
    for step in instance.steps:
        renewed = [deadline_after(part, step, horizon) for part in parts]
        heads = {}
        for values in step_values:
            is_occasion = values[-1]
            if step in (instance.closed_steps if is_occasion else instance.fixed_steps):
                continue
            budget.check()
            ones = tuple(block.at(step) for block, one in zip(blocks, values, strict=True) if one)
            cost = sum(model.costs[model.column[variable]] for variable in ones)
            for tail in tails:
                by_part = zip(values, renewed, tail[1], strict=False)  # `values` starts with the x
                deadlines = tuple(new if is_replaced else old for is_replaced, new, old in by_part)
                if min(deadlines) > step:
                    heads[step, deadlines] = {"step": step}
                    graph.add_edge(tail, (step, deadlines), ones=ones, cost=cost)
                    arc_count += 1
            if arc_count > MAX_ARCS:
                raise LimitReached("size limit", f"the graph has over {MAX_ARCS:,} arcs")
        graph.add_nodes_from(heads.items())
        tails = list(heads)
    # Closed steps can leave a vertex without any way on.
    graph.remove_nodes_from({*graph} - nx.ancestors(graph, sink) - {source, sink})
    return graph


def _step_values(instance: Instance) -> Iterator[tuple[int, ...]]:
    """The values that the variables of one step can take together, in the order x, y, z."""
    layout = layout_of(instance)
    if layout.block_count > MAX_BLOCKS:
        detail = f"a step has {layout.block_count:,} variables; the limit is {MAX_BLOCKS}"
        raise LimitReached("size limit", detail)
    pairs = [(layout.number[row.lower], layout.number[row.upper]) for row in layout.precedences]
    for values in product((0, 1), repeat=layout.block_count):
        if all(values[lower] <= values[upper] for lower, upper in pairs):
            yield values
