"""`save`: one function for everything that polyrep writes."""

from polyrep.errors import InputError
from polyrep.files.instances import save_instance
from polyrep.files.parts import save_plan
from polyrep.problem.instance import Instance
from polyrep.solve.solution import Solution
from polyrep.storage import PathLike


def save(thing: Instance | Solution, path: PathLike) -> None:
    """Write a file atomically, in the format that its name ends in.

    An `Instance` goes to `.toml` or `.json`, and a `Solution` to `.csv` or `.xlsx`.
    """
    if isinstance(thing, Instance):
        save_instance(thing, path)
    elif isinstance(thing, Solution):
        save_plan(thing, path)
    else:
        raise InputError(f"there is no file format for a {type(thing).__name__}")
