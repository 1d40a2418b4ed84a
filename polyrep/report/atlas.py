"""The page of an atlas."""

from collections.abc import Sequence

from polyrep.analysis.atlas import Entry
from polyrep.report.layout import Page, counted, percent


def atlas_page(entries: Sequence[Entry], status: str, with_facets: bool) -> Page:
    records: list[dict[str, object]] = [
        {
            "horizon": entry.horizon,
            "lives": entry.lives,
            "status": entry.status,
            "dimension": entry.dimension,
            "facet_count": entry.facet_count,
            "class_count": entry.class_count,
            "new_facet_count": entry.new_count if entry.status == "complete" else None,
            "explained_count": entry.explained_count if entry.status == "complete" else None,
        }
        for entry in entries
    ]
    page = Page(f"Atlas of {counted(len(entries), 'instance')}", {"entries": records})
    page.mark(status, status == "complete")
    header = ["horizon", "lives", "status", "dimension", "facets", "classes", "new", "explained"]
    cells = (["-" if v is None else str(v).strip("(),") for v in r.values()] for r in records)
    page.table("", header, cells)
    for record, entry in zip(records, entries, strict=True) if with_facets else ():
        record["new_facets"] = [str(facet) for facet in entry.new_facets]
        page.listing(f"New facets for {entry.instance}", entry.new_facets)
    if new := sum(entry.new_count for entry in entries):
        explained = sum(entry.explained_count for entry in entries)
        share = percent(explained / new)
        page.note(f"Known families explain {explained:,} of {new:,} new facets ({share}).")
    return page
