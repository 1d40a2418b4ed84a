"""Tables with named columns: finds the header, and reads numbers in the table's own style."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TypeVar

from polyrep.files.sheets import Grid, read_grids
from polyrep.geometry.numbers import exact
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import PathLike, located

T = TypeVar("T")

_HEADER_WITHIN = 50
_YES, _NO = ("yes", "y", "true", "t", "1"), ("no", "n", "false", "f", "0")
_GROUPING_SPACE = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_CURRENCY = re.compile(r"^[$€£¥]\s*|\s*[$€£¥]$")
# For each decimal mark: a number that may group its thousands with the other mark.
_STYLES = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Cell:
    value: object
    row: int
    column: int
    key: str

    @property
    def text(self) -> str:
        return "" if self.value is None else str(self.value).strip()

    def truth(self) -> bool:
        word = re.sub(r"(?<=\d)[.,]0*$", "", self.text.casefold())
        if word not in _YES + _NO:
            cause = f"unknown word {self.text!r}" if word else "the cell is empty"
            raise InputError(f"{self.place}: {cause}; write yes or no, true or false, 1 or 0")
        return word in _YES

    @property
    def place(self) -> str:
        letters, rest = "", self.column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"row {self.row}, column {letters} ({self.key})"


@dataclass(frozen=True)
class Table:
    """The rows that are not empty: their numbers, and their values under each known key."""

    rows: list[int]
    values: dict[str, list[object]]
    positions: dict[str, int]
    numeric_keys: Sequence[str]
    decimal: str | None
    delimiter: str

    def cells(self, key: str) -> Iterator[Cell]:
        pairs = zip(self.values[key], self.rows, strict=True)
        return (Cell(value, row, self.positions[key], key) for value, row in pairs)

    def cell(self, key: str, index: int) -> Cell:
        return Cell(self.values[key][index], self.rows[index], self.positions[key], key)

    @cached_property
    def records(self) -> list[dict[str, Cell]]:
        rows = zip(*map(self.cells, self.values), strict=True)
        return [dict(zip(self.values, cells, strict=True)) for cells in rows]

    def each(self, key: str, read: Callable[[Cell], T]) -> list[T]:
        """A column with few distinct values, each of which is read once."""
        known: dict[object, T] = {}
        for index, value in enumerate(self.values[key]):
            if value not in known:
                known[value] = read(self.cell(key, index))
        return list(map(known.__getitem__, self.values[key]))

    def floats(self, key: str) -> list[float]:
        """A column as `number` reads it. A long one in a single plain style is read far faster."""
        if all(type(value) in (int, float) for value in self.values[key]):
            return [float(f"{value:.15g}") for value in self.values[key]]
        texts = ["" if value is None else str(value) for value in self.values[key]]
        marks = set("".join(texts)) - set("0123456789eE+- ")
        with suppress(ValueError):
            if not marks or (len(marks) == 1 and self._is_decimal_mark(key, *marks)):
                plain = [float(text.replace(",", ".")) for text in texts]
                if 0 <= min(plain) <= max(plain) < 1e300:
                    return plain
        return [float(self.number(cell)) for cell in self.cells(key)]

    def _is_decimal_mark(self, key: str, mark: str) -> bool:
        if self.decimal or mark not in _STYLES:
            return mark == self.decimal
        marked = (cell for cell in self.cells(key) if mark in cell.text)
        return any([*_readings(cell)] == [mark] for cell in marked)

    def number(self, cell: Cell) -> Fraction:
        with located(cell.place):
            if not cell.text:
                raise InputError("the cell is empty")
            readings = _readings(cell)
            if not readings:
                raise InputError(f"{cell.text!r} is not a number")
            if self.decimal and self.decimal not in readings:
                raise InputError(
                    f"{cell.text!r} is no number with the decimal mark {self.decimal!r}"
                )
            if len(set(readings.values())) == 1:
                return next(iter(readings.values()))
            if mark := self.decimal or self._evident_mark:
                return readings[mark]
            raise InputError(
                f"{cell.text!r} is ambiguous, as its mark may group thousands; "
                "say which the decimal mark is with --decimal . or --decimal ,"
            )

    @cached_property
    def _evident_mark(self) -> str | None:
        """The decimal mark, if some cells can be read with it alone and none with the other."""
        cells = (
            cell for key in self.numeric_keys if key in self.values for cell in self.cells(key)
        )
        marks = {next(iter(found)) for cell in cells if len(found := _readings(cell)) == 1}
        return marks.pop() if len(marks) == 1 else None


def _readings(cell: Cell) -> dict[str, Fraction]:
    """The cell's value under each decimal mark that can read it."""
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        # A spreadsheet shows 15 digits. The rest is noise from its formulas.
        shown = f"{cell.value:.15g}" if isinstance(cell.value, float) else cell.value
        return dict.fromkeys(_STYLES, exact(shown))
    text = _GROUPING_SPACE.sub("", _CURRENCY.sub("", cell.text)).replace("\N{MINUS SIGN}", "-")
    return {
        mark: exact(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, style in _STYLES.items()
        if style.fullmatch(text)
    }


def read_table(
    path: PathLike,
    required: Sequence[str],
    optional: Sequence[str],
    numeric: Sequence[str],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The table under the first row that names all `required` columns. Others are ignored.

    Of a required `a|b`, either will do.
    """
    if decimal not in (None, *_STYLES):
        raise InputError(f"the decimal mark is '.' or ',', not {decimal!r}")
    grids = list(read_grids(path, encoding))
    with located(path):
        grid, start = _find_header(grids, required)
        rows = enumerate(islice(grid.rows(), start, None), start + 1)
        keys = [_key(cell) for cell in next(rows)[1]]
        known = dict.fromkeys([*"|".join(required).split("|"), *optional])
        positions = _columns(keys, list(known), start + 1)
        table = Table(
            [], {key: [] for key in positions}, positions, numeric, decimal, grid.delimiter
        )
        _fill(table, rows, len(keys))
        if not table.rows:
            raise InputError(f"there is no row under the header in row {start + 1}")
    return table


def _fill(table: Table, rows: Iterator[tuple[int, Sequence[object]]], width: int) -> None:
    targets = [(table.values[key].append, position) for key, position in table.positions.items()]
    overfull = ""
    for number, row in rows:
        if len(row) != width or not (row[0] and str(row[0]).strip()):
            filled = [column for column, value in enumerate(row) if _key(value)]
            if not filled:
                continue
            if table.delimiter and filled[-1] >= width and not overfull:
                overfull = (
                    f"row {number} has {filled[-1] + 1} cells, but the header has {width}; "
                    f"put quotes around a cell that holds {table.delimiter!r}"
                )
            row = [*row, *[None] * width]
        table.rows.append(number)
        for append, position in targets:
            append(row[position])
    if overfull:
        raise InputError(overfull)


def _key(heading: object) -> str:
    """`Remaining life (months)` and `remainingLife` are both `remaininglife`."""
    text = "" if heading is None else str(heading).strip()
    return re.sub(r"(?<=\w)\s*[(\[].*[)\]]$|[\s_:*-]", "", text).casefold() or text


def _find_header(grids: list[Grid], required: Sequence[str]) -> tuple[Grid, int]:
    def missing(row: Sequence[object]) -> list[str]:
        present = set(map(_key, row))
        choices = (key.split("|") for key in required)
        return [keys[0] for keys in choices if present.isdisjoint(map(_key, keys))]

    def head(grid: Grid) -> Iterator[Sequence[object]]:
        with suppress(InputError):  # if this is the right grid, reading it whole reports it
            yield from islice(grid.rows(), _HEADER_WITHIN)

    rows = [(g, k, missing(row)) for g in grids for k, row in enumerate(head(g))]
    headers = [(grid, k) for grid, k, lacks in rows if not lacks]
    if len(sheets := dict.fromkeys(grid.sheet for grid, _ in headers)) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, sheets))} each hold such a table; keep one"
        )
    if headers:
        return headers[0]
    cause = f"no header with the columns {', '.join(missing([]))} was found"
    if rows and len((nearest := min(rows, key=lambda row: len(row[2])))[2]) < len(required):
        cause += f"; row {nearest[1] + 1} lacks {', '.join(nearest[2])}"
    raise InputError(cause)


def _columns(keys: list[str], known: list[str], row: int) -> dict[str, int]:
    columns, strangers = {}, set(keys) - set(map(_key, known))
    for name in known:
        if keys.count(_key(name)) > 1:
            raise InputError(f"row {row}: the column {name!r} stands twice")
        if _key(name) in keys:
            columns[name] = keys.index(_key(name))
        # A misspelt optional column would be ignored, and the result silently wrong.
        elif near := get_close_matches(_key(name), strangers, n=1, cutoff=0.87):
            raise InputError(f"row {row}: unknown column {near[0]!r}; did you mean {name!r}?")
    return columns
