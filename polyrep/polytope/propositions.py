"""Which rows are facets: Propositions 4 to 8 of Almgren et al. (2011), and with variants."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from polyrep.polytope.hull.facets import Hull
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.model import Model, Row, windows
from polyrep.problem.variants import ClosedSteps, Dismounting, FinalLives, FixedSteps, variants_in


@dataclass(frozen=True)
class Finding:
    """A proposition on one instance. `holds` is computed, whether or not the hypothesis is met."""

    number: int
    statement: str
    hypothesis: str
    hypothesis_met: bool
    holds: bool
    evidence: str


def findings(hull: Hull) -> tuple[Finding, ...]:
    """Propositions 4 to 8, in the form that fits the instance's variants, tested on its hull."""
    instance = hull.instance
    variants = variants_in(instance)
    # proofs/variants.md adapts the propositions to three variants, but not beside dismounting.
    uncovered = [kind for kind in variants if kind not in (ClosedSteps, FixedSteps, FinalLives)]
    is_adapted = uncovered != variants and Dismounting not in variants
    claims = _on_allowed_steps(instance) if is_adapted else _as_published(instance)
    hypothesis = claims.hypothesis + "".join(f", without {kind.name}" for kind in uncovered)
    is_met = claims.is_met and not uncovered

    has_dimension = hull.dimension == claims.dimension
    evidence = f"{hull.dimension} of {claims.dimension}"
    found = [Finding(4, claims.of_dimension, hypothesis, is_met, has_dimension, evidence)]
    for number, (statement, rows) in enumerate(claims.facets.items(), 5):
        count = sum(row in hull.model_rows for row in rows)
        evidence = f"{count} of {len(rows)} rows"
        found.append(Finding(number, statement, hypothesis, is_met, count == len(rows), evidence))
    return tuple(found)


class _Claims(NamedTuple):
    """Proposition 4 is on the dimension. `facets` has the others' statements with their rows."""

    hypothesis: str
    is_met: bool
    of_dimension: str
    dimension: int
    facets: dict[str, list[Row]]


def _as_published(instance: Instance) -> _Claims:
    rows = _by_kind(Model(instance).rows)
    long_lived = [row for row in rows["nonnegative"] if instance.lives[row.indices[0] - 1] >= 3]
    return _Claims(
        "every part starts new and has a life of at least 2",
        instance.starts_new and min(instance.lives) >= 2,
        "full dimension",
        instance.variable_count,
        {
            "windows are facets": rows["window"],
            "x <= z are facets": rows["link"],
            "x >= 0 are facets at life 3 or more": long_lived,
            "z <= 1 are facets": rows["upper"],
        },
    )


def _on_allowed_steps(instance: Instance) -> _Claims:
    """The propositions with closed steps, fixed steps and final lives (proofs/variants.md)."""
    closed = set(instance.closed_steps)
    fixed = set(instance.fixed_steps)
    # By part and by the window's first step: the steps of the window that are not closed.
    allowed = {
        number: {window[0]: set(window) - closed for window in windows(part, instance.horizon)}
        for number, part in enumerate(instance.components, 1)
    }

    def is_facet(row: Row) -> bool:
        part = row.indices[0]
        step = row.indices[-1]
        if row.kind == "window":  # a window that holds a smaller one is implied by it
            return not any(steps < allowed[part][step] for steps in allowed[part].values())
        if row.kind == "nonnegative":  # in a window of two steps, x = 0 forces the other step
            lies_in_pair = any(
                len(steps) == 2 and step in steps for steps in allowed[part].values()
            )
            return step not in closed and not lies_in_pair
        return step not in closed and not (row.kind == "upper" and step in fixed)

    rows = _by_kind(filter(is_facet, Model(instance).rows))
    return _Claims(
        "every window has at least 2 allowed steps",
        all(len(steps) >= 2 for own in allowed.values() for steps in own.values()),
        "full dimension, but for closed and fixed steps" if closed or fixed else "full dimension",
        instance.variable_count - len(closed) * (len(allowed) + 1) - len(fixed),
        {
            "minimal windows are facets": rows["window"],
            "x <= z are facets at allowed steps": rows["link"],
            "x >= 0 are facets at allowed steps in no window of 2": rows["nonnegative"],
            "z <= 1 are facets at allowed steps that are not fixed": rows["upper"],
        },
    )


def _by_kind(rows: Iterable[Row]) -> defaultdict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.kind].append(row)
    return grouped


def proved_facet_rows(instance: Instance) -> tuple[Row, ...] | None:
    """The rows of model S1 that are facets, by Theorem 1 of proofs/dismounting.md.

    None unless dismounting is the only variant, each remaining life is 2 or more, and no two
    parts require each other.
    """
    if variants_in(instance) != [Dismounting]:
        return None
    nesting = nesting_of(instance)
    count = len(instance.components)
    if min(instance.remaining_lives) < 2 or any(
        nesting.together(i) != 1 << i for i in range(count)
    ):
        return None
    paired = [
        {t for window in windows(part, instance.horizon) if len(window) == 2 for t in window}
        for part in instance.components
    ]

    def is_facet(row: Row) -> bool:
        part = row.indices[0] - 1
        if row.kind == "link":
            return not nesting.covers[part]
        if row.kind == "requires":
            return row.indices[1] - 1 in nesting.covers[part]
        return row.kind != "nonnegative" or row.indices[1] not in paired[part]

    return tuple(filter(is_facet, Model(instance).rows))
