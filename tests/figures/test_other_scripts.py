import warnings

import pandas as pd

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.report.charts import sizes_chart
from epireach.workflow.figure_job import save_figure
from epireach.workflow.job import Job

NAME = "空港閉鎖とマスク"


def test_a_page_leaves_chinese_and_japanese_to_the_browser():
    with warnings.catch_warnings(record=True, action="always") as caught:
        sizes_chart(pd.DataFrame({"variant": NAME, "low": [1, 10], "high": [10, 100], "share": 0.5}))
    assert not caught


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
