import pytest

from epireach.errors import InputError
from epireach.workflow.config import DEFAULTS, STUDIES, Config, load_config
from epireach.workflow.defaults import default_config_text
from tests.support import ROOT, edit


def test_the_default_file_is_the_models_own():
    assert DEFAULTS.read_text(encoding="utf-8") == default_config_text(), "Run `make config`."
    assert load_config().config == Config()


def test_scenarios_replace_the_studies_unless_those_are_named(scenario_files):
    assert load_config().chosen_studies == list(STUDIES)
    assert load_config(scenario_files / "config.yaml").chosen_studies == []
    both = load_config(scenario_files / "config.yaml", {"studies": ["resurgence"]})
    assert both.chosen_studies == ["resurgence"]


def test_ids_stay_text_and_paths_follow_their_file(scenario_files):
    edit(scenario_files / "config.yaml", "{NO: 2}", "{NO: 1, NA: 1e1, 09001: 3, 9001: 4, 010: 5, 12:30: 6}")
    scenario = load_config(scenario_files / "config.yaml").config.scenarios["flu"]
    assert scenario.initial_cases == {"NO": 1, "NA": 10, "09001": 3, "9001": 4, "010": 5, "12:30": 6}
    assert scenario.network.places == scenario_files / "places.csv"


@pytest.mark.parametrize("example", sorted((ROOT / "config" / "examples").glob("*/config.yaml")))
def test_the_examples_load(example):
    assert load_config(example).config.scenarios


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nfinal_sise: {}", "line 2: final_sise: unknown key. Did you mean 'final_size'"),
        ("studies: [arival_time]", "line 1: studies.0.: .*Did you mean 'arrival_time'"),
        ("final_size:\n  sir: {recovery_rate: 1.5}", "line 2: final_size.sir.*above 1"),
        ("seed: 1\nseed: 2", "line 2: the key 'seed' is given twice"),
        ("seed: [1", "not valid YAML"),
        ("mirror: nowhere", "line 1: mirror: there is no folder"),
        ("seed: " + "[" * 5000, "nested over 20 levels"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 10}]\n" for i in range(9)),
            "200,000 values, counting aliases",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_names_its_file_line_and_key(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        load_config(tmp_path / "mine.yaml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("flu:", "../flu:", "line 2: .*a scenario's name is a folder's"),
        ("r0: 1.8", "r0: 1.8, transmission_rate: 1", "line 4: .*either `r0` or `transmission_rate`"),
        ("latent_days: 2, ", "", "line 4: .*latent_days: SEIR needs this key"),
        ("infectious_days: 3}", "infectious_days: 0.5}\n    step_days: 1", "line 4: .*Set `step_days` to 0.5 or less"),
        ("flows.csv", "flow.csv", "line 3: .*Did you mean 'flows.csv'"),
        ("days: 120", "days: 1e6\n    step_days: 1", r"line 6: .*\.days: .*over the limit of 100,000"),
        ("days: 120", "days: 120\n    step_days: 1e-4", "line 7: .*step_days: .*over the limit of 100,000. Raise it"),
        ("travel: 0", "vaccinate: 20", "line 9: .*vaccinate: must be less than or equal to 1"),
        ("from_day: 5", "from_day: 500", "line 9: .*none of the 120 days"),
        ("closed:", "baseline:", "line 9: .*is the run with no measure"),
    ],
)
def test_a_mistake_in_a_scenario(scenario_files, old, new, message):
    edit(scenario_files / "config.yaml", old, new)
    with pytest.raises(InputError, match=f"config.yaml, {message}"):
        load_config(scenario_files / "config.yaml")
