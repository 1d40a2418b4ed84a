"""A model with its cuts as an LP file, or an MPS file in the free format.

An instance's parts go by number. A user's own model keeps its names where the format allows them.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache

from polyrep.formats.solver_names import legal_names
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact, exact_text
from polyrep.lp.mip_model import check_entry_count
from polyrep.lp.pair_formulation import PairFormulation
from polyrep.lp.program import Column, Program, program_of
from polyrep.models.integer_model import IntegerModel
from polyrep.problem.model import Model
from polyrep.runtime.errors import InputError, warn
from polyrep.runtime.storage import PathLike, checked_suffix, write_atomically

SUFFIXES = (".lp", ".mps")

_VERSION = "polyrep format_version 1"
_LINE_LENGTH = 200


def save_model(
    model: Model | PairFormulation | IntegerModel, cuts: Iterable[Inequality], path: PathLike
) -> None:
    if isinstance(model, Model):
        check_entry_count(model.instance)
    if isinstance(model, IntegerModel):
        save_program(own_program(model, cuts, checked_suffix(path, SUFFIXES)), path)
    else:
        save_program(program_of(model, cuts), path)


def own_program(model: IntegerModel, cuts: Iterable[Inequality], suffix: str) -> Program:
    if not model.variables:
        raise InputError("a model without variables cannot be saved: solvers need one")
    names = legal_names(list(map(str, model.variables)), suffix, "variable")
    columns = dict(zip(model.variables, map(Column, names, model.costs, model.bounds), strict=True))
    given = list(model.structural_rows())
    cut_rows = list(cuts)
    further_names = [*(f"cut_{number}" for number in range(1, len(cut_rows) + 1)), "objective"]
    *row_names, objective_name = legal_names(
        [row.name for row in given], suffix, "row", further_names
    )
    rows = list(zip(row_names, [*(row.inequality for row in given), *cut_rows], strict=True))
    for cost in (*model.costs, model.constant):
        if Fraction(_number(cost)) != cost:
            warn(f"the file has no fractions, so the cost {cost} and any like it are rounded")
            break
    return Program(columns, rows, "model", objective_name, model.is_maximised, model.constant)


def save_program(program: Program, path: PathLike) -> None:
    lines = _lp_lines if checked_suffix(path, SUFFIXES) == ".lp" else _mps_lines
    write_atomically(path, "\n".join(lines(program)) + "\n")


def _number(value: Exact) -> str:
    """Exact if a short decimal is, else the nearest double: these formats have no fractions."""
    text = exact_text(value)
    return repr(float(value)) if "/" in text or len(text) > 25 else text


def _signed(value: Exact) -> str:
    return f"{'-' if value < 0 else '+'} {_number(max(value, -value))}"


def _lp_lines(program: Program) -> Iterator[str]:
    columns = program.columns

    @cache
    def text(term: tuple[Variable, Exact]) -> str:
        variable, value = term
        return f"{_signed(value)} {columns[variable].name}"

    def wrapped(name: str, pieces: Iterable[str]) -> Iterator[str]:
        line = f" {name}:"
        for piece in pieces:
            if len(line) + len(piece) >= _LINE_LENGTH:
                yield line
                line = " "
            line += f" {piece}"
        yield line

    yield from (f"\\ {comment}" for comment in (_VERSION, *program.comments))
    yield "Maximize" if program.is_maximised else "Minimize"
    objective = [text((variable, column.cost)) for variable, column in columns.items()]
    if program.constant:
        objective.append(_signed(program.constant))
    yield from wrapped(program.objective_name, objective)
    yield "Subject To"
    for name, row in program.rows:
        relation = "=" if row.is_equation else ">="
        # The format has no empty left side, so a row without terms gets one with coefficient 0.
        terms = row.terms or [(next(iter(columns)), 0)]
        yield from wrapped(name, [*map(text, terms), f"{relation} {row.rhs}"])
    general = {name: bounds for name, _, bounds in columns.values() if bounds and bounds != (0, 1)}
    if general:
        yield "Bounds"
        yield from (f" {lower} <= {name} <= {upper}" for name, (lower, upper) in general.items())
        yield from ("General", *(f" {name}" for name in general))
    if binary := [name for name, _, bounds in columns.values() if bounds == (0, 1)]:
        yield from ("Binary", *(f" {name}" for name in binary))
    yield "End"


def _mps_lines(program: Program) -> Iterator[str]:
    objective = program.objective_name
    entries_of = {
        variable: [f"{objective} {_number(column.cost)}"]
        for variable, column in program.columns.items()
    }
    # By this format's custom, the objective's right side is its negated constant.
    sides = [f" rhs {objective} {_number(-program.constant)}"] if program.constant else []
    yield from (f"* {comment}" for comment in (_VERSION, "free MPS format", *program.comments))
    yield f"NAME {program.title} FREE"
    if program.is_maximised:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N {objective}")
    for name, row in program.rows:
        yield f" {'E' if row.is_equation else 'G'} {name}"
        entries = {value: f"{name} {_number(value)}" for value in {v for _, v in row.terms}}
        for variable, value in row.terms:
            entries_of[variable].append(entries[value])
        if row.rhs:
            sides.append(f" rhs {name} {row.rhs}")
    yield "COLUMNS"
    for variable, column in program.columns.items():
        start = f" {column.name} "
        yield start + f"\n{start}".join(entries_of[variable])
    yield from ("RHS", *sides, "BOUNDS")
    for name, _, bounds in program.columns.values():
        if bounds == (0, 1):
            yield f" BV bounds {name}"
        elif bounds:
            yield from (f" LI bounds {name} {bounds[0]}", f" UI bounds {name} {bounds[1]}")
    yield "ENDATA"
