"""How results show themselves at a prompt and in a notebook."""


class Shown:
    """Base of results. `polyrep.report` lays them out; it is imported on first use."""

    def __repr__(self) -> str:
        from polyrep.report.pages import page

        return page(self).text()

    def _repr_html_(self) -> str:
        from polyrep.report.pages import page

        return page(self).html()
