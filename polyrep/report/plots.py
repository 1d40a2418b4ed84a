"""Charts. They are built without pyplot, so they need no screen and keep no global state."""

import warnings
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from polyrep.report.fonts import add_fallback_fonts
from polyrep.runtime.storage import PathLike, checked_suffix, write_atomically

BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#d9730d", "#2e8b57", "#c9ced6"


class Chart(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    _lacking = frozenset[str]()

    def draw(self, renderer: RendererBase) -> None:
        self._lacking = add_fallback_fonts(self, self._lacking)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # said once, above
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return _rendered(self, "png")


def chart(width: float, height: float) -> Figure:
    return Chart(figsize=(width, height), layout="constrained")


def tidy(axes: Axes, x_label: str, y_label: str = "") -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def plain_log_ticks(axes: Axes) -> None:
    low, high = axes.get_xlim()
    multiples = (1, 1.5, 2, 3, 5, 7) if high < 8 * low else (1, 2, 5) if high < 200 * low else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=multiples))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def _rendered(figure: Figure, kind: str) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def saved(figure: Figure, path: PathLike | None) -> Figure:
    if path is not None:
        suffix = checked_suffix(path, (".png", ".svg", ".pdf"))
        write_atomically(path, _rendered(figure, suffix[1:]))
    return figure
