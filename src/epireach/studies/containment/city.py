"""From the virtual city's windows of early growth to the points of Fig. 2."""

import pandas as pd

from epireach.studies.containment.formulas import SHARES, factor, series_shares
from epireach.studies.containment.growth import Fit, Windows, fit_reproduction
from epireach.studies.containment.settings import Masks, Uptake


def design(uptake: Uptake) -> pd.DataFrame:
    """The sets of measures that are simulated. The first is the baseline, with none."""
    rows = [("none", 0.0, 0.0, 0.0, 0.0)] + [
        (series, share, *shares)
        for share in uptake.shares
        for series, shares in series_shares(share, uptake.masks_with_app).items()
    ]
    return pd.DataFrame(rows, columns=["series", "share", *SHARES])


def fit_windows(windows: pd.DataFrame, recovery_rate: float) -> Fit:
    """ρ from a table that has the rows of the design, in order, for one realisation after another."""
    shape = windows.realisation.nunique(), -1
    columns = (windows[name].to_numpy().reshape(shape) for name in Windows._fields)
    return fit_reproduction(Windows(*columns), recovery_rate)


def city_table(windows: pd.DataFrame, recovery_rate: float, mask: Masks) -> pd.DataFrame:
    """The fitted ρ and Λ = ρ/ρ(none) of each set of measures, beside Λ by Eq. 20."""
    rho = fit_windows(windows, recovery_rate)
    relative = rho.relative_to(0)
    table = windows[["series", "share", *SHARES]].head(len(rho.value))
    return table.assign(
        rho=rho.value,
        rho_se=rho.standard_error,
        factor=relative.value,
        factor_se=relative.standard_error,
        theory=[factor(vaccinated, masks, app, mask) for vaccinated, masks, app in table[SHARES].to_numpy()],
        capped_share=windows.capped.to_numpy().reshape(-1, len(table)).mean(axis=0),
    )
