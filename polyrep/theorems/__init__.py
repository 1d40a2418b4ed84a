"""The papers' results as checks that return their evidence. The proofs are in proofs/."""

from polyrep.theorems.complete import Completeness, completeness
from polyrep.theorems.constructions import Construction, construction, life_two_identity
from polyrep.theorems.fixed_occasions import consecutive_ones, fixed_occasion_vertices
from polyrep.theorems.growth import lost_facet
from polyrep.theorems.monotone import greedy_schedule, postponed, time_reversed, useful_steps
from polyrep.theorems.set_cover import SetCoverReduction
from polyrep.theorems.thesis import thesis_derivation, thesis_face

__all__ = [
    "Completeness",
    "Construction",
    "SetCoverReduction",
    "completeness",
    "consecutive_ones",
    "construction",
    "fixed_occasion_vertices",
    "greedy_schedule",
    "life_two_identity",
    "lost_facet",
    "postponed",
    "thesis_derivation",
    "thesis_face",
    "time_reversed",
    "useful_steps",
]
