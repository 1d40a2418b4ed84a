"""The page of an atlas."""

from collections.abc import Sequence

from polyrep.analysis.atlas import Entry
from polyrep.cuts.family import Family
from polyrep.report.layout import Page, counted, percent


def atlas_page(
    entries: Sequence[Entry],
    status: str,
    with_facets: bool,
    families: Sequence[Family] = (),
    only_unexplained: bool = False,
) -> Page:
    left = {entry: entry.unexplained(families) for entry in entries}
    # An instance without a hull stays, as nothing shows that it is explained.
    shown = [e for e in entries if not only_unexplained or left[e] or e.status != "complete"]
    records: list[dict[str, object]] = [
        {
            "horizon": entry.horizon,
            "lives": entry.lives,
            "status": entry.status,
            "dimension": entry.dimension,
            "facet_count": entry.facet_count,
            "class_count": entry.class_count,
            "new_facet_count": entry.new_count if entry.status == "complete" else None,
            "explained_count": entry.new_count - len(left[entry])
            if entry.status == "complete"
            else None,
        }
        for entry in shown
    ]
    page = Page(f"Atlas of {counted(len(entries), 'instance')}", {"entries": records})
    page.mark(status, status == "complete")
    header = ["horizon", "lives", "status", "dimension", "facets", "classes", "new", "explained"]
    cells = (["-" if v is None else str(v).strip("(),") for v in r.values()] for r in records)
    if records or not only_unexplained:
        page.table("", header, cells)
    for record, entry in zip(records, shown, strict=True):
        if with_facets:
            record["new_facets"] = [str(facet) for facet in entry.new_facets]
            page.listing(f"New facets for {entry.instance}", entry.new_facets)
        if only_unexplained:
            record["unexplained"] = [str(facet) for facet in left[entry]]
            page.listing(f"Unexplained for {entry.instance}", left[entry])
    if new := sum(entry.new_count for entry in entries):
        explained = new - sum(map(len, left.values()))
        share = percent(explained / new)
        who = "Known families and yours" if families else "Known families"
        page.note(f"{who} explain {explained:,} of {new:,} new facets ({share}).")
    return page
