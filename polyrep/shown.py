"""How results show themselves at a prompt and in a notebook."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from polyrep.storage import PathLike


class Shown:
    """Base of results. `polyrep.report` lays them out; it is imported on first use."""

    def __repr__(self) -> str:
        from polyrep.report.pages import page

        return page(self).text()

    def _repr_html_(self) -> str:
        from polyrep.report.pages import page

        return page(self).html()


class Plotted:
    """Base of results that have a chart."""

    def plot(self, path: "PathLike | None" = None) -> "Figure":
        """The chart, saved as PNG, SVG or PDF if a path is given."""
        from polyrep.report.pages import chart

        return chart(self, path)
