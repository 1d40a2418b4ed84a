"""Certificates in files."""

from polyrep import checker
from polyrep.errors import InputError, LimitReached
from polyrep.storage import PathLike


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
