"""Tells `a <= b <= c` from `if cut:`.

Python reads the chain as `(a <= b) and (b <= c)`: it asks the first inequality for its truth,
and then drops it. `if cut:` asks the same question, but of an inequality that was stored first.
So a comparison notes the instruction that made it, and `truth` looks at what ran since.
"""

import sys
import threading
from opcode import opname

from polyrep.runtime.errors import InputError

_latest = threading.local()

# All that CPython, from 3.11 on, puts between a comparison and the test of its result.
_NO_USE = {"CACHE", "COPY", "EXTENDED_ARG", "TO_BOOL"}
_CALLER = 2  # above this module's function and the operator's method


def noted(inequality: object) -> None:
    """Call this directly in the method of the operator that made `inequality`."""
    frame = sys._getframe(_CALLER)
    _latest.comparison = inequality, frame.f_code, frame.f_lasti


def truth(inequality: object, sides_are_equal: bool | None) -> bool:
    """Call this directly in `__bool__`. `sides_are_equal` is None unless it is an equation."""
    made, code, made_at = getattr(_latest, "comparison", (None, None, 0))
    if made is not inequality or (frame := sys._getframe(_CALLER)).f_code is not code:
        return True
    since = {opname[byte] for byte in frame.f_code.co_code[made_at + 2 : frame.f_lasti : 2]}
    if frame.f_lasti < made_at or not since <= _NO_USE:
        return True
    if sides_are_equal is not None and frame.f_lasti == made_at:
        return sides_are_equal  # a dictionary or a list is looking for a key
    raise InputError(
        f"{inequality} is neither true nor false, so a chain such as a <= b <= c, `and` or `or` "
        "would drop it; write two inequalities"
    )
