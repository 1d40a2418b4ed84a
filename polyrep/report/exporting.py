"""The page of an export."""

from polyrep.formats.exporting import Export
from polyrep.report.layout import Page, counted, json_exact, number


def export_page(written: Export) -> Page:
    page = Page(f"Wrote {written.file}", {"file": written.file})
    facts = {}
    if written.steps is not None:
        page.data["steps"] = list(written.steps)
        left = counted(len(written.steps), "step")
        facts["costs assumed"] = f"{left} left; the file is right only for these costs and rows"
    is_partial = written.status != "complete"
    if written.lp_bound is not None or is_partial:
        page.data |= {"status": written.status, "partial": is_partial}
        page.data |= {"cuts": len(written.cuts), "rounds": written.rounds}
        page.data |= json_exact(lp_bound=written.lp_bound, cut_bound=written.cut_bound)
        facts["cuts"] = f"{len(written.cuts):,}, from {counted(written.rounds, 'round')}"
        facts["LP bound"] = number(written.lp_bound)
        facts["with the cuts"] = number(written.cut_bound)
    if is_partial:
        facts["rounds stopped"] = f"{written.status}; the file is right, but has fewer cuts"
    if facts:
        page.facts("", facts)
    return page
