"""Solves the library's open networks, and keeps each lifetime and each bound that is better.

A solve starts from the stored schedule. The table is written after each, so Ctrl-C loses nothing.
"""

import argparse
from pathlib import Path

import report
from library_networks import recipes

import wsnlife
from wsnlife.curation.archive import Archive
from wsnlife.curation.page import HEADER, cells


def run(
    archive: Archive, set_name: str, name: str, rounds: bool, limit: float, seed: int
) -> wsnlife.Result:
    instance, entry = archive.network(name), archive.table.get(name)
    start = None if entry is None else archive.result(name)
    result = wsnlife.solve(instance, rounds=rounds, time_limit=limit, seed=seed, start=start)
    origin = f"wsnlife {wsnlife.__version__}, {limit:g} s, seed {seed}"
    if entry is not None:
        archive.improve(entry, result, origin)
        return result
    first = wsnlife.LibraryEntry(
        name=name,
        set=set_name,
        sensors=len(instance.sensors),
        targets=len(instance.targets),
        rounds=rounds,
        lifetime=result.lifetime,
        upper_bound=result.upper_bound,
        proven=result.status == "optimal",
        min_target_bound=result.min_target_bound,
        lifetime_from=origin,
        bound_from=origin,
    )
    archive.store(first, result)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="sets or networks; by default, all")
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="for each network")
    add("--seed", type=int, default=0, metavar="N")
    add("--clone", type=Path, default=Path(__file__).parents[1], metavar="DIR")
    given = parser.parse_args()
    known = {name for set_name, recipe, _ in recipes() for name in (set_name, recipe.name)}
    if unknown := set(given.names) - known:
        parser.error(f"the library has no {', '.join(sorted(unknown))}")
    archive = Archive(given.clone)
    wsnlife.compile()
    print(report.hardware())
    report.heading("The library", *HEADER, "seconds")
    for set_name, recipe, _ in recipes():
        name = recipe.name
        is_asked = not given.names or name in given.names or set_name in given.names
        if not is_asked or (name in archive.table and archive.table[name].proven):
            continue
        result = run(archive, set_name, name, recipe.rounds, given.time_limit, given.seed)
        report.row(*cells(archive.table[name]), report.seconds(result.seconds))
        if result.stop_reason == "interrupted":
            return


if __name__ == "__main__":
    main()
