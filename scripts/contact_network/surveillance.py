"""Hong Kong's weekly outbreaks of influenza-like illness."""

from epireach.figures.colours import BLUE, GREEN, GREY, INK, SKY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

YEARS = range(2015, 2020)


def draw(job: Job) -> Drawing:
    weeks = job.read("surveillance")
    figure, (panel,) = panels()
    for year, colour, dashes in zip(
        YEARS, (GREY, SKY, GREEN, BLUE, VERMILION), (":", "--", "-.", "-", "-"), strict=True
    ):
        rows = weeks[weeks["year"] == year]
        width = 2 if year == YEARS[-1] else 1.1
        panel.plot(rows["week"], rows["outbreaks"], dashes, color=colour, linewidth=width, label=str(year))
    quoted = weeks[(weeks["year"] == YEARS[-1]) & weeks["week"].isin([9, 10])]
    for week, outbreaks in quoted[["week", "outbreaks"]].to_numpy():
        panel.plot(week, outbreaks, "o", color=INK)
        pointer = {"arrowstyle": "-", "color": INK, "linewidth": 0.6}
        panel.annotate(
            f"week {week:g}: {outbreaks:g}", (week, outbreaks), (week + 3, outbreaks + 75), arrowprops=pointer
        )
    panel.set(xlabel="Week of the year", ylabel="Outbreaks in the week", xlim=(1, 53), ylim=(0, None))
    panel.legend()
    caption = (
        "Outbreaks of influenza-like illness in schools and other institutions, from the Centre for Health "
        "Protection, Hong Kong (a third party's copy). The slides' figure ends in March 2019; this one "
        "shows the whole year. Weeks that are blank in the data are gaps."
    )
    return Drawing(figure, "Outbreak surveillance in Hong Kong, 2015–19", caption)


if __name__ == "__main__":
    run_figure(draw)
