"""The `.poi` and `.ieq` files of PORTA."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from polyrep.geometry.engines import MAX_COORDINATES, Cone
from polyrep.geometry.inequality import Variable, parse_inequality
from polyrep.geometry.numbers import Exact, exact, primitive
from polyrep.geometry.polyhedron import Description
from polyrep.geometry.span import Vector
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import located

_LEADS = {"CONV_SECTION": 1, "CONE_SECTION": 0}
# These guide PORTA's other programs, and do not change the polyhedron.
_IGNORED = ("COMMENT", "VALID", "LOWER_BOUNDS", "UPPER_BOUNDS", "ELIMINATION_ORDER")
_KEYWORD = re.compile(rf"({'|'.join([*_LEADS, *_IGNORED, 'INEQUALITIES_SECTION', 'END'])})\b")
_DIMENSION = re.compile(r"\s*DIM\s*=\s*(\d{1,9})\s*", re.IGNORECASE)


def read_porta(text: str, is_poi: bool) -> Description:
    stated = next(filter(None, map(_DIMENSION.fullmatch, text.split("\n"))), None)
    if not stated or int(stated[1]) > MAX_COORDINATES:
        raise InputError(f"a line must say DIM = n, with n up to {MAX_COORDINATES:,}")
    variables = [Variable("x", (k,)) for k in range(1, int(stated[1]) + 1)]
    rays: list[Vector] = []
    equations: list[Vector] = []
    for number, section, line in _entries(text):
        with located(f"line {number}"):
            if (section in _LEADS) != is_poi:
                raise InputError(
                    f"{section} does not belong in a {'.poi' if is_poi else '.ieq'} file"
                )
            if is_poi:
                values = [exact(word) for word in re.sub(r"\s*/\s*", "/", line).split()]
                if len(values) != len(variables):
                    raise InputError(f"{len(values)} numbers, but DIM is {len(variables)}")
                rays.append(primitive([_LEADS[section], *values]))
            else:
                row = parse_inequality(
                    re.sub(r"[xX]\s*(\d+)", r"x[\1]", line),
                    lambda v: None if v in variables else f"the variables are x1 to x{stated[1]}",
                )
                (equations if row.is_equation else rays).append(row.vector(variables))
    return Description(Cone(len(variables) + 1, rays, equations), is_poi)


def _entries(text: str) -> Iterator[tuple[int, str, str]]:
    """Each line that describes the polyhedron, with its number and section, less its label."""
    section = ""
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if keyword := _KEYWORD.match(line.upper()):
            section, line = keyword[1], line[keyword.end() :].strip()
        if section == "END":
            return
        if line and section not in _IGNORED and not _DIMENSION.fullmatch(line):
            if not section:
                raise InputError(f"line {number}: expected a section's name, not {line[:30]!r}")
            yield number, section, re.sub(r"^\(\s*\d+\s*\)", "", line)
    raise InputError(f"line {number}: the file stops before END")


def porta_text(
    description: Description, valid: Sequence[Exact] | None, comments: Iterable[str]
) -> str:
    """`valid` is a feasible point, which PORTA needs for inequalities that the origin breaks."""
    cone = description.cone
    lines = [f"DIM = {cone.size - 1}", ""]
    if description.is_generators:
        opposite = (tuple(-entry for entry in line) for line in cone.lines)
        rows = [*cone.rays, *cone.lines, *opposite]
        for section, lead in _LEADS.items():
            own = [
                [Fraction(e, row[0] or 1) for e in row[1:]] for row in rows if bool(row[0]) == lead
            ]
            lines += [section, *(" ".join(map(_number, row)) for row in own), ""] * bool(own)
    else:
        lines += ["VALID", " ".join(map(_number, valid)), ""] if valid else []
        relations = [(row, "==") for row in cone.lines] + [(row, ">=") for row in cone.rays]
        lines += [
            "INEQUALITIES_SECTION",
            *(_row(k, *pair) for k, pair in enumerate(relations, 1)),
            "",
        ]
    return "\n".join([*lines, "END", *comments, ""])


def _row(label: int, row: Vector, relation: str) -> str:
    terms = (
        f"{'+' * (value > 0)}{_number(value)}x{k}" for k, value in enumerate(row) if k and value
    )
    return f"({label:3}) {' '.join(terms) or '0x1'} {relation} {_number(-row[0])}"


def _number(value: Exact) -> str:
    if max(abs(value.numerator), value.denominator) >= 2**31:
        raise InputError(
            f"PORTA reads only 32-bit numbers, not {value}; write .ext or .ine instead"
        )
    return str(value)
