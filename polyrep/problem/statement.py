"""An instance as a certificate states it: all that shapes its polytope, and no costs."""

from typing import Any

from polyrep.faces.polytope import Statement
from polyrep.geometry.row import Row
from polyrep.problem.layout import Layout
from polyrep.problem.variants import KEEP_DEADLINES, refuse_unsupported, variants_in
from polyrep.problem.variants.constraints import Constraints, Pattern
from polyrep.problem.variants.dismounting import Dismounting, Nesting
from polyrep.problem.variants.variant import Problem, SideConstraints


def statement_of(instance: Problem, layout: Layout) -> Statement:
    """Format version 1 suffices unless there is a variant other than dismounting."""
    refuse_unsupported(instance, [*KEEP_DEADLINES, SideConstraints], "a certificate")
    parts: list[dict[str, Any]] = [
        {"life": part.life, "remaining_life": part.remaining_life} for part in instance.components
    ]
    if Dismounting.occurs_in(instance):
        for part, required in zip(parts, Nesting(instance.components).arcs, strict=True):
            part["requires"] = [other + 1 for other in required]
    content: dict[str, Any] = {"horizon": instance.horizon, "components": parts}
    if set(variants_in(instance)) <= {Dismounting}:
        return Statement(1, "instance", content)

    for part, component in zip(parts, instance.components, strict=True):
        part["final_life"] = component.final_life
    content["closed_steps"] = list(instance.closed_steps)
    content["fixed_steps"] = list(instance.fixed_steps)
    content["constraints"] = [str(Pattern(text, instance)) for text in instance.constraints]
    content["constraints"] += [str(row.inequality) for row in _rows_written_out(layout)]
    return Statement(2, "instance", content)


def stated_row_names(instance: Problem, layout: Layout) -> dict[str, str]:
    """The rows that a certificate knows under another name, each with that name."""
    first = len(instance.constraints) + 1
    numbered = enumerate(_rows_written_out(layout), first)
    return {row.name: f"constraint[{number}]" for number, row in numbered}


def _rows_written_out(layout: Layout) -> list[Row]:
    """The checker needs no code for a variant of rows: it gets them as side constraints."""
    return [
        row
        for variant in layout.variants
        if isinstance(variant, SideConstraints) and not isinstance(variant, Constraints)
        for row in variant.inequality_rows()
    ]
