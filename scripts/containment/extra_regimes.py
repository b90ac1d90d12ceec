"""The two limits of Eq. 3."""

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

LIMITS = {
    "exponential": ("a", r"Eq. 6: $e^{(\rho-1)\gamma t}$"),
    "power_law": ("b", r"Eq. 7: $t^{D-1}e^{-\gamma t}$"),
}


def draw(job: Job) -> Drawing:
    regimes = job.read("regimes")
    figure, axes = panels(1, 2, height=3.2)
    for panel, (regime, (letter, label)) in zip(axes, LIMITS.items(), strict=True):
        curve = regimes[regimes.regime == regime]
        rho, generations, theta = curve[["rho", "generations", "theta"]].iloc[0]
        panel.semilogy(curve.time, curve.incidence, color=BLUE, linewidth=2, label="Eq. 3")
        panel.set_ylim(curve.incidence.iloc[0] / 30, curve.incidence.max() * 30)
        panel.plot(curve.time, curve.limit, "--", color=VERMILION, label=label)
        panel.axvline(theta, color=GREY, linestyle=":", label=r"$\gamma t=\theta$")
        panel.set_title(rf"({letter}) $\rho$ = {rho:g}, $D$ = {generations:g}, $\theta$ = {theta:.3g}")
        panel.set(xlabel=r"Time, $\gamma t$ (infectious periods)", ylabel="New cases per infectious period")
        panel.legend(loc="lower right")
    axes[1].set_xscale("log")
    return Drawing(
        figure,
        "The two regimes of the incidence",
        "Eq. 3 from one patient zero, with no data or simulation, for the four types of masks and the app "
        f"at an uptake of {job.parameters('regimes')['regimes']['uptake']:.0%} each. The turn comes near γt "
        "= θ = (D − 1)/ρ. (a) With many generations the incidence grows exponentially until then. (b) With "
        "few generations and a large ρ, nearly the whole outbreak is a power of time with an exponential "
        "cutoff.",
    )


if __name__ == "__main__":
    run_figure(draw)
