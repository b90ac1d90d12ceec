"""The AIDS case study of `resurgence` (Fig. 4): R_C by state, and diagnoses by year."""

import io
from pathlib import Path

import pandas as pd

MIGRATION_YEAR, PREVALENCE_YEAR = 2005, 2008


def _with_reproduction(states: pd.DataFrame) -> pd.DataFrame:
    states = states[["state", "bridge_share", "living_with_aids"]].sort_values("state", ignore_index=True)
    return states.assign(community_reproduction=states.bridge_share * states.living_with_aids)


def bundled_states(living_with_aids: Path, mover_share: float) -> pd.DataFrame:
    """R_C = βN_C with one β for all states."""
    return _with_reproduction(pd.read_csv(living_with_aids).assign(bridge_share=mover_share))


def _prevalence(atlas: Path) -> pd.DataFrame:
    text = atlas.read_text(encoding="utf-8-sig")
    table = pd.read_csv(io.StringIO(text[text.index("\nIndicator,") + 1 :]), dtype=str)
    table = table[(table.Indicator == "AIDS prevalence") & (table.Year == str(PREVALENCE_YEAR))]
    return pd.DataFrame(
        {
            "state": table.Geography.str.rstrip("^"),  # a footnote's mark
            "living_with_aids": table.Cases.str.replace(",", "").astype("int64"),
        }
    )


def observed_states(moves: Path, populations: Path, atlas: Path) -> pd.DataFrame:
    """R_C = βN_C, where β is the share of a state's people who left it in one year."""
    flows = pd.read_csv(moves)
    leavers = flows[flows.year == MIGRATION_YEAR].groupby(["state_from", "st_from"], as_index=False).flow.sum()
    people = pd.read_csv(populations)
    people = people[(people.year == MIGRATION_YEAR) & (people.ages == "total")].set_index("state/region")
    states = _prevalence(atlas)
    # Look-ups, not joins: a state that a file lacks must fail rather than vanish.
    leavers = leavers.set_index("state_from").loc[states.state]
    states["bridge_share"] = leavers.flow.to_numpy() / people.population.loc[leavers.st_from].to_numpy()
    return _with_reproduction(states)


def diagnoses_table(files: dict[str, Path]) -> pd.DataFrame:
    """Each file has a year and a count, and becomes the series that its key names."""
    tables = [
        pd.read_csv(path, header=0, names=["year", "diagnoses"]).assign(series=name) for name, path in files.items()
    ]
    return pd.concat(tables, ignore_index=True)[["series", "year", "diagnoses"]]
