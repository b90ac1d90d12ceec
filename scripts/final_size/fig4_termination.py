"""Fig. 4: the two termination conditions, and the dip that tells them apart."""

from epireach.figures.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.final_size.plots import TRANSMISSION, cut_off_note, threshold_rate
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    sizes, settings, courses = job.read("termination"), job.parameters("termination"), job.read("time_course")
    shir = settings["models"]["SHIR"]
    sizes = sizes[sizes.first_cases_in == shir["first_cases_in"]]
    figure, (left, right) = panels(1, 2)
    for number, colour, line in ((1, GREEN, "-"), (2, BLUE, "--")):
        threshold = settings[f"condition_{number}"]
        curve = sizes[sizes.threshold == threshold]
        left.plot(
            curve.transmission_rate,
            curve.attack_ratio,
            line,
            color=colour,
            label=f"Condition {number}\n(below {threshold:g})",
        )
    bounds = [
        0,
        threshold_rate("SHIR", settings["models"]),
        shir["recovery_rate"],
        sizes.transmission_rate.max(),
    ]
    for i, regime in enumerate(("(i)", "(ii)", "(iii)")):
        left.text((bounds[i] + bounds[i + 1]) / 2, 1.03, regime, ha="center")
    left.vlines(bounds[1:3], 0, 1.1, color=GREY, linestyle=":", linewidth=1)
    left.set(xlabel=TRANSMISSION, ylabel="Attack ratio", ylim=(-0.03, 1.1), title="(a) Final size of SHIR")
    left.legend(loc="lower right")

    inset = right.inset_axes((0.66, 0.7, 0.33, 0.28), xlim=(0, 8), ylim=(0.7, 1.3))
    for panel in (right, inset):
        panel.set_prop_cycle(color=[PURPLE, VERMILION, ORANGE], linestyle=[":", "-", "--"])
        panel.axhline(settings["condition_1"], color=GREY, linewidth=0.8)
        for rate, course in courses.groupby("transmission_rate"):
            panel.plot(course.day, course.infected, label=rf"$\beta$ = {rate:g}")
    inset.tick_params(labelsize=7)
    right.set(
        yscale="log",
        ylim=(1e-4, 1e7),
        xlabel="Time (days)",
        ylabel="Infected people, H + I",
        title="(b) Time course",
    )
    right.legend(loc="upper left", ncols=2, columnspacing=1, handlelength=1.6)
    return Drawing(
        figure,
        "Fig. 4. The jump is made by the termination condition",
        f"Reaction-diffusion SHIR at w = {sizes.mobility_rate.iloc[0]:g}, with the first case in "
        f"{shir['first_cases_in']}, on the simulated network of Fig. 1. In regime (ii), R0 is above 1 but the number "
        "infected first dips below one person (inset: the first days), and Condition 1 stops the run "
        f"there.{cut_off_note(sizes)}",
    )


if __name__ == "__main__":
    run_figure(draw)
