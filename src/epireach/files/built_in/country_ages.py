"""A country's published ages (UN World Population Prospects) and contacts by setting (Prem et al., 2021)."""

import json
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from epireach.errors import InputError
from epireach.files.built_in.datasets import BY_AGE, dataset
from epireach.files.built_in.downloads import fetch
from epireach.networks.ages import band_names
from epireach.networks.countries import required_country

YEAR = 2020  # for which the contacts were projected
SETTINGS = ("home", "school", "work", "community")
_LOCATIONS, _AGES, _CONTACTS = BY_AGE


class PublishedCountry:
    def __init__(self, country: str, mirror: Path | None) -> None:
        listing = pd.read_csv(fetch(dataset(_LOCATIONS), mirror), keep_default_na=False)  # NA is Namibia
        keys, code = dict(zip(listing.iso_code, listing.location, strict=True)), required_country(country)
        if code not in keys:
            raise InputError(
                f"the published data do not cover {country!r}. Name a similar country, or give your own `shares` and "
                "`contacts`."
            )
        self._key, self._mirror, self.name = keys[code], mirror, keys[code].replace("_", " ")

    def people(self) -> pd.Series:
        with h5py.File(fetch(dataset(_AGES), self._mirror)) as store:
            axes = json.loads(store["population"].attrs["spec"])
            by_sex = store["population"][self._key][axes["years"].index(YEAR)]
        return pd.Series(by_sex.sum(axis=0, dtype=float), band_names(axes["ages"]))

    def contacts(self) -> dict[str, pd.DataFrame]:
        with h5py.File(fetch(dataset(_CONTACTS), self._mirror)) as store:
            if self._key not in store:
                raise InputError(
                    f"Prem et al. (2021) give no contacts for {self.name}. Add your own `contacts`, which go with its "
                    "published ages, or name a similar country."
                )
            names = band_names(json.loads(store.attrs["spec"])["ages"])
            return {s: pd.DataFrame(np.array(store[self._key][s], float), names, names) for s in SETTINGS}
