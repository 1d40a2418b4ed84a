"""The cones in which the value functions of facets lie (proofs/automaton.md, Theorem 3).

Over a cone of value functions, Bellman's inequalities define the *step cone*. A move of a facet
lies in an *injective* face of it: one on which the new value function determines the rest.
The images of the maximal injective faces are the next cones. If no new cone appears, then finitely
many linear maps give the moves of every facet, from the last to the first.
"""

from collections import defaultdict
from heapq import heappop, heappush

from polyrep.polytope.automaton.network import Layer, Move, Network, Numbers
from polyrep.polytope.automaton.step_cone import InjectiveFace, Rays, StepCone, ValueCone
from polyrep.polytope.automaton.tally import Tally


class AllMoves:
    """A set of moves that holds those of every facet, scaled so that its last column is primitive.

    Raises `LimitReached` if the cones do not close within the tally's limits.
    """

    def __init__(self, network: Network, tally: Tally) -> None:
        self._network, self._tally = network, tally
        self._faces: dict[Layer, list[InjectiveFace]] = defaultdict(list)
        self._last: dict[tuple[Layer, Numbers], list[Move]] = defaultdict(list)
        self._close_cones()
        self.ends = self._add_zero_columns()

    def _close_cones(self) -> None:
        first, later = self._network
        origin: Rays = frozenset()
        waiting: list[tuple[int, int, list[tuple[int, ...]]]] = [(0, 0, [])]
        seen, kept = {origin}, list[ValueCone]()

        def expand(cone: ValueCone, layer: Layer) -> None:
            for image in {face.image for face in self._injective_faces(cone, layer)} - seen:
                seen.add(image)
                # Small values and many rays first: such cones have most of the others as faces.
                heappush(waiting, (max(map(max, image)), -len(image), sorted(image)))

        if first is not later:
            expand(ValueCone(origin, first.size, self._tally.budget), first)
        while waiting:
            rays = frozenset(heappop(waiting)[-1])
            if not any(cone.has_face(rays) for cone in kept):
                self._tally.count("cones")
                kept.append(ValueCone(rays, later.size, self._tally.budget))
                expand(kept[-1], later)

    def _injective_faces(self, cone: ValueCone, layer: Layer) -> list[InjectiveFace]:
        step_cone = StepCone(cone, layer, self._tally.budget)
        for move in step_cone.extreme_moves():
            self._last[layer, move.after].append(move)
        faces = step_cone.injective_faces()
        self._faces[layer] += faces
        return faces

    def _add_zero_columns(self) -> list[Numbers]:
        """Let zero columns follow each last move, and precede all. Returns where words may end."""
        first, later = self._network
        nothing = (0,) * later.width
        self._last[first, first.zero].append(first.move(first.zero, nothing))
        ends = list(dict.fromkeys(after for _, after in self._last))
        for before in ends:
            move = later.move(before, nothing)
            self._last[later, move.after].append(move)
            if move.after not in ends:
                ends.append(move.after)
        return ends

    def into(self, layer: Layer, after: Numbers) -> list[Move]:
        found = {pair for face in self._faces[layer] if (pair := face.preimage(after))}
        moves = {layer.move(*pair) for pair in found} | {*self._last[layer, after]}
        return sorted(move for move in moves if move.after == after)
