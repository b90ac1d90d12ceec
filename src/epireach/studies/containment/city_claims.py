"""The claims of the study `containment` that rest on the virtual cities."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.stats import norm

from epireach.errors import InputError
from epireach.estimates import Z95, Estimate, normal_estimate
from epireach.studies.claims import Claim, Finding, all_of, whichever, within
from epireach.studies.containment.city import city_table, fit_windows
from epireach.studies.containment.formulas import SHARES
from epireach.studies.containment.growth import Fit
from epireach.studies.containment.settings import Masks, Outbreak
from epireach.theory.containment import app_graph, mask_graph, vaccination_graph
from epireach.theory.type_graphs import graph_product


class Gaps(NamedTuple):
    """Simulated less predicted Λ in one city, at each point with measures."""

    values: np.ndarray
    errors: np.ndarray
    mean_error: float

    @property
    def mean(self) -> Estimate:
        return normal_estimate(self.values.mean(), self.mean_error)

    @property
    def widest(self) -> Estimate:
        point = np.abs(self.values).argmax()
        return normal_estimate(abs(self.values[point]), self.errors[point])

    def less(self, control: "Gaps") -> "Gaps":
        errors = np.hypot(self.errors, control.errors), float(np.hypot(self.mean_error, control.mean_error))
        return Gaps(self.values - control.values, *errors)

    def each(self) -> list[Estimate]:
        """With intervals that hold for all points at once."""
        widening = norm.isf(0.025 / len(self.values)) / Z95
        return [normal_estimate(*point) for point in zip(self.values, widening * self.errors, strict=True)]

    def are_within(self, limit: float) -> Finding:
        return all_of(*(within(gap, -limit, limit) for gap in self.each()))

    def are_positive(self) -> Finding:
        return all_of(within(self.mean, 0), all(gap.high >= 0 for gap in self.each()))


def city_gaps(windows: pd.DataFrame, recovery_rate: float, mask: Masks) -> Gaps:
    try:
        table, fit = city_table(windows, recovery_rate, mask)[1:], fit_windows(windows, recovery_rate).relative_to(0)
    except InputError:  # a city that is only compared may be too sparse for the fit: it then settles nothing
        return Gaps(np.array([np.nan]), np.array([np.nan]), np.nan)
    mean_error = Fit(fit.value, fit.influence[:, 1:].mean(axis=1)).standard_error
    return Gaps((table.factor - table.theory).to_numpy(), table.factor_se.to_numpy(), float(mean_error))


def factor_in_window(vaccinated: float, masks: float, app: float, outbreak: Outbreak, mask: Masks) -> float:
    """The Λ that the fit finds in the paper's own branching process, from index cases of random types.

    The infectious follow dI/dt = I(βe − γ). Only the largest eigenvalue of e lasts, but at a small ρ the others
    outlast the window.
    """
    graphs = vaccination_graph(vaccinated), mask_graph(masks, mask.inward, mask.outward), app_graph(app)
    mixing = graph_product(*graphs).mixing
    first = np.kron(np.kron([vaccinated, 1 - vaccinated], [masks, 1 - masks]), [app, 1 - app])
    rates = outbreak.transmission_rate * mixing - outbreak.recovery_rate * np.eye(len(mixing))
    # Growth is taken out: the cap on cases keeps late days from outweighing early ones, and nothing overflows.
    growth = max(np.linalg.eigvals(rates).real.max(), 0)
    days = np.linspace(outbreak.from_day, outbreak.days, 41)
    infectious = first @ expm(days[:, None, None] * (rates - growth * np.eye(len(mixing))))
    by_type = np.trapezoid(infectious, axis=0)
    return float(by_type @ mixing.sum(axis=1) / by_type.sum())


def well_mixed_claim(windows: pd.DataFrame, outbreak: Outbreak, mask: Masks) -> Claim:
    table = city_table(windows, outbreak.recovery_rate, mask).query("series != 'none' and theory > 0")
    expected = np.array([factor_in_window(v, m, u, outbreak, mask) for v, m, u in table[SHARES].to_numpy()])
    plain, in_window = (
        Gaps((table.factor / theory - 1).to_numpy(), (table.factor_se / theory).to_numpy(), np.nan)
        for theory in (table.theory, expected)
    )
    far = [
        f"{gap:+.0%} at Λ = {theory:.3f} (predicted: {predicted / theory - 1:+.0%})"
        for gap, theory, predicted in zip(plain.values, table.theory, expected, strict=True)
        if abs(gap) > 0.05
    ]
    return Claim(
        id="containment.well_mixed_agrees",
        statement="Eq. 20 holds where everybody meets everybody.",
        published="exact in a large population",
        criterion="In the city that is one place, each relative gap is under 5%, with and without allowance for the "
        "random types of our index cases. Measured: the largest, without it.",
        measured=plain.widest if len(table) else None,
        holds=len(table) > 0
        and whichever(
            {"as fitted": plain.are_within(0.05), "with allowance for the index cases": in_window.are_within(0.05)}
        ),
        note=f"{len(far)} of {len(table)} points are over 5% off"
        + (
            f": {'; '.join(far[:4])}{'; …' * (len(far) > 4)}. A dying outbreak ends before it forgets its index "
            "cases' types; the predictions are those of the paper's branching process for our window."
            if far
            else "."
        ),
    )


def city_claims(windows: pd.DataFrame, compared: pd.DataFrame, outbreak: Outbreak, mask: Masks) -> list[Claim]:
    """`windows` holds the structured and the well-mixed city, and `compared` other structured ones."""
    structured, well_mixed = (windows[windows.city == name] for name in ("structured", "well_mixed"))
    tables = {"in the city of Fig. 2": structured} | {f"with {name}": rows for name, rows in compared.groupby("city")}
    cities = {name: city_gaps(rows, outbreak.recovery_rate, mask) for name, rows in tables.items()}
    own, control = cities["in the city of Fig. 2"], city_gaps(well_mixed, outbreak.recovery_rate, mask)
    baseline = fit_windows(well_mixed, outbreak.recovery_rate).value[0]
    return [
        Claim(
            id="containment.city_agrees",
            statement="Eq. 20 agrees well with a simulated city.",
            published="good agreement",
            criterion="Each gap in Λ between a structured city and Eq. 20 is under 0.15, in each of our cities. "
            "Measured: the largest in Fig. 2.",
            measured=own.widest,
            holds=whichever({name: gaps.are_within(0.15) for name, gaps in cities.items()}),
            note="The paper's city is in a supplement that we lack. The largest gap is "
            f"{'; '.join(f'{gaps.widest.value:.3f} {name}' for name, gaps in cities.items())}.",
        ),
        Claim(
            id="containment.theory_underestimates",
            statement="Eq. 20 always underestimates the city's Λ.",
            published="always",
            criterion="In each of our cities, simulated less predicted Λ is above 0 on average, and clearly below 0 at "
            "no point, once the same gap in the well-mixed city is taken off. Measured: the plain mean in Fig. 2.",
            measured=own.mean,
            holds=whichever({name: gaps.less(control).are_positive() for name, gaps in cities.items()}),
            note=f"The mean gap is {'; '.join(f'{gaps.mean.value:+.3f} {name}' for name, gaps in cities.items())}. "
            f"The fit has a bias of its own: in the well-mixed city the mean gap is {control.mean.value:+.3f}, and "
            f"without measures ρ is {baseline:.3f}, against β/γ = "
            f"{outbreak.transmission_rate / outbreak.recovery_rate:.3g}.",
        ),
        well_mixed_claim(well_mixed, outbreak, mask),
    ]
