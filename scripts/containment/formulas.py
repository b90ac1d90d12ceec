"""Evaluate the type graphs, Eq. 20 and Eq. 3."""

from epireach.studies.containment.formulas import (
    control_table,
    factor_table,
    product_table,
    regime_table,
    type_graph_table,
)
from epireach.studies.containment.settings import Control, Masks, Regimes
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    mask = Masks(**job.settings["masks"])
    job.write("type_graphs", type_graph_table(mask))
    job.write("factors", factor_table(mask, job.settings["masks_with_app"]))
    job.write("products", product_table(mask))
    job.write("regimes", regime_table(Regimes(**job.settings["regimes"]), mask))
    job.write("control", control_table(Control(**job.settings["control"]), mask))


if __name__ == "__main__":
    run(main)
