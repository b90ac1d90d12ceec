"""Fresh simulations against stored numbers. `python -m tests.figures.statistics` judges a default run's results/."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from epireach import read_result
from tests.figures.pixels import FAILURES, HERE

FULL_SIZE = HERE / "full_size.csv"
LIMIT = 5  # standard errors: among a thousand points, chance alone passes it once in 1,700 runs

# Each simulated table's keys and values. Rows that share their keys are averaged, which gives the standard error
# of a value that has no column `…_se`.
ENSEMBLES = {
    "final_size/monte_carlo": ("model transmission_rate mobility_rate", "attack_ratio"),
    "final_size/scaling": ("model mean_population travellers", "attack_ratio"),
    "arrival_time/two_cities": ("travel_ratio", "day"),
    "arrival_time/line": ("averaged", "day"),
    "arrival_time/line_sets": ("set city", "mean_day"),
    "arrival_time/cities": ("origin hops", "mean_day"),
    "arrival_time/checks": ("check", "mean_day"),
    "arrival_time/pairs": ("origin", "ranked_beyond"),
    "resurgence/threshold": ("bridge_share", "global_share"),
    "resurgence/routes": ("panel", "cases"),
    "containment/city": ("city series share", "factor"),
    "contact_network/ancestor_times": ("sample", "backward forward"),
    "contact_network/channel": ("layer", "survival"),
    "contact_network/concurrency": ("at_once probability", "infected"),
    "contact_network/infectious_periods": ("variant probability", "major"),
    "contact_network/sis_lifetime": ("nodes probability", "lifetime"),
    "contact_network/synchronisation": ("rule rewiring", "order"),
    "contact_network/threshold": ("contacts r0", "survival"),
    "contact_network/waves": ("probability wave", "survival"),
}
# These do not depend on the seed.
EXACT = [
    "final_size/reaction_diffusion",
    "final_size/mean_field",
    "final_size/termination",
    "final_size/time_course",
    "arrival_time/forecast",
    "resurgence/progression",
    "resurgence/route_curves",
    "resurgence/series_error",
    "resurgence/states",
    "resurgence/threshold_curve",
    "containment/control",
    "containment/factors",
    "containment/regimes",
    "containment/vaccination",
    "contact_network/diseases",
    "contact_network/infectious_periods_theory",
]


def summarise(results):
    rows = []
    for name, (keys, values) in ENSEMBLES.items():
        table = read_result(results / f"{name}.parquet")
        groups = table.groupby(keys.split())
        for value in values.split():
            errors = groups[f"{value}_se"].mean() if f"{value}_se" in table else groups[value].sem()
            for key, mean in groups[value].mean().items():
                rows.append((name, " ".join(map(str, [value, *np.atleast_1d(key)])), mean, errors[key]))
    return pd.DataFrame(rows, columns=["table", "point", "value", "error"])


def outliers(stored, fresh, picture):
    """The points that are too far apart, or that only one side has. If any, leaves a picture of all."""
    both = stored.merge(fresh, "outer", ["table", "point"], suffixes=("_stored", "_fresh"))
    rounding = 1e-5 * both.value_stored.abs() + 1e-12
    both["z"] = (both.value_fresh - both.value_stored) / (np.hypot(both.error_stored, both.error_fresh) + rounding)
    wrong = both[~(both.z.abs() <= LIMIT)]
    picture.unlink(missing_ok=True)
    if len(wrong):
        axes = Figure(layout="constrained", figsize=(9, 6)).subplots()
        for points, colour in ((both, "grey"), (wrong, "red")):
            axes.plot(points.z, points.table, ".", color=colour)
        axes.set(xscale="symlog", xlabel="Fresh less stored, in standard errors")
        picture.parent.mkdir(parents=True, exist_ok=True)
        axes.figure.savefig(picture)
    return wrong


if __name__ == "__main__":
    kept, difference = pd.read_csv(FULL_SIZE), FAILURES / "full_size.png"
    if len(changed := outliers(kept, summarise(Path("results")), difference)):
        sys.exit(f"{changed.to_string()}\nSee {difference}. If the change is right, run `make refreeze`.")
    print(f"All {len(kept)} stored statistics agree with results/.")
