"""What a variant of model (1) may change."""

from polyrep.problem.instance import Instance


class Variant:
    """A change to model (1), as it applies to one instance."""

    name: str
    keys: tuple[str, ...]

    @staticmethod
    def occurs_in(instance: Instance) -> bool:
        raise NotImplementedError
