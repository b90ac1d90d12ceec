"""How a scenario's result shows itself in a notebook."""

import io
from typing import TYPE_CHECKING

import pandas as pd

from epireach.report.words import interval, number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _effects(variants: pd.DataFrame) -> dict[str, dict[str, tuple[str, str]]]:
    """[variant][quantity]: the mean and its interval."""
    table: dict[str, dict[str, tuple[str, str]]] = {}
    for row in variants.to_dict("records"):
        if row["quantity"] == "take_off" and pd.isna(row["low"]):  # a deterministic model has no such probability
            continue
        style = percent if row["quantity"] in ("take_off", "attack_ratio") else number
        table.setdefault(row["variant"], {})[row["quantity"]] = (
            style(row["mean"]),
            interval(row["low"], row["high"], style),
        )
    return table


class ShownInNotebooks:
    """The libraries that draw are imported only then."""

    summary: str
    final_sizes: pd.DataFrame
    variants: pd.DataFrame
    curves: pd.DataFrame
    warnings: list[str]

    def plot(self) -> "Figure":
        """Each variant's curves, and the sizes of its runs. Matplotlib's settings are left as they are."""
        from epireach.report.result_figure import result_figure

        return result_figure(self.curves, self.final_sizes)

    def _repr_html_(self) -> str:
        from epireach.figures.glyphs import missing_letters
        from epireach.report.pages import data_address, render
        from epireach.report.warnings import merged

        with missing_letters():
            self.plot().savefig(picture := io.BytesIO(), format="png", dpi=150)
        effects = _effects(self.variants)
        return render(
            "notebook.html",
            summary=self.summary,
            warnings=merged(self.warnings, [*effects]),
            effects=effects,
            picture=data_address(picture.getvalue(), "png"),
        )
