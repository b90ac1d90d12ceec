import matplotlib as mpl
import pytest

import epireach
from epireach.report.words import percent
from tests.support import network_of

NETWORK = network_of([20_000, 5000], [(0, 1, 50), (1, 0, 50)])
ODD = "_<b>$\\oops$"


def simulate(r0=2, **keys):
    model = {"preset": "SIR", "r0": r0, "infectious_days": 3}
    return epireach.simulate(NETWORK, model=model, initial_cases={"A": 2}, realisations=100, **keys)


def test_a_result_shows_its_answer_and_charts_and_leaves_the_users_style_alone():
    result = simulate(variants={ODD: [{"travel": 0}]})
    with mpl.rc_context({"font.size": 31}):
        shown = result._repr_html_()
        assert mpl.rcParams["font.size"] == 31
    assert f"Take-off: {percent(result.variants['mean'][0])} chance" in shown and "data:image/png" in shown
    assert f"First in B, on day {result.places.mean_day[1]:.0f} on average" in shown
    assert "<b>" not in shown and "&lt;b&gt;" in shown
    figure = result.plot()
    assert [text.get_text().strip() for text in figure.legends[0].texts] == ["baseline", ODD]
    assert [*figure.axes[1].lines[0].get_ydata()] == [*result.curves.query("variant == 'baseline'").infected_p50]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"r0": 0.5}, "Take-off: No"),
        ({"r0": 0}, "Size:     2 infections"),
        ({"start_date": "2026-01-01", "days": 31}, "by 1 Feb 2026"),
        ({"engine": "reaction_diffusion"}, "Take-off: Yes: the deterministic solution grows"),
        ({"measures": [{"travel": 0}]}, "Nowhere else within 365 days"),
    ],
)
def test_the_answer_fits_the_case(keys, words):
    assert words in simulate(**keys)._repr_html_()
