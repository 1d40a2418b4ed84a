"""Tables with named columns: finds the header, and reads numbers in the table's own style."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property

from polyrep.errors import InputError
from polyrep.files.sheets import Grid, read_grids
from polyrep.geometry.numbers import exact
from polyrep.storage import PathLike, located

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
    """`records` has one entry for each row that is not empty, with a cell for each known key."""

    records: list[dict[str, Cell]]
    numeric_keys: Sequence[str]
    decimal: str | None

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
        cells = (r[key] for r in self.records for key in self.numeric_keys if key in r)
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
        if grid.fault:
            raise InputError(grid.fault)
        keys = [_key(cell) for cell in grid.rows[start]]
        columns = _columns(
            keys, [*dict.fromkeys([*"|".join(required).split("|"), *optional])], start + 1
        )
        records = []
        for number, row in enumerate(grid.rows[start + 1 :], start + 2):
            filled = [column for column, value in enumerate(row) if _key(value)]
            if grid.delimiter and filled and filled[-1] >= len(keys):
                raise InputError(
                    f"row {number} has {filled[-1] + 1} cells, but the header has {len(keys)}; "
                    f"put quotes around a cell that holds {grid.delimiter!r}"
                )
            if filled:
                padded = [*row, *[None] * len(keys)]
                records.append({k: Cell(padded[c], number, c, k) for k, c in columns.items()})
        if not records:
            raise InputError(f"there is no row under the header in row {start + 1}")
    return Table(records, numeric, decimal)


def _key(heading: object) -> str:
    """`Remaining life (months)` and `remainingLife` are both `remaininglife`."""
    text = "" if heading is None else str(heading).strip()
    return re.sub(r"(?<=\w)\s*[(\[].*[)\]]$|[\s_:*-]", "", text).casefold() or text


def _find_header(grids: list[Grid], required: Sequence[str]) -> tuple[Grid, int]:
    def missing(row: Sequence[object]) -> list[str]:
        present = set(map(_key, row))
        choices = (key.split("|") for key in required)
        return [keys[0] for keys in choices if present.isdisjoint(map(_key, keys))]

    rows = [(g, k, missing(row)) for g in grids for k, row in enumerate(g.rows[:_HEADER_WITHIN])]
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
