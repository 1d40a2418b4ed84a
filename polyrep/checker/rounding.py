"""Chvátal-Gomory derivations. No variable is negative, so coefficients may be rounded up."""

import re
from fractions import Fraction
from math import ceil
from typing import Any

from .polytope import Polytope
from .reading import Rejected, Row, expect_keys, lowest_terms, read_multiplier, read_row, require


def check_derivation(polytope: Polytope, row: Row, document: dict[str, Any]) -> str:
    """Each step must round to the inequality that it states, and the last one to the claim."""
    cuts: dict[str, tuple[Row, int]] = {}
    cut, rank = None, 0
    for number, step in enumerate(document["steps"], 1):
        expect_keys(step, place := f"step {number}", multipliers=dict, inequality=str)
        left: dict[int, Fraction] = {}
        rhs, rank = Fraction(0), 1
        for name, text in step["multipliers"].items():
            polytope.progress(f"rounding, {place} of {len(document['steps'])}")
            source, source_rank = cuts[name] if name in cuts else (_model_row(polytope, name), 0)
            multiplier = read_multiplier(text, f"the multiplier of {name} in {place}")
            rank = max(rank, source_rank + 1)
            rhs += multiplier * source.rhs
            for column, value in source.left.items():
                left[column] = left.get(column, 0) + multiplier * value
        cut = lowest_terms(Row({c: ceil(v) for c, v in left.items() if ceil(v)}, ceil(rhs), False))
        stated = read_row(step["inequality"], polytope.columns, f"the inequality of {place}")
        require(cut == stated, f"{place} does not round to what it states")
        cuts[f"cut[{number}]"] = cut, rank
    require(cut == row, "the last step is not the claimed inequality")
    return f"valid: a Chvátal-Gomory derivation of rank {rank}"


def _model_row(polytope: Polytope, name: str) -> Row:
    if name in polytope.further:
        return polytope.further[name]
    index = "([1-9][0-9]{0,8})"
    match = re.fullmatch(rf"([a-z]+)\[(?:{index},)?(?:{index},)?{index}\]", str(name))
    kind, i, j, t = match.groups() if match else ("", None, None, "0")
    names = f"x[{i},{t}]", f"y[{i},{t}]", f"y[{j},{t}]", f"z[{t}]"
    x, y, other, z = map(polytope.columns.get, names)
    if kind == "upper" and i is None and z is not None:
        return Row({z: -1}, -1, False)
    is_required = i and j and y is not None and int(j) - 1 in polytope.requires[int(i) - 1]
    if kind == "requires" and is_required and y is not None and other is not None:
        return Row({other: 1, y: -1}, 0, False)
    if i and j is None and x is not None and z is not None:
        deadline = polytope.deadline(int(i) - 1, int(t) - 1)
        if kind == "window" and deadline <= polytope.horizon:
            return Row(dict.fromkeys(range(x, x + deadline - int(t) + 1), 1), 1, False)
        if kind == "link":
            return Row({z: 1, x if y is None else y: -1}, 0, False)
        if kind == "dismount" and y is not None:
            return Row({y: 1, x: -1}, 0, False)
        if kind == "nonnegative":
            return Row({x: 1}, 0, False)
    raise Rejected(f"the model has no row {name!a:.60}")
