"""Explains a facet: as a member of a proved family, or as made from such by proved operations.

It reads parameters off the coefficients, and solves nothing. The operations are undone one at a
time, and proofs/operations.md proves that each keeps a facet.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from polyrep.cuts.families import FAMILIES
from polyrep.cuts.families.idle import adding, too_short
from polyrep.cuts.member import LeftSide, listed, meets_hypothesis, run_text
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, x_at, z_at
from polyrep.problem.variants import supports


@dataclass(frozen=True)
class Explanation:
    """Why an inequality is a facet. As text, it is the derivation, a line for each statement.

    Attributes
    ----------
    family
        The name, in `FAMILIES`, of the family that the derivation starts from.
    derivation
        Members of families with their parameters, and the operations applied to them, in order.

    Examples
    --------
    >>> explain(Instance(lives=[2, 3], horizon=3), "z[1] + x[1,2] + x[2,2] + z[3] >= 2").family
    'chain'
    """

    family: str
    derivation: tuple[str, ...]

    def __str__(self) -> str:
        return "\n".join(self.derivation)


class _Derived(NamedTuple):
    """A facet with a given left side."""

    family: str
    lines: list[str]
    rhs: int


@supports()
def explain(instance: Instance, inequality: Inequality | str) -> Explanation | None:
    """Derive a facet from the proved families, at any size.

    The theorems are stated in docs/results.md. They need new parts with lives of at least 2.

    Parameters
    ----------
    instance
        The instance whose polytope is meant.
    inequality
        An `Inequality`, or its text.

    Returns
    -------
    Explanation or None
        None if no theorem applies, as for the model's own rows. `check` decides those cases.

    Examples
    --------
    >>> facet = "z[1] + z[2] + x[1,3] + x[2,3] + z[4] + x[1,5] >= 2"
    >>> print(explain(Instance(lives=[3, 4, 9], horizon=1000), facet))
    run: steps 1-5 of part 1; window 1-4 of part 2; shared steps 1, 2, 4
    add the idle part 3
    """
    return explanation_of(instance, Model(instance).inequality(inequality))


def explanation_of(instance: Instance, inequality: Inequality) -> Explanation | None:
    """As `explain`, but it ignores variants. With one, a derivation proves validity only."""
    if inequality.is_equation or not inequality.terms or not meets_hypothesis(instance):
        return None
    if any(value < 0 or variable.letter not in "xz" for variable, value in inequality.terms):
        return None
    found = _derived(LeftSide(instance, inequality.coefficients))
    if found is None or found.rhs != inequality.rhs:
        return None
    return Explanation(found.family, tuple(found.lines))


def _derived(left: LeftSide) -> _Derived | None:
    if found := _member(left):
        return found
    found = (_joined(left) or _stretched(left)) if len(left.x) >= 2 else None
    if found is None or any(too_short(left.instance, left.x, left.z)):
        return None
    found.lines.extend(adding(left.instance, left.x))
    return found


def _member(left: LeftSide, with_idle_parts: bool = True) -> _Derived | None:
    for name, family in FAMILIES.items():
        if family.member_type and (member := family.member_type.with_left_side(left)):
            parameters, *rest = member.derivation() if with_idle_parts else [str(member)]
            return _Derived(name, [f"{name}: {parameters}", *rest], member.inequality().rhs)
    return None


def _joined(left: LeftSide) -> _Derived | None:
    """Cut the left side at each step that has just a z, but for the first and the last z."""
    if sorted(left.lives[part] for part in left.x) != [2, 3]:
        return None
    three = max(left.x, key=left.lives.__getitem__)
    cuts = [
        t
        for t in left.span[2:-2]
        if left.z.get(t) == 1
        and not any(t in own for own in left.x.values())
        and min(left.z) < t < max(left.z)
    ]
    if not cuts:
        return None
    pieces = []
    for first, last in pairwise([left.span[0], *cuts, left.span[-1]]):
        terms = {v: value for t in range(first, last + 1) for v, value in _terms_at(left, t)}
        terms |= {x_at(three, t): 1 for t in (first - 1, last + 1) if t in left.span}
        if not (piece := _member(LeftSide(left.instance, terms), with_idle_parts=False)):
            return None
        pieces.append(piece)
    lines = [*(piece.lines[0] for piece in pieces), f"join these at step {listed(cuts)}"]
    return _Derived(pieces[0].family, lines, sum(piece.rhs for piece in pieces) - len(cuts))


def _terms_at(left: LeftSide, step: int) -> Iterator[tuple[Variable, int]]:
    yield from ((x_at(part, step), own[step]) for part, own in left.x.items() if step in own)
    if step in left.z:
        yield z_at(step), left.z[step]


def _stretched(left: LeftSide) -> _Derived | None:
    """Merge neighbouring steps with equal coefficients, as far as all lives allow."""
    lives = [left.lives[part] for part in left.x]
    rows = [*left.x.values(), left.z]
    columns = [[row.get(t, 0) for row in rows] for t in left.span]
    size = len(columns)
    if max(lives) > size:
        return None
    # Border k follows the first k steps. If one stays, so do those a life away from it.
    kept = {0, size, *(k for k in range(1, size) if columns[k - 1] != columns[k])}
    unfinished = list(kept)
    while unfinished:
        border = unfinished.pop()
        further = {k for life in lives for k in (border - life, border + life) if 0 < k < size}
        unfinished += further - kept
        kept |= further
    borders = sorted(kept)
    if len(borders) > size:
        return None
    smaller = Instance(lives=[borders.index(life) for life in lives], horizon=len(borders) - 1)
    terms = {
        x_at(row, t) if row <= len(lives) else z_at(t): value
        for t, border in enumerate(borders[:-1], 1)
        for row, value in enumerate(columns[border], 1)
        if value
    }
    if not meets_hypothesis(smaller) or not (found := _derived(LeftSide(smaller, terms))):
        return None
    copies = listed(after - before for before, after in pairwise(borders))
    lines = [f"for {smaller}, {line}" for line in found.lines]
    lines.append(
        f"stretch its steps to {copies} copies, "
        f"which gives steps {run_text(left.span)} of parts {listed(left.x)}"
    )
    return found._replace(lines=lines)
