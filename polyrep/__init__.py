"""Exact polyhedral study and fast solvers for the opportunistic replacement problem.

The names in `__all__` are the public API. They stand in `__init__.pyi` and load on first use.
"""

import lazy_loader

from polyrep.runtime import shown as _shown

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_shown.present_with("polyrep.report.pages")
