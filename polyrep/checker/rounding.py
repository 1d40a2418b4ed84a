"""Chvátal-Gomory derivations. A coefficient may be rounded up if its variable is at least 0."""

import re
from fractions import Fraction
from math import ceil
from typing import Any

from .model import Model
from .polytope import Polytope
from .reading import Rejected, Row, expect_keys, lowest_terms, read_multiplier, read_row, require


def check_derivation(polytope: Polytope | Model, row: Row, document: dict[str, Any]) -> str:
    """Each step must round to the inequality that it states, and the last one to the claim."""
    if isinstance(polytope, Model):
        require(polytope.points is None, "a list of points has no rows to round")
    cuts: dict[str, tuple[Row, int]] = {}
    cut, rank = None, 0
    for number, step in enumerate(document["steps"], 1):
        expect_keys(step, place := f"step {number}", multipliers=dict, inequality=str)
        left: dict[int, Fraction] = {}
        rhs, rank = Fraction(0), 1
        for name, text in step["multipliers"].items():
            polytope.progress(f"rounding, {place} of {len(document['steps'])}")
            source, source_rank = cuts[name] if name in cuts else (_named_row(polytope, name), 0)
            multiplier = _multiplier(text, source, f"the multiplier of {name} in {place}")
            rank = max(rank, source_rank + 1)
            rhs += multiplier * source.rhs
            for column, value in source.left.items():
                left[column] = left.get(column, 0) + multiplier * value
        cut = lowest_terms(Row({c: ceil(v) for c, v in left.items() if ceil(v)}, ceil(rhs), False))
        if isinstance(polytope, Model):
            rounded = [column for column, value in left.items() if value.denominator > 1]
            require(
                all(polytope.bounds[column][0] >= 0 for column in rounded),
                f"{place} rounds the coefficient of a variable that may be negative",
            )
            stated = polytope.read_row(step["inequality"], f"the inequality of {place}")
        else:
            stated = read_row(step["inequality"], polytope.columns, f"the inequality of {place}")
        require(cut == stated, f"{place} does not round to what it states")
        cuts[_step_name(polytope, number)] = cut, rank
    require(cut == row, "the last step is not the claimed inequality")
    return f"valid: a Chvátal-Gomory derivation of rank {rank}"


def _step_name(polytope: Polytope | Model, number: int) -> str:
    """`cut[1]`, with primes added until no row of a user's model has that name."""
    name = f"cut[{number}]"
    while isinstance(polytope, Model) and name in polytope.rows:
        name += "'"
    return name


def _multiplier(text: Any, source: Row, place: str) -> Fraction:
    """Only that of an equation may be negative."""
    if source.is_equation and isinstance(text, str) and text.startswith("-"):
        return -read_multiplier(text[1:], place)
    return read_multiplier(text, place)


def _named_row(polytope: Polytope | Model, name: str) -> Row:
    if isinstance(polytope, Polytope):
        return _instance_row(polytope, name)
    if name in polytope.rows:
        return polytope.rows[name]
    match = re.fullmatch(r"(lower|upper)\[(.+)\]", str(name))
    if not match or match[2] not in polytope.columns:
        raise Rejected(f"the model has no row {name!a:.60}")
    column = polytope.columns[match[2]]
    lower, upper = polytope.bounds[column]
    if match[1] == "lower":
        return Row({column: 1}, lower, False)
    return Row({column: -1}, -upper, False)


def _instance_row(polytope: Polytope, name: str) -> Row:
    if name in polytope.side_constraints:
        return polytope.side_constraints[name]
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
