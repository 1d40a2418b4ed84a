"""The `.ext` and `.ine` files of cddlib and lrs."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from polyrep.geometry.engines import MAX_COORDINATES, Cone
from polyrep.geometry.numbers import exact, primitive
from polyrep.geometry.polyhedron import Description
from polyrep.geometry.span import Vector
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import located

Line = tuple[int, list[str]]


def read_cdd(text: str, is_ext: bool) -> Description:
    lines = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    keywords = [words[0].lower() for _, words in lines]
    if "begin" not in keywords:
        raise InputError("no line says 'begin'")
    begin = keywords.index("begin")
    if "end" not in keywords[begin:]:
        raise InputError(f"line {lines[-1][0]}: the file stops before 'end'")
    end = keywords.index("end", begin)
    rows, size = _matrix(lines[begin + 1 : end], lines[begin][0])
    is_generators, linear, extra = is_ext, set[int](), list[Vector]()
    for number, (word, *rest) in lines[:begin] + lines[end + 1 :]:
        option = word.lower()
        has_numbers = bool(rest) and rest[0].isdecimal()
        with located(f"line {number}"):
            if option in ("v-representation", "h-representation") or (option, rest) == ("hull", []):
                is_generators = option != "h-representation"
            elif option in ("linearity", "equality", "partial_enum") and has_numbers:
                linear |= _row_numbers(rest, len(rows))
            elif (option, rest) == ("nonnegative", []):
                extra = [tuple(int(c == k) for c in range(size)) for k in range(1, size)]
            elif option in ("project", "eliminate") and has_numbers:
                raise InputError(f"the option {option!r} is not supported")
    for k, (number, row) in enumerate(rows if is_generators else (), 1):
        if row[0] < 0 or (row[0] and k in linear):
            raise InputError(f"line {number}: a point starts with 1, and a ray or line with 0")
    rays = [row for k, (_, row) in enumerate(rows, 1) if k not in linear]
    cone = Cone(
        size, rays + ([] if is_generators else extra), [rows[k - 1][1] for k in sorted(linear)]
    )
    return Description(cone, is_generators)


def _matrix(lines: Sequence[Line], begin: int) -> tuple[list[tuple[int, Vector]], int]:
    """The rows with their line numbers. Rows may wrap, and lrs writes stars for their count."""
    words = [
        (number, word)
        for number, line in lines
        if not line[0].startswith(("*", "#")) or re.fullmatch(r"\*+ \d+ [a-z]+", " ".join(line))
        for word in line
    ]
    shape = " ".join(word for _, word in words[:3]).lower()
    if not (match := re.fullmatch(r"(\d{1,9}|\*+) ([1-9]\d{0,8}) (integer|rational|real)", shape)):
        raise InputError(f"line {begin + 1}: expected rows, columns and integer, rational or real")
    size, numbers = int(match[2]), []
    if size > MAX_COORDINATES + 1:
        raise InputError(f"line {begin + 1}: more than {MAX_COORDINATES:,} coordinates")
    for number, word in words[3:]:
        with located(f"line {number}"):
            numbers.append(exact(word))
    count = int(match[1]) if match[1].isdigit() else -(-len(numbers) // size)
    if len(numbers) != count * size:
        odd = next(
            (n for n, line in lines[1:] if len(line) != size and line[0][0] not in "*#"),
            lines[-1][0],
        )
        raise InputError(f"line {odd}: {len(numbers)} numbers do not make {count} rows of {size}")
    starts = range(0, len(numbers), size)
    return [(words[3 + k][0], primitive(numbers[k : k + size])) for k in starts], size


def _row_numbers(words: list[str], rows: int) -> set[int]:
    listed = [int(word) for word in words if word.isdecimal() and len(word) < 10]
    if not listed or len(listed) != listed[0] + 1 or not all(1 <= k <= rows for k in listed[1:]):
        raise InputError(f"expected a count, then as many row numbers from 1 to {rows}")
    return set(listed[1:])


def cdd_text(description: Description, comments: Iterable[str]) -> str:
    cone = description.cone
    rows: list[Sequence[int | Fraction]] = [*cone.lines, *cone.rays]
    if description.is_generators:
        rows = [[Fraction(entry, row[0] or 1) for entry in row] for row in rows]
    elif not rows:
        rows = [(1, *[0] * (cone.size - 1))]  # the tools take no empty system
    count = len(cone.lines)
    lines = [
        *(f"* {comment}" for comment in comments),
        "V-representation" if description.is_generators else "H-representation",
        *[f"linearity {count} {' '.join(map(str, range(1, count + 1)))}"] * bool(count),
        "begin",
        f"{len(rows)} {cone.size} rational",
        *(" ".join(map(str, row)) for row in rows),
        "end\n",
    ]
    return "\n".join(lines)
