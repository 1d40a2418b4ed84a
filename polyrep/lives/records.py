"""Failure records."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polyrep.problem.values import assign
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Records:
    """Times in service, each of which ended in a failure or, if not `failed`, is censored.

    `parts` names each record's type of part. For parts that are repaired, a time runs from the
    last repair, `units` names the individual, `repairs` counts its earlier repairs, and `kinds`
    has the last one's kind, which is empty for a new unit.
    """

    times: Array
    failed: Array
    parts: Array | None
    units: Array | None
    repairs: Array | None
    kinds: Array | None

    @checks_arguments
    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        *,
        parts: ArrayLike | None = None,
        units: ArrayLike | None = None,
        repairs: ArrayLike | None = None,
        kinds: ArrayLike | None = None,
    ) -> None:
        spans = _numbers("time", times, None)
        flags = _numbers("failed", np.ones(len(spans)) if failed is None else failed, len(spans))
        _require("failed", flags, (flags == 0) | (flags == 1), "failed must be true or false")
        _require(
            "time", spans, (spans > 0) | (flags == 0), "the time of a failure must be positive"
        )
        counts = None if repairs is None else _numbers("repair", repairs, len(spans))
        if counts is not None:
            _require(
                "repair",
                counts,
                (counts % 1 == 0) & (counts < 1e9),
                "repair must be a whole number",
            )
        assign(
            self,
            times=spans,
            failed=flags == 1,
            repairs=None if counts is None else counts.astype(int),
        )
        for key, labels in (("parts", parts), ("units", units), ("kinds", kinds)):
            column = None if labels is None else _column(key, labels, object, len(spans))
            assign(self, **{key: column})

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"Records({len(self):,} times, {self.failed.sum():,} of them failures)"


class RecordError(InputError):
    """`index` counts from 0, so that a reader can name the row in the record's place."""

    def __init__(self, index: int, key: str, cause: str) -> None:
        super().__init__(f"record {index + 1}: {cause}")
        self.index, self.key, self.cause = index, key, cause


def numbered(labels: Array) -> tuple[list[str], Array]:
    """The distinct labels as text, in the order in which they come, and each entry's number."""
    numbers: dict[object, int] = {}
    codes = np.array([numbers.setdefault(label, len(numbers)) for label in labels.tolist()])
    return [str(label) for label in numbers], codes


def by_part(records: Records) -> Iterator[tuple[str, Records]]:
    if records.parts is None:
        return
    names, codes = numbered(records.parts)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for name, rows in zip(names, groups, strict=True):
        columns: dict[str, Any] = {
            k: None if v is None else v[rows] for k, v in vars(records).items()
        }
        yield name, Records(**{k: v for k, v in columns.items() if k != "parts"})


def _column(key: str, values: ArrayLike, kind: type, count: int | None) -> Array:
    try:
        column: Array = np.asarray(values, kind)
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: {error}") from None
    if column.ndim != 1 or count not in (None, len(column)):
        raise InputError(f"{key} must list one value for each record")
    return column


def _numbers(key: str, values: ArrayLike, count: int | None) -> Array:
    numbers = _column(key, values, float, count)
    _require(key, numbers, ~(numbers < 0), f"{key} must not be negative")
    _require(key, numbers, numbers < 1e100, f"{key} must be a number below 1e100")
    return numbers


def _require(key: str, values: Array, is_sound: Array, rule: str) -> None:
    if not is_sound.all():
        index = int(is_sound.argmin())
        raise RecordError(index, key, f"{rule}, but is {values[index]:g}")
