"""Draw the scale-free network, and the patch in which reaction-diffusion runs start."""

from epireach.networks.generators import scale_free
from epireach.sampling.streams import generator
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    shape = job.settings["network"]
    rng = generator(shape["seed"], "final_size/network")
    graph = scale_free(shape["patches"], shape["degree_exponent"], shape["min_degree"], job.settings["max_degree"], rng)
    graph.places["first_cases"] = (graph.places.index == rng.integers(len(graph))).astype(float)
    job.write_network(graph)


if __name__ == "__main__":
    run(main)
