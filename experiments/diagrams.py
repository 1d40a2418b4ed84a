"""The diagram of the packages in docs/architecture.md."""

import tomllib
from importlib import import_module

from experiments.harness import DOCS, FIGURES
from polyrep.report.plots import BLUE, GREY, ORANGE, chart, saved

_TO_A_FACET = ["cli", "files", "problem", "polytope", "labeling", "report"]
_TO_A_PLAN = ["cli", "files", "problem", "solvers", "labeling", "report"]


def architecture() -> str:
    """The layers come from the import rules, and each job from its package's docstring."""
    settings = tomllib.loads((DOCS.parent / "pyproject.toml").read_text())
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    figure = chart(10, 5.6)
    axes = figure.add_subplot(xlim=(-0.2, 10.4), ylim=(len(layers) - 0.4, -1.5))
    axes.set_axis_off()
    for row, name in enumerate(layers):
        job = str(import_module(f"polyrep.{name}").__doc__).splitlines()[0]
        axes.barh(row, 10.2, 0.86, 0.15, color=GREY, alpha=0.15 if name == "checker" else 0.4)
        axes.text(0.25, row, name, va="center", family="monospace", weight="bold")
        axes.text(1.45, row, job, va="center", size=8.5)
    for column, (title, way, colour) in enumerate(
        [("to a\nfacet", _TO_A_FACET, BLUE), ("to a\nplan", _TO_A_PLAN, ORANGE)]
    ):
        axes.text(9.3 + 0.65 * column, -0.6, title, ha="center", color=colour, weight="bold")
        for number, name in enumerate(way, 1):
            disc = {"boxstyle": "circle,pad=0.2", "color": colour}
            place = 9.3 + 0.65 * column, layers.index(name)
            axes.text(*place, str(number), ha="center", va="center", color="white", bbox=disc)
    axes.annotate("", (-0.05, len(layers) - 1.6), (-0.05, -0.4), arrowprops={"arrowstyle": "->"})
    axes.text(-0.1, -0.7, "imports")
    saved(figure, FIGURES / "architecture.png")
    return "![The packages in layers, each with its job](figures/architecture.png)"


EXPERIMENTS = [architecture]
