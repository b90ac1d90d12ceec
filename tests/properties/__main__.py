"""Hold many random scenarios to every property: `make properties`."""

import argparse
import sys
import time
import traceback
from pathlib import Path

from tests.properties.catalogue import PROPERTIES
from tests.properties.generator import generate


def failures_of(case, names, in_full):
    """A description of each property that fails. An error of the product counts as one."""
    for name in names:
        try:
            PROPERTIES[name](case)
        except Exception as error:
            yield f"{name}: {traceback.format_exc() if in_full else repr(error)}"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.properties", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200, help="how many scenarios")
    parser.add_argument("--seed", type=int, nargs="+", help="run these alone, and print their scenarios as YAML")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="save each --seed's files, for `epireach run`")
    parser.add_argument("--only", nargs="+", choices=PROPERTIES, default=PROPERTIES, metavar="PROPERTY")
    arguments = parser.parse_args()
    seeds, failed = arguments.seed or range(arguments.first, arguments.first + arguments.count), []
    for seed in seeds:
        case, start = generate(seed), time.process_time()
        if arguments.seed:
            print(case)
        if arguments.seed and arguments.write:
            (folder := arguments.write / str(seed)).mkdir(parents=True)
            for name, text in case.as_files().items():
                (folder / name).write_text(text, encoding="utf-8")
        failures = list(failures_of(case, arguments.only, in_full=bool(arguments.seed)))
        verdict = "FAILED" if failures else "passed"
        print(f"Seed {seed} {verdict} in {time.process_time() - start:.1f} s", *failures, sep="\n  ", flush=True)
        failed += [seed] * bool(failures)
    print(f"{len(seeds) - len(failed)} of {len(seeds)} scenarios passed.")
    if failed and not arguments.seed:
        print(f'To see one: make properties ARGS="--seed {failed[0]}"')
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
