"""Whether the model's rows describe the polytope completely (proofs/complete.md).

The complete cases rest on total unimodularity or on coupling two parts. In the others, three
windows form an odd cycle, which gives a fractional point and a {0, 1/2}-cut that removes it.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from polyrep.cuts.derivation import Derivation
from polyrep.geometry.inequality import Variable
from polyrep.problem.instance import Instance
from polyrep.problem.model import windows, x_at, z_at
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.errors import InputError

_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Completeness:
    """A proved answer to whether the LP relaxation equals the polytope. It is true if it does.

    Attributes
    ----------
    is_complete
        Whether every vertex of the relaxation is integral.
    reason
        The case of the theorem that applies.
    cut
        If not complete: the derivation of a valid inequality that `point` violates.
    point
        If not complete: a point of the relaxation, by variable.

    Examples
    --------
    >>> completeness(Instance(lives=[3, 3], horizon=4)).reason
    'just two parts have windows, and both have the same two'
    """

    is_complete: bool
    reason: str
    cut: Derivation | None = None
    point: dict[Variable, Fraction] | None = None

    def __bool__(self) -> bool:
        return self.is_complete


class _Share(NamedTuple):
    """One part's share of the odd cycle: where its windows start, and where its x is 1/2."""

    starts: tuple[int, ...]
    halves: tuple[int, ...]


@supports(Dismounting)
def completeness(instance: Instance) -> Completeness:
    """Decide from the lives alone whether the model needs no further inequality.

    Parameters
    ----------
    instance
        Any instance of new parts without dismounting, or another in one of the complete cases.

    Returns
    -------
    Completeness
        The answer, with a violated cut if it is no.

    Raises
    ------
    InputError
        If the theorems do not decide this instance.

    Examples
    --------
    >>> completeness(Instance(lives=[2, 2, 2], horizon=100)).is_complete
    True
    >>> completeness(Instance(lives=[2, 3], horizon=3)).cut.inequality
    Inequality('z[1] + x[1,2] + x[2,2] + z[3] >= 2')
    """
    if reason := _complete_case(instance):
        return Completeness(True, reason)
    if Dismounting.occurs_in(instance):
        raise InputError("with dismounting, it is decided only if no window has over two steps")
    if not instance.starts_new:
        raise InputError("no complete case applies, and the converse needs every part to be new")
    lives = {i: life for i, life in enumerate(instance.lives, 1) if life <= instance.horizon}
    first, *others = sorted(lives, key=lambda i: lives[i])
    life = lives[first]
    if longer := [i for i in others if lives[i] > life]:
        reason = "two parts with windows have different lives"
        shares = {first: _Share((1, 2), (1, 2, life + 1)), longer[0]: _Share((1,), (1, life + 1))}
        return _odd_cycle(instance, reason, shares, {1, life + 1})
    if len(others) > 1:
        reason = "three parts with windows have one life, of 3 or more"
        pairs = zip((first, *others[:2]), ((1, 2), (2, 3), (1, 3)), strict=True)
        return _odd_cycle(instance, reason, {i: _Share((1,), pair) for i, pair in pairs}, {1, 2, 3})
    reason = "two parts have one life, from 3 to the horizon less 2"
    shares = {first: _Share((1, 3), (2, 3, life + 1)), others[0]: _Share((2,), (2, life + 1))}
    return _odd_cycle(instance, reason, shares, {2, life + 1})


def _complete_case(instance: Instance) -> str | None:
    """The first case of Theorem 1 that applies."""
    horizon = instance.horizon
    ageing = [runs for part in instance.components if (runs := windows(part, horizon))]
    if all(len(window) <= 2 for runs in ageing for window in runs):
        return "no window has more than two steps"
    if Dismounting.occurs_in(instance):
        return None
    if 1 in instance.lives:
        return "a part of life 1 makes every step an occasion"
    if len(ageing) == 1:
        return "just one part has windows"
    if len(ageing) > 2:
        return None
    if any(len(one) == 1 and len(one[0]) <= len(other[0]) for one, other in (ageing, ageing[::-1])):
        return "just two parts have windows, and one has a single window within the other's first"
    if ageing[0] == ageing[1] and len(ageing[0]) == 2:
        return "just two parts have windows, and both have the same two"
    return None


def _odd_cycle(
    instance: Instance, reason: str, shares: dict[int, _Share], shared_steps: set[int]
) -> Completeness:
    """The cut and the point of Theorem 2. `shares` has the parts in the order of their lives."""
    rows = []
    plans = {}
    for i, (starts, halves) in shares.items():
        rows += [f"window[{i},{start}]" for start in starts]
        rows += [f"link[{i},{t}]" for t in halves if t in shared_steps]
        covered = range(starts[0], starts[-1] + instance.lives[i - 1])
        plans[i] = [_HALF if t in halves else Fraction(t not in covered) for t in instance.steps]
    for i, life in enumerate(instance.lives, 1):
        if life > instance.horizon:
            plans[i] = [Fraction(0)] * instance.horizon
        elif i not in shares:
            plans[i] = plans[[j for j in shares if instance.lives[j - 1] <= life][-1]]
    point = {x_at(i, t): plans[i][t - 1] for i in sorted(plans) for t in instance.steps}
    point |= {z_at(t): max(plan[t - 1] for plan in plans.values()) for t in instance.steps}
    return Completeness(False, reason, Derivation(instance, dict.fromkeys(rows, _HALF)), point)
