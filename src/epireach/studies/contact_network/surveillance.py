"""Hong Kong's weekly outbreaks of influenza-like illness."""

from pathlib import Path

import pandas as pd


def weekly_outbreaks(path: Path) -> pd.DataFrame:
    """Outbreaks in schools and in other institutions together. A week with a blank is null, not 0."""
    weeks = pd.read_csv(path, usecols=["Year", "Week", "ILI_School", "ILI_NonSchool"])
    outbreaks = weeks["ILI_School"] + weeks["ILI_NonSchool"]
    return pd.DataFrame({"year": weeks["Year"], "week": weeks["Week"], "outbreaks": outbreaks.astype(float)})
