"""Tables of failure records and of crack inspections."""

from dataclasses import replace
from unicodedata import normalize

from polyrep.files.tables import Cell, Table, read_table
from polyrep.lives.records import RecordError, Records
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import PathLike, located

_REPAIR_NAMES = ("repair", "repair number")
_KIND_NAMES = ("kind", "repair kind")
_CRACK_NAMES = ("crack", "unit", "part", "component")


@checks_arguments
def load_records(
    path: PathLike, *, decimal: str | None = None, encoding: str | None = None
) -> Records:
    """A table of `time` and `failed`, and maybe `part`, `unit`, `repair` and `kind`."""
    optional = ["part", "unit", *_REPAIR_NAMES, *_KIND_NAMES]
    table = _measurements(path, ["time", "failed"], optional, ["time"], decimal, encoding)
    repair = next((key for key in _REPAIR_NAMES if key in table.values), None)
    kind = next((key for key in _KIND_NAMES if key in table.values), None)
    with located(path):
        try:
            return Records(
                table.floats("time"),
                table.each("failed", Cell.truth),
                parts=_labels(table, "part") if "part" in table.values else None,
                units=_labels(table, "unit") if "unit" in table.values else None,
                repairs=table.each(repair, lambda c: float(table.number(c)) if c.text else 0)
                if repair
                else None,
                kinds=_labels(table, kind, may_be_empty=True) if kind else None,
            )
        except RecordError as error:
            key = repair if repair and error.key == "repair" else error.key
            raise InputError(f"{table.cell(key, error.index).place}: {error.cause}") from None


@checks_arguments
def load_inspections(
    path: PathLike, *, decimal: str | None = None, encoding: str | None = None
) -> dict[str, list[tuple[float, float]]]:
    """A table of `crack`, `time` and `length`, as each crack's inspections in the order of time."""
    numeric = ["time", "length"]
    table = _measurements(path, ["|".join(_CRACK_NAMES), *numeric], [], numeric, decimal, encoding)
    cracks: dict[str, list[tuple[float, float]]] = {}
    with located(path):
        names = _labels(table, next(key for key in _CRACK_NAMES if key in table.values))
        columns = [table.floats(key) for key in numeric]
        for key, column in zip(numeric, columns, strict=True):
            if (lowest := min(column)) < 0:
                raise InputError(
                    f"{table.cell(key, column.index(lowest)).place}: {key} must not be negative"
                )
    for name, time, length in zip(names, *columns, strict=True):
        cracks.setdefault(name, []).append((time, length))
    return {name: sorted(inspections) for name, inspections in cracks.items()}


def _measurements(
    path: PathLike,
    required: list[str],
    optional: list[str],
    numeric: list[str],
    decimal: str | None,
    encoding: str | None,
) -> Table:
    """Measurements often have three decimals. Between commas, such a point groups no thousands."""
    table = read_table(path, required, optional, numeric, decimal=decimal, encoding=encoding)
    has_commas = any("," in str(value) for key in numeric for value in table.values[key])
    return (
        replace(table, decimal=".")
        if not decimal and table.delimiter == "," and not has_commas
        else table
    )


def _labels(table: Table, key: str, may_be_empty: bool = False) -> list[str]:
    """Spellings that differ only in case or spacing count as the first of them."""
    spellings: dict[str, str] = {}

    def label(cell: Cell) -> str:
        if not (cell.text or may_be_empty):
            raise InputError(f"{cell.place}: the cell is empty")
        plain = " ".join(normalize("NFKC", cell.text).replace("\0", "").casefold().split())
        return spellings.setdefault(plain, cell.text)

    return table.each(key, label)
