"""Polyhedral cones, the form in which every hull engine takes and gives its data.

Points to facets and facets to points are the same computation on homogeneous cones: the dual.
The dual of a cone is `{a : a . r >= 0 for each ray r, a . l = 0 for each line l}`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from polyrep.geometry.span import Vector, echelon, reduced

MAX_COORDINATES = 1_000


@dataclass(frozen=True)
class Cone:
    """The non-negative combinations of `rays` plus the span of `lines`, in Q^size."""

    size: int
    rays: Sequence[Vector]
    lines: Sequence[Vector] = ()

    def canonical(self) -> "Cone":
        """A form in which minimal descriptions of one cone are equal."""
        lines = echelon(self.lines)
        rays = {reduced(ray, lines) for ray in self.rays}
        return Cone(self.size, tuple(sorted(ray for ray in rays if any(ray))), lines)
