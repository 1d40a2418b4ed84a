"""Rows in the notation of `--constraint`, so that a person can read every one of them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from .polytope import Polytope
from .reading import left_text

Key = tuple[frozenset[tuple[int, int]], int]  # a row `>=`: columns with coefficients, right side
_Terms = dict[tuple[str, int, int], int]  # by letter, part and step, where 0 stands for all


def row_texts(rows: Iterable[Key], polytope: Polytope) -> Iterator[str]:
    """Sums over all parts or steps get a `*`, and rows that differ by a shift share one text."""
    count, horizon = len(polytope.lives), polytope.horizon
    shifts: dict[tuple[tuple[tuple[tuple[str, int, int], int], ...], int], list[int]] = {}
    for left, rhs in rows:
        terms: _Terms = {
            (polytope.names[c][0], c // horizon % count + 1, c % horizon + 1): value
            for c, value in left
        }
        terms = _summed(_summed(terms, 2, horizon), 1, count)
        first = min((step for _, _, step in terms if step), default=1)
        shifted = (((v, i, t and t - first + 1), value) for (v, i, t), value in terms.items())
        shifts.setdefault((tuple(sorted(shifted)), rhs), []).append(first)
    for (pattern, rhs), firsts in shifts.items():
        names = [_name(*variable, firsts) for variable, _ in pattern]
        sign = -1 if all(value < 0 for _, value in pattern) else 1
        text = left_text({n: sign * value for n, (_, value) in enumerate(pattern)}, names)
        steps = f" for t = {_runs(sorted(firsts))}" * (len(firsts) > 1)
        yield f"{text} {'>=' if sign > 0 else '<='} {sign * rhs}{steps}"


def _summed(terms: _Terms, axis: int, size: int) -> _Terms:
    """Merge the terms that have one coefficient for all parts (axis 1) or all steps (axis 2)."""
    whole = {(v, i, t): (v, 0, t) if axis == 1 else (v, i, 0) for v, i, t in terms}
    counts = Counter((whole[variable], value) for variable, value in terms.items())
    return {
        whole[variable] if counts[whole[variable], value] == size > 1 else variable: value
        for variable, value in terms.items()
    }


def _name(letter: str, part: int, step: int, firsts: list[int]) -> str:
    when = str(firsts[0] + step - 1) if len(firsts) == 1 else f"t+{step - 1}".removesuffix("+0")
    return f"{letter}[{(f'{part},' if part else '*,') * (letter != 'z')}{when if step else '*'}]"


def _runs(steps: list[int]) -> str:
    runs = ([t for _, t in run] for _, run in groupby(enumerate(steps), lambda p: p[1] - p[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
