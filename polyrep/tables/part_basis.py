"""What a plan from a parts table rests on, in sentences for the person who signs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from polyrep.tables.table import MARGIN, Table, base_key

_MOST_NAMED = 12
_SUBJECTS = {
    "age": "The age",
    "remaining_life": "The remaining life",
    "last_replaced": "The last replacement",
    "due": "When a part is next due",
    "meter": "Today's meter reading",
    "measure": "The unit",
    "use_per_year": "The use per year",
}


@dataclass
class Findings:
    """The names of the parts of which each thing holds."""

    new: list[str] = field(default_factory=list)
    without_life: list[str] = field(default_factory=list)
    with_several_limits: list[str] = field(default_factory=list)
    estimated: list[str] = field(default_factory=list)
    with_given_life: list[str] = field(default_factory=list)
    with_limit_and_law: list[str] = field(default_factory=list)


def basis_of(table: Table, findings: Findings, doubts: Sequence[str]) -> tuple[str, ...]:
    sentences = []
    if lives := table.repeats("life", "distribution", "shape", "scale"):
        sentences.append(f"The life is from {_columns(table, lives)}.")
    if findings.with_several_limits:
        sentences.append("Of a part's limits, whichever comes first counts.")
    if names := findings.with_given_life:
        sentences.append(f"The life of {_listed(names)} is given or fitted, and not the table's.")
    if names := findings.with_limit_and_law:
        sentences.append(
            f"For {_listed(names)}, the table's limit holds, unless the random life is planned "
            "shorter. The random life also gives the risk."
        )
    if names := findings.without_life:
        sentences.append(f"Without a life, and so never due: {_listed(names)}.")
    for key, subject in _SUBJECTS.items():
        if keys := table.repeats(key):
            sentences.append(f"{subject} is from {_columns(table, keys)}.")
    if names := findings.estimated:
        sentences.append(
            f"For {_listed(names)}, how much of a limit is spent is estimated from another unit."
        )
    if len(findings.new) + len(findings.without_life) == len(table.rows):
        sentences.append(
            'Every part is taken as new. If a column gives the ages, add --column "age=HEADING".'
        )
    elif findings.new:
        sentences.append(f"Taken as new: {_listed(findings.new)}.")
    unused = [str(heading) for heading in sorted(table.unused, key=lambda own: own.column)]
    if unused:
        subject = f"Columns {', '.join(unused)} are" if unused[1:] else f"Column {unused[0]} is"
        sentences.append(f"{subject} not used.")
    else:
        sentences.append("Every column is used.")
    return (*sentences, *doubts)


def meanings_of(table: Table) -> tuple[tuple[str, str], ...]:
    """Each column's meaning and heading, from left to right."""
    keys = sorted((key for key in table.values if key != MARGIN), key=table.positions.__getitem__)
    return tuple((base_key(key), table.headings[key].text) for key in keys)


def _columns(table: Table, keys: Sequence[str]) -> str:
    names = [str(table.headings[key]) for key in sorted(keys, key=table.positions.__getitem__)]
    return f"columns {', '.join(names[:-1])} and {names[-1]}" if names[1:] else f"column {names[0]}"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return ", ".join(names[:_MOST_NAMED]) + more
