"""The hook by which Jupyter shows a game, a circuit or a solution."""


class Displayed:
    def _repr_html_(self) -> str:
        # The one upward import in the package: only a notebook ever runs it.
        from circuitc.explain.notebook import html

        return html(self)
