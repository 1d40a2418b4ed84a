"""Orbits of inequalities under permutations of the variables."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from polyrep.geometry.inequality import Inequality, Variable

Permutation = Callable[[Variable], Variable]


def orbits(
    inequalities: Iterable[Inequality], generators: Sequence[Permutation]
) -> Iterator[list[Inequality]]:
    """Each orbit once, led by its first member among `inequalities`."""
    seen: set[Inequality] = set()
    for leader in inequalities:
        if leader not in seen:
            seen.add(leader)
            orbit = [leader]
            for member in orbit:
                for image in map(member.renamed, generators):
                    if image not in seen:
                        seen.add(image)
                        orbit.append(image)
            yield orbit
