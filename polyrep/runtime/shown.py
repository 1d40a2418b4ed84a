"""How results show themselves at a prompt and in a notebook.

A result knows nothing of its layout. The package names a presenter when it starts, and that
module loads when the first result is shown.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from polyrep.runtime.storage import PathLike

_presenter_name = ""


def present_with(module: str) -> None:
    """Name the module whose `page`, `chart` and `latex` lay results out."""
    global _presenter_name
    _presenter_name = module


def presenter() -> Any:
    return import_module(_presenter_name)


class Displayed:
    """Base of values that a notebook shows as a page, while a prompt shows their own `repr`."""

    def _repr_html_(self) -> str:
        return str(presenter().page(self).html())


class Shown(Displayed):
    """Base of results that print as the commands print them."""

    def __repr__(self) -> str:
        return str(presenter().page(self).text())


class Plotted:
    """Base of results that have a chart."""

    def plot(self, path: "PathLike | None" = None) -> "Figure":
        """The chart, saved as PNG, SVG or PDF if a path is given."""
        figure: Figure = presenter().chart(self, path)
        return figure
