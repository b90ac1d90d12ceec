import pytest
from pydantic import Field

from epireach.config.base import Factor, Section
from epireach.config.loading import validate
from epireach.errors import InputError
from epireach.files.networks.contact_lists import read_edges
from epireach.workflow.config import load_config
from tests.support import edit


class Factors(Section):
    travel: Factor | None = Field(None, le=1000)


@pytest.mark.parametrize(("written", "meant"), [("50%", 0.5), ("150 %", 1.5), ("0.7％", 0.007), ("0.5", 0.5), (2, 2)])
def test_a_factor_may_be_a_percentage(written, meant):
    assert validate(Factors, {"travel": written}).travel == meant


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("-30%", "has a sign.*what is left.*70%"),
        ("+20%", "has a sign.*120%"),
        ("12,5%", "decimal point.*12.5%"),
        ("nan%", "percentage"),
        ("200000%", "less than or equal to 1000"),
        (-1, "greater than or equal to 0"),
    ],
)
def test_an_unclear_factor_is_refused(written, advice):
    with pytest.raises(InputError, match=f"travel: .*{advice}"):
        validate(Factors, {"travel": written})


def test_shares_may_be_percentages(scenario_files):
    edit(scenario_files / "config.yaml", "travel: 0", "vaccinate: 20%")
    others = {"networks": {"world_air": {"load_factor": "82.4%"}}, "containment": {"uptake": {"shares": ["10%"]}}}
    config = load_config(scenario_files / "config.yaml", others).config
    assert config.scenarios["flu"].variants["closed"][0].vaccinate == 0.2
    assert config.networks == load_config().config.networks
    assert config.containment.uptake.shares == [0.1]


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("travel: 0", "vaccinate: 20", "If you mean a percentage, write 20%"),
        ("travel: 0", "vaccinate: 120%", "less than or equal to 1, not '120%'.$"),
        ("r0: 1.8", "r0: 180%", "takes no percentage. Work out the number"),
        ("latent_days: 2", "latent_days: 48h", "Convert it to this key's unit"),
        ("realisations: 200", "realisations: 2k", "Convert it to this key's unit"),
    ],
)
def test_no_advice_leads_to_another_number(scenario_files, old, new, advice):
    edit(scenario_files / "config.yaml", old, new)
    with pytest.raises(InputError, match=advice):
        load_config(scenario_files / "config.yaml")


def test_a_column_of_probabilities_may_hold_percentages(tmp_path):
    def graph(*probabilities):
        rows = "".join(f"{i};{i + 1};{p}\n" for i, p in enumerate(probabilities))
        (tmp_path / "edges.csv").write_text(f"source;target;probability\n{rows}")
        return read_edges(tmp_path / "edges.csv")

    assert graph("0,7%", "50 %", "0,25").probabilities.tolist() == graph(0.007, 0.5, 0.25).probabilities.tolist()
    with pytest.raises(InputError, match="row 2: `probability` is 120%, but must be at most 1"):
        graph("120%")
