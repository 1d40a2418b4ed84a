"""A class of facets with its pattern in time, and the symmetries of an instance."""

from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, pairwise

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.symmetry import Permutation
from polyrep.problem.instance import Instance, has_side_constraints, layout_of
from polyrep.problem.model import Model, windows


@dataclass(frozen=True)
class FacetClass:
    """An orbit of facets under the polytope's symmetries.

    For an instance, these are time reversal and exchanges of like parts, and classes that are
    shifts of each other in time share a `pattern`. A model has no parts and no steps, so each of
    its classes is a pattern of its own.

    Attributes
    ----------
    members
        The facets, led by the `representative`.

    Examples
    --------
    >>> from polyrep import hull
    >>> last = hull(Instance(lives=[3, 4], horizon=4)).classes[-1]
    >>> print(last.representative, last.size, last.parts)
    z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2 1 (1, 2)
    """

    members: tuple[Inequality, ...]
    _is_of_instance: bool = field(default=True, repr=False)

    @property
    def representative(self) -> Inequality:
        return self.members[0]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def parts(self) -> tuple[int, ...]:
        """The parts, counted from 1, whose variables the representative has."""
        if not self._is_of_instance:
            return ()
        variables = (variable for variable, _ in self.representative.terms)
        return tuple(sorted({v.indices[0] for v in variables if v.letter != "z"}))

    @property
    def pattern(self) -> Inequality:
        """A member, moved so that it starts at step 1."""
        if not self._is_of_instance:
            return self.representative
        return min(map(_from_step_one, self.members), key=lambda moved: moved.terms)


def _at_step(variable: Variable, step: int) -> Variable:
    return Variable(variable.letter, (*variable.indices[:-1], step))


def _from_step_one(facet: Inequality) -> Inequality:
    shift = min(variable.indices[-1] for variable, _ in facet.terms) - 1
    return facet.renamed(lambda variable: _at_step(variable, variable.indices[-1] - shift))


def _exchanged(one: int, other: int, variable: Variable) -> Variable:
    if variable.letter == "z":
        return variable
    part, step = variable.indices
    return Variable(variable.letter, ({one: other, other: one}.get(part, part), step))


def _surroundings(instance: Instance) -> dict[int | None, tuple[int, ...]]:
    """Parts can trade places if their blocks lie above and below the same others."""
    layout = layout_of(instance)
    own: dict[int | None, list[int]] = {}
    for number, block in enumerate(layout.blocks):
        own.setdefault(block.part, []).append(number)
    return {
        part: tuple(
            side[number] & ~sum(1 << each for each in numbers)
            for side in (layout.order.above, layout.order.below)
            for number in numbers
        )
        for part, numbers in own.items()
    }


def symmetries(instance: Instance) -> list[Permutation]:
    """Generators: the exchanges of parts, time reversal and variants' own that keep the rows."""
    layout = layout_of(instance)
    end = instance.horizon + 1
    surroundings = _surroundings(instance)
    alike: dict[tuple[frozenset[range], tuple[int, ...]], list[int]] = {}
    for number, part in enumerate(instance.components, 1):
        key = frozenset(windows(part, instance.horizon)), surroundings[number]
        alike.setdefault(key, []).append(number)
    # Side constraints may spare any two parts of a kind, not only neighbours.
    pairs = partial(combinations, r=2) if has_side_constraints(instance) else pairwise
    candidates: list[Permutation] = [
        partial(_exchanged, *pair) for parts in alike.values() for pair in pairs(parts)
    ]
    if all(range(end - w[-1], end - w[0] + 1) in own for own, _ in alike for w in own):
        candidates.append(partial(_reversed_in_time, end))
    # These keep the windows and the rows within a step, so only the other rows need a test.
    other_rows = {row.inequality for row in layout.side_constraints}
    generators = [each for each in candidates if _keeps(each, other_rows)]

    if proposed := [each for variant in layout.variants for each in variant.symmetries()]:
        all_rows = {row.inequality for row in Model(instance).structural_rows()}
        generators += [each for each in proposed if _keeps(each, all_rows)]
    return generators


def _reversed_in_time(end: int, variable: Variable) -> Variable:
    return _at_step(variable, end - variable.indices[-1])


def _keeps(permutation: Permutation, rows: set[Inequality]) -> bool:
    return all(row.renamed(permutation) in rows for row in rows)
