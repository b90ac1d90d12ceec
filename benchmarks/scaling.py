"""A scenario's simulation job at ten times the places, the links and the realisations."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Row, with_peak_memory
from epireach.config.scenarios import BASELINE, Question
from epireach.files.parquet import Provenance, write_parts
from epireach.networks.network import Network
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.ensemble import batches


def _job_seconds(places: int, degree: int, realisations: int) -> float:
    """100 days of SEIR, from cases in one place in a hundred. 1% of people travel each day, on random links."""
    rng, ids = np.random.default_rng(1), [f"{number:06d}" for number in range(places)]
    origin = np.repeat(np.arange(places), degree)
    ends = origin, (origin + rng.integers(1, places, origin.size)) % places
    network = Network.from_links(pd.DataFrame({"id": ids, "population": 20_000}), *ends, 0 * origin + 200 / degree)
    model = {"preset": "SEIR", "r0": 2.5, "latent_days": 2, "infectious_days": 3}
    question = {"model": model, "initial_cases": dict.fromkeys(ids[::100], 10), "days": 100}
    plan = Plan(Question.model_validate(question), network)
    next(batches(plan, BASELINE, range(1), 1))  # loads the kernels
    start = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        parts = (batch.arrivals for batch in batches(plan, BASELINE, range(realisations), 1))
        write_parts(Path(folder, "arrivals.parquet"), parts, Provenance())
    return time.process_time() - start


def rows() -> Iterator[Row]:
    base, base_peak = with_peak_memory(_job_seconds, 10_000, 10, 10)
    for label, size in {
        "100,000 places, 1 million links, 10 runs": (100_000, 10, 10),
        "10,000 places, 1 million links, 10 runs": (10_000, 100, 10),
        "10,000 places, 100,000 links, 100 runs": (10_000, 10, 100),
    }.items():
        seconds, peak = with_peak_memory(_job_seconds, *size)
        note = f"Peak memory {peak:,.0f} MB against {base_peak:,.0f} MB."
        yield Row(f"SEIR job, {label}", seconds, "10 × (10,000 places, 100,000 links, 10 runs)", 10 * base, 1, note)
