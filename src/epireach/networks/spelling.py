"""Names in a form in which their spellings can be compared."""

import re
import unicodedata

import pandas as pd

_PLAIN_LETTERS = str.maketrans("ıøłđðħ", "iolddh", "'’‘ʻʼ`")


def fold_names(names: pd.Series) -> pd.Series:
    """Without case and accents, so that 'sao paulo' finds São Paulo."""
    return names.str.normalize("NFKD").str.replace("[\u0300-\u036f]", "", regex=True).str.casefold()


def name_key(name: str) -> str:
    """Equal for spellings that differ in case, accents, signs or 'St.'."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold().translate(_PLAIN_LETTERS)
    return re.sub(r"\bst\b", "saint", re.sub(r"[-–\s.,/()]+", " ", plain)).strip()
