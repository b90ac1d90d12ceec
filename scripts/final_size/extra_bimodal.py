"""The single runs behind the means of Fig. 1."""

import numpy as np

from epireach.diseases.compartments import preset
from epireach.figures.drawing import Drawing
from epireach.figures.style import BLUE, INK, VERMILION, panels
from epireach.studies.final_size.plots import TRANSMISSION
from epireach.theory.outbreak import final_size, major_outbreak_probability, reproduction_number
from epireach.workflow.figure_job import run_figure
from epireach.workflow.job import Job


def draw(job: Job) -> Drawing:
    runs, settings = job.read("monte_carlo_runs"), job.parameters("monte_carlo_runs")
    mobility = min(runs.mobility_rate.unique(), key=lambda rate: abs(np.log(rate / 0.1)))
    runs = runs[runs.mobility_rate == mobility]
    figure, axes = panels(1, 2, sharey=True)
    for panel, letter, name in zip(axes, "ab", ("SIR", "SHIR"), strict=True):
        own = runs[runs.model == name]
        sideways = 0.03 * (own.realisation / own.realisation.max() - 0.5)
        panel.plot(
            own.transmission_rate + sideways,
            own.attack_ratio,
            ".",
            color=BLUE,
            markersize=2,
            alpha=0.5,
            label="One run",
        )
        means = own.groupby("transmission_rate").attack_ratio.mean()
        panel.plot(means, "s", color=VERMILION, label="Their mean")
        rates = np.linspace(means.index[0], means.index[-1], 61)
        models = [preset(name, rate, **settings["models"][name]) for rate in rates]
        size = np.array([final_size(reproduction_number(model)) for model in models])
        chance = np.array([major_outbreak_probability(model, settings["step_days"]) for model in models])
        panel.plot(rates, size, color=INK, linewidth=0.8, label="Final-size relation")
        panel.plot(rates, size * chance, "--", color=VERMILION, linewidth=0.8, label="× chance of take-off")
        panel.set(xlabel=TRANSMISSION, title=f"({letter}) {name}")
    axes[0].set_ylabel("Attack ratio")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return Drawing(
        figure,
        "Almost no run has the mean size",
        f"The realisations of Fig. 1 at w = {mobility:g}, spread sideways. An outbreak either dies out early or "
        "reaches the size that well-mixed theory gives; the mean is that size times the chance of taking off. "
        "Simulated data.",
    )


if __name__ == "__main__":
    run_figure(draw)
