import warnings

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import save_figure
from epireach.workflow.jobs.job import Job

NAME = "空港閉鎖とマスク"


def test_a_picture_says_once_which_letters_it_lacks(tmp_path, caplog):
    def draw(job):
        figure, (axes,) = panels()
        axes.set_title(NAME)
        return Drawing(figure, "", "")

    with warnings.catch_warnings(record=True, action="always") as caught:
        save_figure(draw, Job({}, {"png": tmp_path / "a.png", "pdf": tmp_path / "a.pdf"}))
    assert not caught
    (message,) = caplog.messages
    assert "a.png" in message and NAME in message
