"""`epireach check`: what a config and its files were understood to say."""

from argparse import Namespace

from epireach.cli.groups import group_lines
from epireach.config.uncertain import key_path
from epireach.report.assumptions import assumptions
from epireach.report.fit_assumptions import fit_assumptions
from epireach.report.words import percent, printable
from epireach.scenarios.inputs.networks import network_name
from epireach.scenarios.planning.take_off import take_off_theory
from epireach.scenarios.planning.warnings import setup_warnings
from epireach.workflow.config import load_config
from epireach.workflow.preflight import check_study, read_scenario, scenario_doubts


def main(arguments: Namespace) -> None:
    loaded = load_config(arguments.config)
    config, lines, doubts = loaded.config, [], []
    for name, scenario in (config.scenarios or {}).items():
        plan, read, counts = read_scenario(loaded, name)
        doubts += scenario_doubts(name, scenario, plan, read)
        probability = take_off_theory(plan)
        facts = [
            *assumptions(plan, network_name(scenario)),
            *counts,
            *fit_assumptions(plan, {key_path(key): own.noise for key, own in scenario.series.items()}, scenario.hub),
            *(
                [("Take-off", f"{percent(probability)} by branching theory, with no measure")]
                if probability >= 0
                else []
            ),
            *(("Warning", message) for message in (*read.warnings[len(read.doubts) :], *setup_warnings(plan))),
        ]
        lines += [f"Scenario {name}", *(f"  {topic}: {words}" for topic, words in facts)]
        lines += [*(f"  {line}" for line in group_lines(plan.question.groups, read.network)), ""]
    if studies := loaded.chosen_studies:
        lines.append(f"Studies: {', '.join(studies)}{', with observed data' * config.observed}.")
        lines += filter(None, (check_study(loaded, name) for name in studies))
    sound = "can be run, but see the warning(s) at the top" if doubts else "is sound"
    verdict = [f"Warning: {doubt}" for doubt in loaded.doubts] or [
        f"{arguments.config} {sound}. The seed is {config.seed}."
    ]
    lead = [*(f"Warning: {doubt}" for doubt in doubts), *[""] * bool(doubts)]
    print(*map(printable, [*lead, *lines]), *verdict, sep="\n")
