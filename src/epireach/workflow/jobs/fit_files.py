"""What a fit's jobs hand to one another."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epireach.files.parquet import read_result
from epireach.fitting.chains import Chain
from epireach.fitting.mixture import Mixture
from epireach.fitting.transforms import Transform
from epireach.fitting.tuning import Tuning
from epireach.scenarios.fit.posterior import Posterior
from epireach.workflow.jobs.job import Job


def packed(arrays: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A row for each array."""
    rows = [
        (name, own.dtype.str, own.shape, own.tobytes())
        for name, own in zip(arrays, map(np.asarray, arrays.values()), strict=True)
    ]
    return pd.DataFrame(rows, columns=["name", "type", "shape", "bytes"]).assign(
        shape=lambda table: table["shape"].map(json.dumps)
    )


def _unpacked(table: pd.DataFrame) -> dict[str, NDArray[Any]]:
    rows = table.itertuples(index=False)
    return {name: np.frombuffer(content, kind).reshape(json.loads(shape)).copy() for name, kind, shape, content in rows}


def tuning_table(tuning: Tuning) -> pd.DataFrame:
    arrays, mixture = tuning._asdict(), tuning.proposal
    del arrays["proposal"]
    transform = mixture.transform._asdict() if mixture.transform else {}
    return packed(arrays | transform | {"shares": mixture.shares, "centres": mixture.centres, "roots": mixture.roots})


def read_tuning(job: Job) -> Tuning:
    arrays = _unpacked(job.read("tuning"))
    transform = Transform(arrays["order"], arrays["forms"]) if "order" in arrays else None
    proposal = Mixture(arrays["shares"], arrays["centres"], arrays["roots"], transform)
    return Tuning(proposal, arrays["starts"], *(arrays[name].item() for name in Tuning._fields[2:]))


def read_chains(job: Job) -> list[Chain]:
    return [Chain(**_unpacked(read_result(path))) for path in job.inputs["chains"]]


def draws_table(posterior: Posterior) -> pd.DataFrame:
    arrays = {name: value for name, value in vars(posterior).items() if name != "values"}
    return packed(arrays | {json.dumps(key): values for key, values in posterior.values.items()})


def read_draws(job: Job) -> Posterior:
    arrays = _unpacked(job.read("draws"))
    values = {tuple(json.loads(name)): own for name, own in arrays.items() if name.startswith("[")}
    return Posterior(
        values, arrays["stops"].tolist(), arrays["keys"], arrays["places"].tolist(), arrays["last_day"].item()
    )
