"""The single runs behind the means of Fig. 1."""

import numpy as np

from epireach.diseases.compartments import preset
from epireach.figures.colours import BLUE, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.studies.final_size.plots import TRANSMISSION
from epireach.theory.outbreak import final_size, major_outbreak_probability, reproduction_number
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

LARGE = 0.05  # the attack ratio above which an outbreak has taken off


def draw(job: Job) -> Drawing:
    runs, settings = job.read("monte_carlo_runs"), job.parameters("monte_carlo_runs")
    mobility = min(runs.mobility_rate.unique(), key=lambda rate: abs(np.log(rate / 0.1)))
    runs = runs[runs.mobility_rate == mobility]
    figure, axes = panels(1, 2, sharey=True)
    shortfalls = []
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
        errors = own.groupby("transmission_rate").attack_ratio.sem()
        points(panel, means.index, means, errors, marker="s", color=VERMILION, label="Their mean")
        rates = np.linspace(means.index[0], means.index[-1], 61)
        models = [preset(name, rate, **settings["models"][name]) for rate in rates]
        size = np.array([final_size(reproduction_number(model)) for model in models])
        chance = np.array([major_outbreak_probability(model, settings["step_days"]) for model in models])
        panel.plot(rates, size, color=INK, linewidth=0.8, label="Final-size relation")
        panel.plot(rates, size * chance, "--", color=VERMILION, linewidth=0.8, label="× chance of take-off")
        panel.set(xlabel=TRANSMISSION, title=f"({letter}) {name}")
        large = own[own.attack_ratio > LARGE].groupby("transmission_rate").attack_ratio.mean()
        mixed = large.index.to_series().map(
            {
                rate: final_size(reproduction_number(preset(name, rate, **settings["models"][name])))
                for rate in large.index
            }
        )
        if len(large):
            rate = (mixed - large).abs().idxmax()
            shortfalls.append(f"{large[rate]:.2f} against {mixed[rate]:.2f} for {name} at β = {rate:g}")
    axes[0].set_ylabel("Attack ratio")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return Drawing(
        figure,
        "Outbreaks are small or large",
        f"The realisations of Fig. 1 at w = {mobility:g}, spread sideways, and their means with 95% intervals. Above "
        "the threshold an outbreak dies out early or grows large, so few runs have the mean size. The lines are "
        "theory for one well-mixed population, which these small patches are not. The widest gaps between the "
        f"outbreaks that infect over {LARGE:.0%} and the solid line: {'; '.join(shortfalls) or 'none is so large'}. "
        "Simulated data.",
    )


if __name__ == "__main__":
    run_figure(draw)
