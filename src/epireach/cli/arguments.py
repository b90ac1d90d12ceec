"""The subcommands and their flags. Numbers stay text here: the config's model checks them."""

import argparse
from contextlib import suppress
from pathlib import Path

from epireach.cli.examples import examples
from epireach.networks.descriptions import DESCRIPTIONS
from epireach.version import __version__

_CONFIG_HELP = "a YAML file (default: config.yaml in the working folder)"


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1 up, not {text!r}")
    return int(text)


def _cores(text: str) -> str:
    return text if text == "all" else str(_count(text))


def _positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < 1e15:
            return float(text)
    raise argparse.ArgumentTypeError(f"give a number above 0, such as 3301 or 19e6, not {text!r}")


def _exported(text: str) -> int:
    if not text.isdecimal() or len(text) > 9:
        raise argparse.ArgumentTypeError(f"give a whole number of cases from 0 up, not {text!r}")
    return int(text)


def _add_network_flags(parser: argparse.ArgumentParser) -> None:
    network = parser.add_argument_group(
        "the network",
        "A TABLE is a path, or a mapping with the config's keys, as in '{file: od.csv, rows: destinations}': columns, "
        "header, where, rows, values, ids, outside, repeats, period, both_ways, sheet, member, encoding, decimal.",
    )
    network.add_argument("--network", choices=DESCRIPTIONS, help="a built-in one (default: world-air)")
    network.add_argument("--mirror", type=Path, metavar="DIR", help="a folder to search before any download")
    network.add_argument("--country", help="a country's towns, with generated commuters, as in IT")
    network.add_argument("--places", metavar="TABLE", help="your own table of id and population")
    network.add_argument("--flows", metavar="TABLE", help="people who go and stay: origin, destination, travellers")
    network.add_argument(
        "--commuters", metavar="TABLE", help="people who live in origin and work in destination; or radiation"
    )
    network.add_argument("--time-away", metavar="SHARE", help="a commuter's share of time at work (default: 1/3)")
    network.add_argument("--share", help="the share of residents who commute, where generated (default: 0.05)")
    network.add_argument("--period", help="the flows are per day (the default), week, month or year")
    network.add_argument("--both-ways", action="store_true", default=None, help="each flow runs in both directions")
    network.add_argument("--column", action="append", metavar="KEY=NAME", help="your name for a column, as in id=zone")
    network.add_argument("--decimal", metavar="MARK", help="the files' decimal mark, where that is ambiguous")
    network.add_argument("--encoding", help="the files' encoding, where that is ambiguous")


def _add_size_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--origin", metavar="PLACE", help="the source")
    add("--exported", type=_exported, required=True, metavar="N", help="its cases that were found abroad")
    add("--window-days", type=_positive, required=True, metavar="DAYS", help="from infection to detection")
    add("--travellers", type=_positive, metavar="N", help="who go abroad from it a day (default: the network's)")
    add("--population", type=_positive, metavar="N", help="whom they come from (default: the network's)")
    _add_network_flags(parser)
    add("--format", choices=["table", "json"], default="table")


def _add_forecast_flags(parser: argparse.ArgumentParser) -> None:
    question = parser.add_argument_group("the question (choose one)").add_mutually_exclusive_group(required=True)
    question.add_argument(
        "--origin", action="append", metavar="PLACE", help="when does it reach each place from here? May be repeated"
    )
    question.add_argument("--target", metavar="PLACE", help="which origins threaten this place soonest?")
    question.add_argument(
        "--first-cases", metavar="TABLE", help="where did it start? A table of place or country, and date"
    )

    disease = parser.add_argument_group("the disease")
    disease.add_argument("--preset", help="SI, SIS, SIR, SIRS, SEIR or SHIR (default: what the durations imply)")
    disease.add_argument("--r0", metavar="R0", help="the basic reproduction number")
    disease.add_argument("--transmission-rate", metavar="RATE", help="per day, in place of --r0")
    for stage in ("latent", "infectious", "immune"):
        disease.add_argument(f"--{stage}-days", metavar="DAYS", help=f"the mean {stage} period")
    disease.add_argument("--cases", type=_count, metavar="N", help="first cases in each origin (default: 1)")
    disease.add_argument("--days", default="365", help="how far to look ahead (default: 365)")
    disease.add_argument("--step-days", metavar="DAYS", help="a time step (default: continuous time)")

    _add_network_flags(parser)
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table")
    parser.add_argument(
        "--top", type=_count, metavar="N", help="rows to give (default: 20, but all in CSV or JSON unless --target)"
    )


def parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="epireach", description="Will an outbreak take off, when does it reach each place, how large does it get?"
    )
    parser.add_argument("--version", action="version", version=f"epireach {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, epilog=epilog, allow_abbrev=False)

    init = command("init", "Write a commented scenario config with small sample files.")
    init.add_argument("folder", type=Path, nargs="?", help="default: the example's name")
    start = init.add_mutually_exclusive_group()
    start.add_argument("--example", metavar="NAME", help=f"one of {', '.join(examples())} (default: islands)")
    start.add_argument("--commuters", action="store_true", help="start from commuters, rather than from flows")
    command("schema", "Print the config's JSON schema, with which an editor completes its keys.")
    check = command("check", "Read a config and its files, say what was understood, and run nothing.")
    check.add_argument("config", type=Path, nargs="?", default=Path("config.yaml"), help=_CONFIG_HELP)
    run = command("run", "Run the workflow.", "Whatever follows -- goes to Snakemake, as in: -- --dry-run")
    run.add_argument("config", type=Path, nargs="?", help=f"{_CONFIG_HELP}; with none, the five studies are built")
    run.add_argument("--cores", "-c", type=_cores, default="all", metavar="N", help="default: all")
    run.add_argument("--directory", "-d", type=Path, default=Path(), metavar="DIR", help="where results/ goes")
    run.add_argument("--verbose", "-v", action="store_true", help="show the full log in place of the progress")
    example = "Example: epireach forecast --origin Lagos --r0 1.8 --latent-days 2 --infectious-days 3"
    _add_forecast_flags(command("forecast", "Print arrival forecasts at once, with no ensemble.", example))
    _add_size_flags(command("outbreak-size", "Estimate the cases at a source from those that were found abroad."))

    own = argv.index("--") if argv[:1] == ["run"] and "--" in argv else len(argv)
    return parser.parse_args(argv[:own] or ["--help"], argparse.Namespace(for_snakemake=argv[own + 1 :]))
