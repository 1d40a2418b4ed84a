"""The pair relaxation as an extended formulation: a network flow for each part.

proofs/pairs.md defines the variables and rows.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.pairs.graph import PairGraph, Sites
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, x_at, z_at
from polyrep.problem.variants import supports
from polyrep.runtime.errors import LimitReached

MAX_FLOW_VARIABLES = 2_500_000


class PairFormulation:
    """The model in which the parts agree on each pair of consecutive occasions.

    Its 0/1 solutions in x and z are the schedules, and `bound` approaches its LP optimum. All
    other variables are continuous and not negative. `save` writes it as `.lp` or `.mps`.

    Parameters
    ----------
    instance
        An instance without dismounting.

    Attributes
    ----------
    variables
        Those of `Model`, then `w[s,t]` for the pairs, and the flows `f`, `r` and `k`.
    costs
        The objective, column by column.
    rows
        The equations, by name.

    Examples
    --------
    >>> formulation = PairFormulation(Instance(lives=[2, 3], horizon=8))
    >>> print(formulation.rows["start"])
    w[0,1] + w[0,2] = 1
    """

    @supports(title="the pair formulation")
    def __init__(self, instance: Instance) -> None:
        sites = Sites.of(instance)
        model = Model(instance)
        if sites.work > MAX_FLOW_VARIABLES:
            size = f"up to {sites.work:,} flow variables; the limit is {MAX_FLOW_VARIABLES:,}"
            raise LimitReached("size limit", f"the pair formulation has {size}")
        self.instance = instance
        self._end = instance.horizon + 1
        self._tails: dict[int, list[int]] = defaultdict(list)
        self._heads: dict[int, list[int]] = defaultdict(list)
        for s, t in PairGraph.of(sites).pairs():
            self._tails[t].append(s)
            self._heads[s].append(t)
        self.rows = dict(self._pair_rows())
        for i in range(1, len(instance.components) + 1):
            self.rows.update(self._flow_rows(i))
        used = dict.fromkeys(variable for row in self.rows.values() for variable, _ in row.terms)
        self.variables = tuple(dict.fromkeys(model.variables) | used)
        self.costs = model.costs + (Fraction(),) * (len(self.variables) - len(model.variables))

    def _pair_rows(self) -> Iterator[tuple[str, Inequality]]:
        yield "start", Inequality({_at("w", 0, t): 1 for t in self._heads[0]}, 1, True)
        for t in self.instance.steps:
            yield f"occasion_{t}", _balance([z_at(t)], (_at("w", s, t) for s in self._tails[t]))

    def _flow_rows(self, i: int) -> Iterator[tuple[str, Inequality]]:
        part = self.instance.components[i - 1]
        leaving = {0: [min(part.remaining_life, self._end)]}
        for t in range(1, self._end + 1):
            arriving = defaultdict(list)
            for s in self._tails[t]:
                flows = {due: _at("f", i, s, t, due) for due in leaving[s] if due >= t}
                yield f"pair_{i}_{s}_{t}", _balance([_at("w", s, t)], flows.values())
                for due, flow in flows.items():
                    arriving[due].append(flow)
            if t == self._end:
                return
            replaced = {due: _at("r", i, t, due) for due in arriving}
            staying = {due: [_at("k", i, t, due)] if due > t else [] for due in arriving}
            for due, sources in arriving.items():
                yield f"arrive_{i}_{t}_{due}", _balance(sources, [replaced[due], *staying[due]])
            yield f"replace_{i}_{t}", _balance([x_at(i, t)], replaced.values())
            staying.setdefault(min(t + part.life, self._end), []).append(x_at(i, t))
            leaving[t] = [due for due in staying if due > t]
            for due in leaving[t]:
                onward = (_at("f", i, t, u, due) for u in self._heads[t] if u <= due)
                yield f"leave_{i}_{t}_{due}", _balance(staying[due], onward)


def _at(letter: str, *indices: int) -> Variable:
    return Variable(letter, indices)


def _balance(left: Iterable[Variable], right: Iterable[Variable]) -> Inequality:
    return Inequality(dict.fromkeys(left, 1) | dict.fromkeys(right, -1), 0, True)
