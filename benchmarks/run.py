"""Measures the default solve against its targets, beside two baselines, and prints Markdown.

Every schedule is verified. The exit status is 1 if a target is missed.
"""

import argparse
import sys
from pathlib import Path

import process_groups
import report
import solve_groups
from sources import Sources

GROUPS = [*solve_groups.GROUPS, *process_groups.GROUPS]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--groups", nargs="+", choices=GROUPS, default=GROUPS, metavar="G", help=", ".join(GROUPS))
    add("--skip", nargs="+", choices=GROUPS, default=[], metavar="G", help="groups to leave out")
    add("--seeds", nargs="+", type=int, default=[1, 2, 3], metavar="N", help="default: 1 2 3")
    add(
        "--baselines",
        choices=("none", "paper", "all"),
        default="paper",
        help="where to run the baselines (default: on the paper-sized instances)",
    )
    add("--files", type=Path, metavar="DIR", help="searched for the zones and neO files")
    add(
        "--prefer-files",
        action="store_true",
        help="read FAMILY-SEED.json from DIR where it exists, in place of generating it",
    )
    arguments = parser.parse_args()
    if arguments.files is not None and not arguments.files.is_dir():
        parser.error(f"{arguments.files} is not a folder")
    if arguments.prefer_files and arguments.files is None:
        parser.error("--prefer-files needs --files")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    given = Sources(tuple(arguments.seeds), arguments.files, arguments.prefer_files)
    print(f"Seeds {', '.join(map(str, given.seeds))}. {report.hardware()}", flush=True)
    verdicts: list[report.Verdict] = []
    try:
        for name in (name for name in arguments.groups if name not in arguments.skip):
            if name in process_groups.GROUPS:
                verdicts += process_groups.GROUPS[name](given)
            else:
                group = solve_groups.GROUPS[name]
                verdicts += solve_groups.measure(group, given, arguments.baselines)
    finally:
        report.summary(verdicts)
    return int(any(verdict.is_met is False for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
