"""A study's results, as read from its folder."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from wsnlife.core.frames import data_frame
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.formats.native.result_json import result_from_dict
from wsnlife.scoring.rows import Row, ScoredRuns, flat_rows
from wsnlife.scoring.summary import MethodSummary, by_method, summarise
from wsnlife.study.jobs import unpack
from wsnlife.study.scoring import score
from wsnlife.study.store import Plan, Store, open_store
from wsnlife.study.stored_instances import stored_instance


@dataclass(frozen=True, kw_only=True, repr=False)
class StudyResults(ScoredRuns):
    """The finished runs of a study."""

    folder: Path
    references: tuple[Row, ...]
    """The exact solve of each instance, or the library's values under the method "library"."""
    missing: int
    """How many runs are still to do."""
    versions: Mapping[str, tuple[str, ...]]
    """Of Python, wsnlife and its solvers, as the workers had them."""

    def __repr__(self) -> str:
        return f"<StudyResults {self.name!r}: {len(self.rows)} runs>"

    @cached_property
    def summary(self) -> tuple[MethodSummary, ...]:
        return tuple(summarise(method, runs) for method, runs in by_method(self.rows).items())

    @property
    def failures(self) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if row.has_failed)

    def to_frame(self) -> Any:
        """Tabulate the runs.

        Returns
        -------
        pandas.DataFrame
            A line for each run, with the columns of `results.csv`.

        Raises
        ------
        ImportError
            If pandas, an optional extra, is not installed.
        """
        columns, *lines = flat_rows(self)
        return data_frame(lines, columns)

    def instance(self, row: Row) -> Instance:
        """Read the instance that a run was given.

        Parameters
        ----------
        row
            One of `rows` or `references`.

        Returns
        -------
        Instance
            With the study's settings applied.

        Raises
        ------
        InputError
            If the study's folder no longer holds it.
        """
        with open_store(self.folder) as store:
            return stored_instance(unpack(store.instance_of_run(row.key)))

    def result(self, row: Row) -> Result | None:
        """Read a run's whole result, with its schedule.

        Parameters
        ----------
        row
            One of `rows` or `references`.

        Returns
        -------
        Result or None
            None if the run failed, and for the library's values.

        Raises
        ------
        InputError
            If the study's folder no longer holds it.
        """
        with open_store(self.folder) as store:
            packed = store.result(row.key)
        return None if packed is None or row.has_failed else result_from_dict(unpack(packed))


def read_bench(folder: str | os.PathLike[str]) -> StudyResults:
    """Read the latest study in a folder that `bench` wrote, finished or not, and solve nothing.

    Parameters
    ----------
    folder
        The `out` of that study.

    Returns
    -------
    StudyResults
        The runs that have finished.

    Raises
    ------
    InputError
        If the folder holds no study, a damaged one, or one from a newer wsnlife.
    """
    with open_store(Path(folder)) as store:
        return collect(Path(folder), store, store.plan())


def collect(folder: Path, store: Store, plan: Plan) -> StudyResults:
    stored = store.records()
    keys = {entry.run_key for entry in plan.entries}
    records = {key: stored[key] for key in keys if key in stored}
    rows, references = score(plan, records, store.runs_in_rounds())
    seen = sorted({pair for record in records.values() for pair in record.versions.items()})
    return StudyResults(
        name=plan.study.name,
        folder=folder,
        definition=plan.study.model_dump(exclude_none=True),
        rows=rows,
        references=references,
        missing=len(keys) - len(records),
        versions={name: tuple(one for other, one in seen if other == name) for name, _ in seen},
    )
