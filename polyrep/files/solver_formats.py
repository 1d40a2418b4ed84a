"""The model with its cuts as an LP or MPS file. Parts go by number, never by a user's name."""

from collections.abc import Iterable, Iterator
from textwrap import fill

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact, exact_text
from polyrep.problem.model import Model
from polyrep.runtime.storage import PathLike, checked_suffix, write_atomically

SUFFIXES = (".lp", ".mps")

_VERSION = "polyrep format_version 1"

Rows = dict[str, Inequality]


def save_model(model: Model, cuts: Iterable[Inequality], path: PathLike) -> None:
    rows = {
        _name(Variable(row.kind, row.indices)): row.inequality for row in model.structural_rows()
    }
    rows |= {f"cut_{number}": cut for number, cut in enumerate(cuts, 1)}
    lines = _lp_lines if checked_suffix(path, SUFFIXES) == ".lp" else _mps_lines
    write_atomically(path, "\n".join(lines(model, rows)) + "\n")


def _name(variable: Variable) -> str:
    return "_".join([variable.letter, *map(str, variable.indices)])


def _number(value: Exact) -> str:
    """Exact if a short decimal is, else the nearest double: these formats have no fractions."""
    text = exact_text(value)
    return repr(float(value)) if "/" in text or len(text) > 25 else text


def _lp_lines(model: Model, rows: Rows) -> Iterator[str]:
    def line(name: str, terms: Iterable[tuple[Variable, Exact]], ending: str = "") -> str:
        left = " ".join(
            f"{'-' if v < 0 else '+'} {_number(max(v, -v))} {_name(n)}" for n, v in terms
        )
        return fill(f" {name}: {left}{ending}", 200, subsequent_indent="  ", break_on_hyphens=False)

    yield from (f"\\ {_VERSION}", "Minimize")
    yield line("cost", zip(model.variables, model.costs, strict=True))
    yield "Subject To"
    yield from (line(name, row.terms, f" >= {row.rhs}") for name, row in rows.items())
    yield from ("Binary", *(f" {_name(variable)}" for variable in model.variables), "End")


def _mps_lines(model: Model, rows: Rows) -> Iterator[str]:
    columns: dict[Variable, dict[str, Exact]] = {
        variable: {"cost": cost}
        for variable, cost in zip(model.variables, model.costs, strict=True)
    }
    for name, row in rows.items():
        for variable, value in row.terms:
            columns[variable][name] = value
    yield from (f"* {_VERSION}", "NAME replacement FREE", "ROWS", " N cost")
    yield from (f" G {name}" for name in rows)
    yield "COLUMNS"
    for variable, entries in columns.items():
        yield from (f" {_name(variable)} {name} {_number(v)}" for name, v in entries.items())
    yield "RHS"
    yield from (f" rhs {name} {row.rhs}" for name, row in rows.items() if row.rhs)
    yield from ("BOUNDS", *(f" BV bounds {_name(variable)}" for variable in columns), "ENDATA")
