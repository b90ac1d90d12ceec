"""Fresh simulations against stored numbers. `python -m tests.figures.statistics` judges a default run's results/."""

import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from epireach import read_result
from tests.figures.pixels import FAILURES, HERE
from tests.figures.verdicts import against_pinned, unexplained

FULL_SIZE = HERE / "full_size.csv"
FALSE_ALARM = 1e-3  # of one comparison, shared out among all its points, curves and tables
LEAST_RUNS = 3  # behind a point that is compared


class Ensemble(NamedTuple):
    """A simulated table. Rows that share their keys are averaged, which gives the error where no `…_se` does."""

    curve: str  # the keys that name a curve
    along: str  # the key that runs along it
    values: str
    shared: str = ""  # the keys whose points share their runs or a drawn network, and so add no evidence
    runs: str = ""  # the parameter that holds the number of runs behind a `…_se`, where they may be few
    derive: Callable[[pd.DataFrame], pd.DataFrame] = lambda table: table


def large_outbreaks(runs):
    """Whether an outbreak takes off is a coin, which drowns a small change in the size of those that do."""
    return runs.assign(large=runs.attack_ratio.where(runs.attack_ratio > 0.1))


def lasting_share(table):
    share = table.lasted / table.realisations
    return table.assign(share=share, share_se=np.sqrt(share * (1 - share) / table.realisations))


ENSEMBLES = {
    "final_size/monte_carlo_runs": Ensemble(
        "model mobility_rate", "transmission_rate", "attack_ratio large", derive=large_outbreaks
    ),
    "final_size/scaling_runs": Ensemble(
        "model mean_population", "travellers", "attack_ratio large", derive=large_outbreaks
    ),
    "final_size/collapse": Ensemble("model mean_population", "travellers", "attack_ratio"),
    "final_size/take_off": Ensemble("", "model", "share", derive=lasting_share),
    "arrival_time/two_cities": Ensemble("", "travel_ratio", "day"),
    "arrival_time/moments": Ensemble("", "travel_ratio", "mean deviation"),
    "arrival_time/line": Ensemble("", "averaged", "day"),
    "arrival_time/hubs": Ensemble("origin", "growth_rate", "lag"),
    "arrival_time/line_sets": Ensemble("city", "set", "mean_day", "city"),
    "arrival_time/cities": Ensemble("origin", "hops", "mean_day", "hops", "realisations"),
    "arrival_time/checks": Ensemble("", "check", "mean_day", runs="realisations"),
    "arrival_time/pairs": Ensemble("", "origin", "ranked_beyond", runs="realisations"),
    "resurgence/threshold": Ensemble("", "bridge_share", "global_share"),
    "resurgence/routes": Ensemble("", "panel", "cases"),
    # Not ρ itself: it moves with the drawn layout, which its error leaves out.
    "containment/city": Ensemble("city series", "share", "factor", "series share", "realisations.structured"),
    "containment/well_mixed": Ensemble("series", "share", "rho", "series share"),
    "contact_network/ancestor_times": Ensemble("", "sample", "backward forward", "sample"),
    "contact_network/channel": Ensemble("", "layer", "survival", "layer"),
    "contact_network/concurrency": Ensemble("at_once", "probability", "infected"),
    "contact_network/infectious_periods": Ensemble("variant", "probability", "major", "variant probability"),
    "contact_network/sis_lifetime": Ensemble(
        "nodes", "probability", "lifetime", "probability", "sis_lifetime.realisations"
    ),
    "contact_network/synchronisation": Ensemble("rule", "rewiring", "order", "rule", "synchronisation.realisations"),
    "contact_network/threshold": Ensemble("contacts", "r0", "survival"),
    "contact_network/waves": Ensemble("probability", "wave", "survival", "wave"),
}
# These do not depend on the seed.
EXACT = [
    "final_size/reaction_diffusion",
    "final_size/first_patches",
    "final_size/mean_field",
    "final_size/termination",
    "final_size/time_course",
    "arrival_time/forecast",
    "arrival_time/pair_shares",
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
KEYS = ["table", "quantity", "curve", "along", "source"]  # points with one `source` are not independent


def summarise_table(name, table):
    ensemble = ENSEMBLES[name]
    curve, shared = ensemble.curve.split(), ensemble.shared.split()
    runs = reduce(dict.get, ensemble.runs.split("."), table.attrs["parameters"]) if ensemble.runs else np.inf
    table, keys = ensemble.derive(table), [*curve, ensemble.along]
    groups, parts = table.groupby(keys), []
    labels = groups.size().index.to_frame(index=False).astype(str)

    def joined(columns):
        return labels[columns].agg(" ".join, axis=1) if columns else "all"

    where = {"curve": joined(curve), "along": joined([ensemble.along])}
    where["source"] = joined([key for key in keys if key not in shared])
    for value in ensemble.values.split():
        has_errors = f"{value}_se" in table
        numbers = {
            "value": groups[value].mean().to_numpy(),
            "error": (groups[f"{value}_se"].mean() if has_errors else groups[value].sem()).to_numpy(),
            "runs": runs if has_errors else groups[value].count().to_numpy(),
        }
        parts.append(pd.DataFrame({"table": name, "quantity": value} | where | numbers))
    return pd.concat(parts, ignore_index=True)


def summarise(results):
    tables = (summarise_table(name, read_result(results / f"{name}.parquet")) for name in ENSEMBLES)
    return pd.concat(tables, ignore_index=True)


def stored_full_size():
    return pd.read_csv(FULL_SIZE, dtype=dict.fromkeys(KEYS, str))


def point_scores(stored, fresh):
    """Fresh less stored by Welch's test, as a normal score `z`. It is NaN for a point that one side lacks."""
    both = stored.merge(fresh, "outer", KEYS, suffixes=("_stored", "_fresh"))
    both = both[~(np.minimum(both.runs_stored, both.runs_fresh) < LEAST_RUNS)]
    old, new = both.error_stored**2, both.error_fresh**2
    freedom = (old + new) ** 2 / (old**2 / (both.runs_stored - 1) + new**2 / (both.runs_fresh - 1))
    rounding = 1e-5 * both.value_stored.abs() + 1e-12
    t = (both.value_fresh - both.value_stored) / (np.sqrt(old + new) + rounding)
    tail = stats.t.sf(t.abs(), freedom.fillna(np.inf).clip(upper=1e6))
    return both.assign(z=np.sign(t) * stats.norm.isf(np.maximum(tail, 1e-300)), is_random=np.sqrt(old + new) > rounding)


def pooled_scores(points, over):
    """Stouffer's sum over independent sources. The points of one source count as one: their mean."""
    sources = points[points.is_random].groupby([*over, "source"]).z.mean().groupby(over)
    return (sources.sum() / np.sqrt(sources.count())).reset_index()


def outliers(stored, fresh, picture):
    """The points, curves and tables that are too far apart. If any, leaves a picture of all."""
    points = point_scores(stored, fresh)
    levels = {
        "point": points[[*KEYS[:4], "value_stored", "value_fresh", "z"]],
        "curve": pooled_scores(points[points.curve != "all"], KEYS[:3]),
        "table": pooled_scores(points, KEYS[:2]),
    }
    scores = pd.concat([table.assign(level=level) for level, table in levels.items()], ignore_index=True)
    wrong = scores[~(scores.z.abs() <= stats.norm.isf(FALSE_ALARM / 2 / len(scores)))]
    picture.unlink(missing_ok=True)
    if len(wrong):
        axes = Figure(layout="constrained", figsize=(9, 6)).subplots()
        for rows, colour in ((scores, "grey"), (wrong, "red")):
            axes.plot(rows.z, rows.table, ".", color=colour)
        axes.set(xscale="symlog", xlabel="Fresh less stored, in standard errors")
        picture.parent.mkdir(parents=True, exist_ok=True)
        axes.figure.savefig(picture)
    return wrong


def judge(results):
    kept, difference = stored_full_size(), FAILURES / "full_size.png"
    faults = [f"{turned.to_string()}\n"] if len(turned := against_pinned(results)) else []
    if claims := unexplained(results):
        faults.append(f"Inconclusive, though the source is not to blame: {', '.join(claims)}.")
    if len(changed := outliers(kept, summarise(results), difference)):
        faults.append(f"{changed.to_string()}\nSee {difference}.")
    if faults:
        sys.exit("\n".join([*faults, "If the change is right, run `make refreeze`."]))
    print(f"The pinned verdicts and all {len(kept)} stored statistics agree with {results}/.")


if __name__ == "__main__":
    judge(Path("results"))
