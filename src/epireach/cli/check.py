"""`epireach check`: what a config and its files were understood to say."""

from argparse import Namespace

from epireach.config.loading import load_config
from epireach.report.assumptions import assumptions, take_off_theory
from epireach.report.words import percent, printable
from epireach.scenarios.cautions import setup_warnings
from epireach.workflow.preflight import check_origins, check_own_contacts, check_scenario


def main(arguments: Namespace) -> None:
    loaded = load_config(arguments.config)
    config, lines = loaded.config, []
    for name, scenario in (config.scenarios or {}).items():
        plan, read = check_scenario(loaded, name)
        facts = [
            *assumptions(plan, scenario.network_name),
            ("Take-off", f"{percent(take_off_theory(plan))} by branching theory, with no measure"),
            *(("Warning", message) for message in (*read.warnings, *setup_warnings(plan))),
        ]
        lines += [f"Scenario {name}", *(f"  {topic}: {words}" for topic, words in facts), ""]
    if "arrival_time" in config.chosen_studies:
        check_origins(loaded)
    if config.chosen_studies:
        lines.append(f"Studies: {', '.join(config.chosen_studies)}{', with observed data' * config.observed}.")
    if "contact_network" in config.chosen_studies and (contacts := check_own_contacts(loaded)):
        lines.append(contacts)
    print(*map(printable, lines), f"{arguments.config} is sound. The seed is {config.seed}.", sep="\n")
