"""The replacement polytope: its columns, and which points it has."""

from collections.abc import Iterable
from typing import Any

from .reading import Progress, TooLarge, Unreadable, expect_keys, expect_set
from .side_constraints import named_rows

MAX_VARIABLES = 30_000

_VERSION_2_KEYS = {"closed_steps": list, "fixed_steps": list, "constraints": list}


class Polytope:
    """The instance of a certificate.

    The columns are x part by part, then y if there is dismounting, then z. Each of these blocks
    has one column for each step. A point has one byte, 0 or 1, for each column.
    """

    def __init__(
        self, instance: Any, progress: Progress = lambda _: None, version: int = 1
    ) -> None:
        variants = _VERSION_2_KEYS if version == 2 else {}
        expect_keys(instance, "the instance", horizon=int, components=list, **variants)
        self.progress = progress
        self._instance = instance
        self.horizon: int = instance["horizon"]
        components = instance["components"]
        if not components or self.horizon < 1:
            raise Unreadable("the instance needs at least one step and one part")
        self.has_dismounting = any(type(part) is dict and "requires" in part for part in components)
        letters = "xy" if self.has_dismounting else "x"
        count = len(components)
        self.size = (len(letters) * count + 1) * self.horizon
        if self.size > MAX_VARIABLES:
            raise TooLarge(f"the checker takes up to {MAX_VARIABLES:,} variables")
        variant_keys: dict[str, type] = {"requires": list} if self.has_dismounting else {}
        variant_keys |= {"final_life": int} if variants else {}
        for i, part in enumerate(components, 1):
            expect_keys(part, f"part {i}", life=int, remaining_life=int, **variant_keys)
            if not 1 <= part["remaining_life"] <= part["life"]:
                raise Unreadable(f"part {i} needs 1 <= remaining_life <= life")
            if not 1 <= part.get("final_life", 1) <= part["life"]:
                raise Unreadable(f"part {i} needs 1 <= final_life <= life")
            expect_set(others := part.get("requires", []), int, f"'requires' of part {i}")
            if not all(1 <= j <= count and j != i for j in others):
                raise Unreadable(f"'requires' of part {i} must list other parts, counted from 1")
        self.lives: list[int] = [part["life"] for part in components]
        self.first: list[int] = [part["remaining_life"] for part in components]
        self.final: list[int] = [part.get("final_life", 1) for part in components]
        self.requires = [{j - 1 for j in part.get("requires", [])} for part in components]

        steps = range(1, self.horizon + 1)
        self.names = [f"{v}[{i + 1},{t}]" for v in letters for i in range(count) for t in steps]
        self.names += [f"z[{t}]" for t in steps]
        self.columns = {name: column for column, name in enumerate(self.names)}
        # Pairs of blocks (lower, upper): x <= y <= z, and y <= y for each requirement.
        z = len(letters) * count
        precedences = [(block, min(block + count, z)) for block in range(z)]
        precedences += [
            (count + i, count + j) for i, others in enumerate(self.requires) for j in others
        ]
        self.precedences = precedences
        self._precedences_with: list[list[tuple[int, int]]] = [[] for _ in range(z + 1)]
        for precedence in precedences:
            for block in precedence:
                self._precedences_with[block].append(precedence)
        self.side_constraints = dict(named_rows(instance, self.columns)) if variants else {}
        self._side_constraints_with: dict[int, list[str]] = {}
        for name, row in self.side_constraints.items():
            for column in row.left:
                self._side_constraints_with.setdefault(column, []).append(name)

    def __str__(self) -> str:
        facts = [f"horizon {self.horizon}", f"lives {', '.join(map(str, self.lives))}"]
        if self.first != self.lives:
            facts.append(f"remaining lives {', '.join(map(str, self.first))}")
        facts.append("with dismounting" if self.has_dismounting else "no dismounting")
        for i, others in enumerate(self.requires, 1):
            if others:
                facts.append(f"part {i} requires {', '.join(str(j + 1) for j in sorted(others))}")
        if max(self.final) > 1:
            facts.append(f"final lives {', '.join(map(str, self.final))}")
        for kind in ("closed", "fixed"):
            if steps := self._instance.get(f"{kind}_steps"):
                facts.append(f"{kind} steps {', '.join(map(str, sorted(steps)))}")
        facts += [" ".join(text.split()) for text in self._instance.get("constraints", [])]
        return "; ".join(facts)

    def deadline(self, part: int, t: int) -> int:
        """The last step for the replacement after one at t, or with 0 for the first.

        It is past the horizon exactly if none is needed, not even for the final life.
        """
        due = t + self.lives[part] if t else self.first[part]
        return (
            self.horizon + 1 if due >= self.horizon + self.final[part] else min(due, self.horizon)
        )

    def holds_side_constraints(self, point: bytearray, changed: list[int] | None) -> bool:
        """Whether the point keeps the side constraints: all, or those with a changed column."""
        names: Iterable[str] = self.side_constraints
        if changed is not None:
            with_column = self._side_constraints_with
            names = {name for column in changed for name in with_column.get(column, ())}
        rows = (self.side_constraints[name] for name in names)
        return all(sum(v * point[c] for c, v in row.left.items()) >= row.rhs for row in rows)

    def holds_around(self, point: bytearray, column: int) -> bool:
        """Whether the point satisfies the windows and the precedences that have this column."""
        horizon = self.horizon
        block, t = divmod(column, horizon)
        if any(
            point[a * horizon + t] > point[b * horizon + t]
            for a, b in self._precedences_with[block]
        ):
            return False
        if block >= len(self.lives) or point[column]:
            return True
        # The part must last from its replacement before this step to the next one, or to the end.
        start = column - t
        deadline = self.deadline(block, max(point.rfind(1, start, column) + 1 - start, 0))
        return deadline > horizon or point.find(1, column, start + deadline) >= 0
