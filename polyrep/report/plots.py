"""Charts. They are built without pyplot, so they need no screen and keep no global state."""

import warnings
from collections.abc import Mapping
from fractions import Fraction
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from polyrep.problem.schedule import Schedule
from polyrep.report.layout import counted, number
from polyrep.storage import PathLike, checked_suffix, write_atomically

BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#d9730d", "#2e8b57", "#c9ced6"


class Chart(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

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
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def saved(figure: Figure, path: PathLike | None) -> Figure:
    if path is not None:
        suffix = checked_suffix(path, (".png", ".svg", ".pdf"))
        write_atomically(path, _rendered(figure, suffix[1:]))
    return figure


def timeline(schedule: Schedule) -> Figure:
    figure = chart(9, min(1.4 + 0.28 * len(schedule.steps), 60))
    draw_timeline(figure.add_subplot(), schedule)
    return figure


def timelines(plans: Mapping[Fraction, Schedule], stopped_by: str = "") -> Figure:
    """One timeline for each occasion cost."""
    figure = chart(9, min(sum(1 + 0.22 * len(plan.steps) for plan in plans.values()), 100))
    panels = figure.subplots(len(plans), squeeze=False)[:, 0]
    for axes, (cost, plan) in zip(panels, plans.items(), strict=True):
        draw_timeline(axes, plan, f"Occasion cost {number(cost)}")
        axes.label_outer()
    if stopped_by:
        figure.suptitle(f"Partial ({stopped_by}): not all plans are proved optimal")
    return figure


def draw_timeline(axes: Axes, schedule: Schedule, title: str = "") -> None:
    """One row for each part, one vertical line for each occasion, one dot for each replacement."""
    instance = schedule.instance
    rows = len(instance.components)
    size = 36 if len(schedule.occasions) < 60 else 10
    axes.vlines(schedule.occasions, -0.6, rows - 0.4, color=GREY, linewidth=1.2, zorder=1)
    dots = [(step, row) for row, steps in enumerate(schedule.steps) for step in steps]
    axes.scatter([d[0] for d in dots], [d[1] for d in dots], size, BLUE, label="replaced", zorder=3)
    extra = schedule.only_dismounted.values()
    if rings := [(step, row) for row, steps in enumerate(extra) for step in steps]:
        places = [r[0] for r in rings], [r[1] for r in rings]
        axes.scatter(*places, size, "white", edgecolors=ORANGE, label="only dismounted", zorder=3)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)
    names = [name if len(name) <= 32 else name[:31] + "…" for name in schedule.replacements]
    axes.set_yticks(range(rows), names, parse_math=False)
    axes.set(xlim=(0, instance.horizon + 1), ylim=(rows - 0.4, -0.6))
    whole_ticks(axes)
    axes.grid(axis="y", color="#eef0f3")
    axes.set_axisbelow(True)
    summary = f"total {number(schedule.cost)}, {counted(len(schedule.occasions), 'occasion')}"
    axes.set_title(f"{title}: {summary}" if title else summary.capitalize(), loc="left")
    tidy(axes, "step")
