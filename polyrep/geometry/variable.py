"""Variables and their names."""

from typing import NamedTuple


class Variable(NamedTuple):
    """A letter with indices counted from 1, such as `x[2,3]`."""

    letter: str
    indices: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.letter}[{self._subscript()}]"

    def __repr__(self) -> str:
        return str(self)

    def latex(self) -> str:
        return f"{self.letter}_{{{self._subscript()}}}"

    def _subscript(self) -> str:
        return ",".join(map(str, self.indices))
