"""The page and the chart of the root loop."""

from typing import TYPE_CHECKING

from polyrep.analysis.gap import Gap
from polyrep.report.layout import Page, counted, json_exact, json_number, number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def gap_page(gap: Gap) -> Page:
    page = Page(f"LP gap of {gap.instance}", _data(gap))
    if gap.rounds:
        page.table(
            "",
            ["round", "separator", "cuts", "bound", "closed", "seconds"],
            (
                [
                    k,
                    r.separator,
                    r.cuts,
                    number(r.bound),
                    percent(gap.share_closed(r.bound)),
                    f"{r.seconds:.1f}",
                ]
                for k, r in enumerate(gap.rounds, 1)
            ),
        )
    optimum = number(gap.optimum)
    if gap.solution and gap.optimum is None:
        optimum = f"not proved: from {number(gap.solution.bound)} to {number(gap.solution.cost)}"
    facts = {
        "LP bound": number(gap.lp_bound),
        "with cuts": f"{number(gap.cut_bound)} ({counted(len(gap.cuts), 'cut')} in use)",
        "optimum": optimum,
        "gap closed": percent(gap.share_closed()),
        "ending": gap.ending,
    }
    page.facts("Proved bounds", facts)
    page.mark(gap.status, gap.status == "complete")
    return page


def _data(gap: Gap) -> dict[str, object]:
    rounds = [
        {
            "separator": r.separator,
            "cuts": r.cuts,
            "bound": json_number(r.bound),
            "seconds": r.seconds,
        }
        for r in gap.rounds
    ]
    return {
        **json_exact(lp_bound=gap.lp_bound, cut_bound=gap.cut_bound, optimum=gap.optimum),
        "best_cost": json_number(gap.solution.cost) if gap.solution else None,
        "share_closed": json_number(gap.share_closed()),
        "ending": gap.ending,
        "rounds": rounds,
        "cuts": [str(cut) for cut in gap.cuts],
    }


def gap_chart(gap: Gap) -> "Figure":
    from polyrep.report.plots import GREEN, GREY, chart, tidy, whole_ticks

    figure = chart(7.5, 4)
    axes = figure.add_subplot()
    if gap.lp_bound is not None:
        axes.plot([float(b) for b in (gap.lp_bound, *(r.bound for r in gap.rounds))], color=GREY)
        axes.axhline(float(gap.lp_bound), color="grey", linestyle=":", label="LP bound")
    for name in dict.fromkeys(r.separator for r in gap.rounds):
        own = {k: float(r.bound) for k, r in enumerate(gap.rounds, 1) if r.separator == name}
        axes.plot(list(own), list(own.values()), "o", markersize=4, label=f"after {name}")
    if gap.solution:
        label = "best plan" if gap.optimum is None else "optimum"
        axes.axhline(float(gap.solution.cost), color=GREEN, linestyle="--", label=label)
    if axes.lines:
        for text in figure.legend(loc="outside right center", frameon=False).get_texts():
            text.set_parse_math(False)
    share = gap.share_closed()
    title = "Bound by round" if share is None else f"Cuts close {percent(share)} of the LP gap"
    axes.set_title(title + f" (partial: {gap.status})" * (gap.status != "complete"), loc="left")
    whole_ticks(axes)
    tidy(axes, "round", "cost")
    return figure
