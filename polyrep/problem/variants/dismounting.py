"""Dismounting (Antunes et al. 2016): to replace a part, those that it requires come off."""

from polyrep.problem.instance import Instance
from polyrep.problem.variants.variant import Variant


class Dismounting(Variant):
    name = "dismounting"
    keys = ("dismount_cost", "requires")

    @staticmethod
    def occurs_in(instance: Instance) -> bool:
        return instance.has_dismounting
