import numpy as np
import pytest

from tests.figures.pixels import BASELINES, FAILURES, PIXELS, changed_pixels, draw, figure_names


@pytest.mark.parametrize("name", figure_names(BASELINES))
def test_a_figure_is_as_it_was(name, tmp_path):
    difference = FAILURES / f"{name}.png"
    changed = changed_pixels(BASELINES / f"{name}.png", draw(name, tmp_path / "fresh.png"), difference)
    assert changed <= PIXELS, f"See {difference}. If the change is right, run `make baselines`."


def shift_a_curve(figure):
    axes = figure.axes[0]
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    curve = max(axes.lines, key=lambda line: len(line.get_xdata()))
    curve.set_ydata(1.01 * np.asarray(curve.get_ydata()))


def change_a_digit(figure):
    """In the smallest text that there is, to the digit that looks most alike."""
    label = next(text for text in figure.axes[1].get_legend().get_texts() if "0" in text.get_text())
    label.set_text(label.get_text().replace("0", "8", 1))


@pytest.mark.parametrize("tamper", [shift_a_curve, change_a_digit])
def test_a_small_change_is_caught_and_shown(tamper, tmp_path):
    name, difference = "final_size/fig3_scaling", tmp_path / "difference.png"
    assert changed_pixels(BASELINES / f"{name}.png", draw(name, tmp_path / "fresh.png", tamper), difference) > PIXELS
    assert difference.exists()


def test_every_figure_of_the_quick_config_has_a_baseline(quick_build):
    assert figure_names(quick_build / "results" / "figures") == figure_names(BASELINES), "Run `make refreeze`."
