"""Points and objectives, as a table with a row for each block of columns, and as JSON."""

from collections.abc import Mapping
from itertools import groupby

from polyrep.geometry.inequality import Variable
from polyrep.geometry.numbers import Exact
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, row_name
from polyrep.report.layout import Page

Values = Mapping[Variable, Exact]


def by_block(instance: Instance, values: Values) -> dict[str, list[Exact]]:
    """Under a name such as `x[2,t]`, the value at each step."""
    blocks = groupby(Model(instance).variables, row_name)
    return {name: [values.get(variable, 0) for variable in block] for name, block in blocks}


def add_grid(page: Page, heading: str, instance: Instance, values: Values) -> None:
    rows = ([name, *(v or "." for v in row)] for name, row in by_block(instance, values).items())
    page.table(heading, ["t", *map(str, instance.steps)], rows)


def point_data(point: Values) -> dict[str, str]:
    return {str(variable): str(value) for variable, value in point.items()}
