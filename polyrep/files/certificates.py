"""Certificates in files."""

from polyrep import checker
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.storage import PathLike


@checks_arguments
def verify(path: PathLike) -> checker.Verdict:
    """Have the independent checker judge a saved certificate.

    Raises `InputError` if the file is no certificate.
    """
    try:
        return checker.verify_file(path)
    except checker.Unreadable as error:
        raise InputError(f"{path}: {error}") from None
    except checker.TooLarge as error:
        raise LimitReached("size limit", f"{path}: {error}") from None
