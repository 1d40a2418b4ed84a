"""Candidates for the moves of all facets, whatever their coefficients (proofs/automaton.md).

There are infinitely many moves, so whole cones of value functions are followed, starting with the
zero cone. The images of the injective faces of a cone's step cone (see `step_cone`) are the next
cones. The family of cones is *closed* once every image is a face of a cone that it has.

By Theorem 3, a facet's moves can then be found from its end. Its last move whose column is not 0
is one of finitely many, up to scale. Each earlier move is the preimage of the value function after
it, under one of finitely many linear maps.
"""

from collections import defaultdict
from heapq import heappop, heappush

from polyrep.geometry.span import Vector
from polyrep.polytope.automaton.layers import Layer, Layers, Move, Numbers
from polyrep.polytope.automaton.step_cone import InjectiveFace, Rays, StepCone, ValueCone
from polyrep.polytope.automaton.tally import Tally


class AllMoves:
    """The `Candidates` for every facet, scaled so that its last column other than 0 is coprime.

    Raises `LimitReached` if the family of cones does not close within the tally's limits.
    """

    def __init__(self, layers: Layers, tally: Tally) -> None:
        self._layers = layers
        self._tally = tally
        self._faces: dict[Layer, list[InjectiveFace]] = defaultdict(list)
        # The moves that are not found as preimages: those on extreme rays, and those with the
        # column 0. They are filed by their layer and the value function after them.
        self._listed: dict[tuple[Layer, Numbers], list[Move]] = defaultdict(list)
        self._close_family()
        self.ends = self._add_zero_columns()

    def into(self, layer: Layer, after: Numbers) -> list[Move]:
        """The candidates in this layer that lead to this value function."""
        preimages = {face.preimage(after) for face in self._faces[layer]}
        moves = {layer.move(*preimage) for preimage in preimages if preimage}
        moves.update(self._listed[layer, after])
        # A preimage lies in a face's span. If it is outside the face, it may lead elsewhere.
        return sorted(move for move in moves if move.after == after)

    def _close_family(self) -> None:
        first, later = self._layers
        budget = self._tally.budget
        zero_cone: Rays = frozenset()
        family: list[ValueCone] = []
        seen = {zero_cone}
        # A heap of cones. Those with small values and many rays come first, since they have most
        # of the others as faces, and a face of a cone of the family need not be followed.
        waiting: list[tuple[int, int, list[Vector]]] = [(0, 0, [])]

        def follow(cone: ValueCone, layer: Layer) -> None:
            for image in self._images(cone, layer) - seen:
                seen.add(image)
                largest_value = max(map(max, image))
                heappush(waiting, (largest_value, -len(image), sorted(image)))

        if first is not later:
            follow(ValueCone(zero_cone, first.vertex_count, budget), first)
        while waiting:
            rays = frozenset(heappop(waiting)[-1])
            if not any(cone.has_face(rays) for cone in family):
                self._tally.count("cones")
                family.append(ValueCone(rays, later.vertex_count, budget))
                follow(family[-1], later)

    def _images(self, cone: ValueCone, layer: Layer) -> set[Rays]:
        """Record the extreme moves and injective faces over a cone, and give the faces' images."""
        step_cone = StepCone(cone, layer, self._tally.budget)
        for move in step_cone.extreme_moves():
            self._listed[layer, move.after].append(move)
        faces = step_cone.injective_faces()
        self._faces[layer] += faces
        return {face.image for face in faces}

    def _add_zero_columns(self) -> list[Numbers]:
        """List the moves with the column 0, which come before a facet's terms and after them.

        Returns the value functions with which a word may end.
        """
        first, later = self._layers
        zero_column = (0,) * later.place_count
        self._listed[first, first.zero].append(first.move(first.zero, zero_column))
        ends = list(dict.fromkeys(after for _, after in self._listed))
        for before in ends:  # the list grows as it is read
            move = later.move(before, zero_column)
            self._listed[later, move.after].append(move)
            if move.after not in ends:
                ends.append(move.after)
        return ends
