"""Join the chunks of a Monte Carlo grid, and average each point."""

import pandas as pd

from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    runs = pd.concat([job.read("sir"), job.read("shir")])
    point = list(runs.columns[: runs.columns.get_loc("realisation")])
    runs = runs.sort_values([*point, "realisation"])
    job.write("runs", runs)
    means = runs.assign(cut_off=runs.stopped_by == "days").groupby(point, as_index=False)
    job.write(
        "means",
        means.agg(
            attack_ratio=("attack_ratio", "mean"),
            attack_ratio_se=("attack_ratio", "sem"),
            realisations=("attack_ratio", "size"),
            cut_off=("cut_off", "sum"),
        ),
    )


if __name__ == "__main__":
    run(main)
