"""The page and the chart of the root loop."""

from typing import TYPE_CHECKING

from polyrep.analysis.gap import Gap
from polyrep.problem.variants import variants_in
from polyrep.report.layout import Page, counted, json_exact, json_number, number, percent
from polyrep.report.separators import add_families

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
    add_families(page, gap.families, has_tree=False)
    optimum = number(gap.optimum)
    if gap.solution and gap.optimum is None:
        optimum = f"not proved: from {number(gap.solution.bound)} to {number(gap.solution.cost)}"
    facts = {
        "LP bound": "at least " * bool(gap.lp and not gap.lp.is_exact) + number(gap.lp_bound),
        "with cuts": f"{number(gap.cut_bound)} ({counted(len(gap.cuts), 'cut')} in use)",
        "with pairs": _pair_text(gap),
        "optimum": optimum,
        "gap closed": percent(gap.share_closed()),
        "ending": gap.ending,
    }
    page.facts("Proved bounds", facts)
    page.mark(gap.status, gap.status == "complete")
    return page


def _pair_text(gap: Gap) -> str:
    if not gap.pairs:
        lacking = [kind.name for kind in variants_in(gap.instance)]
        cause = f" (they do not cover {lacking[0]})" if lacking else " (past the limits)"
        return number(None) + cause
    share, notes = gap.share_closed(gap.pair_bound), []
    if share is not None:
        notes.append(f"closes {percent(share)} of the gap")
    if gap.pairs.status != "complete":
        notes.append(f"partial: {gap.pairs.status}")
    return number(gap.pair_bound) + f" ({'; '.join(notes)})" * bool(notes)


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
        "lp_bound_is_exact": gap.lp.is_exact if gap.lp else None,
        **json_exact(pair_bound=gap.pair_bound),
        "pair_status": gap.pairs.status if gap.pairs else None,
        "pair_share_closed": json_number(gap.share_closed(gap.pair_bound)) if gap.pairs else None,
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
    if gap.pairs:
        label = "pair bound" + " (partial)" * (gap.pairs.status != "complete")
        axes.axhline(float(gap.pairs.bound), color="black", linestyle="-.", lw=1, label=label)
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
