"""The claims of the study `containment` that rest on the virtual cities."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm

from epireach.errors import InputError
from epireach.estimates import Z95, Estimate, normal_estimate
from epireach.studies.claims import Claim, Finding, all_of, whichever, within
from epireach.studies.containment.city import city_table, fit_windows
from epireach.studies.containment.formulas import SHARES, factor
from epireach.studies.containment.growth import Fit
from epireach.studies.containment.settings import Masks, Outbreak

_CITY = "the parameters of its city, which are in a supplement that we lack"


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
        """The largest absolute gap, with the interval that `each` implies for it."""
        values, lows, highs = np.transpose(self.each())
        return Estimate(
            np.abs(values).max(), np.maximum(np.maximum(lows, -highs), 0).max(), np.abs([lows, highs]).max()
        )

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


def well_mixed_claim(fits: pd.DataFrame, mask: Masks) -> Claim:
    """`fits` holds ρ at each point, as `well_mixed_table` gives it, with the baseline first."""
    baseline = fits.iloc[0]
    table = fits[1:].assign(theory=[factor(v, m, u, mask) for v, m, u in fits[SHARES].to_numpy()[1:]])
    table = table[table.theory > 0]
    ratio = table.rho / baseline.rho / table.theory
    errors = np.hypot(table.rho_se / table.theory, ratio * baseline.rho_se) / baseline.rho
    gaps = Gaps((ratio - 1).to_numpy(), errors.to_numpy(), np.nan)
    return Claim(
        id="containment.well_mixed_agrees",
        statement="Eq. 20 holds where everybody meets everybody.",
        published="exact in a large population",
        criterion="In the city that is one place, each relative gap in Λ is under 5%, by intervals that hold for all "
        "points at once. Measured: the largest.",
        measured=gaps.widest if len(table) else None,
        holds=len(table) > 0 and gaps.are_within(0.05),
        note="Index cases are drawn from the stable distribution of types, since a dying outbreak ends before it "
        "would reach that by itself."
        if len(table)
        else "Nothing spreads at any point.",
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
            holds=whichever({name: gaps.are_within(0.15) for name, gaps in cities.items()}, _CITY),
            note=f"The largest gap is {'; '.join(f'{gaps.widest.value:.3f} {name}' for name, gaps in cities.items())}.",
        ),
        Claim(
            id="containment.theory_underestimates",
            statement="Eq. 20 always underestimates the city's Λ.",
            published="always",
            criterion="In each of our cities, simulated less predicted Λ is above 0 on average, and clearly below 0 at "
            "no point, once the same gap in the well-mixed city is taken off. Measured: the plain mean in Fig. 2.",
            measured=own.mean,
            holds=whichever({name: gaps.less(control).are_positive() for name, gaps in cities.items()}, _CITY),
            note=f"The mean gap is {'; '.join(f'{gaps.mean.value:+.3f} {name}' for name, gaps in cities.items())}. "
            f"The fit has a bias of its own: in the well-mixed city the mean gap is {control.mean.value:+.3f}, and "
            f"without measures ρ is {baseline:.3f}, against β/γ = "
            f"{outbreak.transmission_rate / outbreak.recovery_rate:.3g}.",
        ),
    ]
