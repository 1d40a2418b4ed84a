"""Which rows are facets: Propositions 4 to 8 of Almgren et al. (2011), and with dismounting."""

from dataclasses import dataclass

from polyrep.polytope.hull.facets import Hull
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.model import Model, Row, windows
from polyrep.problem.variants import Dismounting, variants_in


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
    instance = hull.instance
    hypothesis = "every part starts new and has a life of at least 2"
    variants = variants_in(instance)
    hypothesis += "".join(f", without {kind.name}" for kind in variants)
    met = instance.starts_new and min(instance.lives) >= 2 and not variants
    model = Model(instance)

    def rows_are_facets(number: int, statement: str, rows: list[Row]) -> Finding:
        count = sum(row in hull.model_rows for row in rows)
        evidence = f"{count} of {len(rows)} rows"
        return Finding(number, statement, hypothesis, met, count == len(rows), evidence)

    def of_kind(kind: str) -> list[Row]:
        return [row for row in model.rows if row.kind == kind]

    size = instance.variable_count
    full = hull.dimension == size
    long_lived = [row for row in of_kind("nonnegative") if instance.lives[row.indices[0] - 1] >= 3]
    return (
        Finding(4, "full dimension", hypothesis, met, full, f"{hull.dimension} of {size}"),
        rows_are_facets(5, "windows are facets", of_kind("window")),
        rows_are_facets(6, "x <= z are facets", of_kind("link")),
        rows_are_facets(7, "x >= 0 are facets at life 3 or more", long_lived),
        rows_are_facets(8, "z <= 1 are facets", of_kind("upper")),
    )


def proved_facet_rows(instance: Instance) -> tuple[Row, ...] | None:
    """The rows of model S1 that are facets, by Theorem 1 of proofs/dismounting.md.

    None unless dismounting is the only variant, each remaining life is 2 or more, and no two
    parts require each other.
    """
    if variants_in(instance) != [Dismounting]:
        return None
    nesting, count = nesting_of(instance), len(instance.components)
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
