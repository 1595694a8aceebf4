"""`bench`: runs what a study still lacks, and writes its tables and report."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from wsnlife.catalogue.table import METHODS
from wsnlife.compiling import compile
from wsnlife.core import limits, validation
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.parameters import function_name
from wsnlife.core.plugins import load_function
from wsnlife.formats.files import make_folder
from wsnlife.formats.output import check_writable, write_atomically
from wsnlife.formats.source import FilePath
from wsnlife.scoring.rows import FAILURES, with_short_names
from wsnlife.study.cluster import run_on_cluster
from wsnlife.study.definition import Study, parse_study, read_study_file
from wsnlife.study.exports import csv_text, latex_text, markdown_text
from wsnlife.study.jobs import Order
from wsnlife.study.planning import Work, plan_study
from wsnlife.study.processes import run_locally
from wsnlife.study.results import StudyResults, collect
from wsnlife.study.store import Store, open_store
from wsnlife.study.tables import study_tables

Progress = Callable[[int, int], None]

_TABLE_FILES = ("results.csv", "summary.md", "summary.tex")
_FIGURES = ("lifetimes", "gaps", "profile", "example")
_MAX_JOBS = 1024


def bench(
    study: FilePath | Mapping[str, Any] | Iterable[FilePath | Instance],
    out: FilePath,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    report: bool = True,
    on_progress: Progress | None = None,
    **changes: Any,
) -> StudyResults:
    """Run a study into the folder `out`, resuming whatever that already holds.

    Parameters
    ----------
    study
        A TOML file, a mapping with the same keys, or instances and their files. A file may be
        "library:NAME" or "library:SET".
    out
        The folder for the results, the tables, the figures and the report.
    jobs
        How many processes to run in.
    scheduler
        The address of a Dask scheduler, in place of `jobs`.
    report
        Whether to write the figures and `report.html`.
    on_progress
        Called with the number of runs done, and their total.
    **changes
        Keys of the study to replace, as in `methods=["hef"]`. `settings` are merged, and
        `rules` may be any functions.

    Returns
    -------
    StudyResults
        Every run, scored against its network's optimum. One that failed is a marked row.

    Raises
    ------
    InputError
        If the study, a network or a parameter is wrong. That is found before anything runs.
    SolverError
        If the cluster is lost. The same call resumes.
    KeyboardInterrupt
        At Ctrl-C, once the tables so far are written.
    """
    jobs = validation.whole(jobs, "jobs", 1)
    limits.check_count(jobs, _MAX_JOBS, "jobs")
    if scheduler is not None and jobs > 1:
        raise InputError("give jobs or a scheduler, not both: a cluster uses all its workers")
    definition, instances, rules = _definition(study, changes)
    folder = _output_folder(out)
    with open_store(folder, create=True) as store:
        work = plan_study(definition, instances, rules, store.add_instance)
        _remove_old_exports(folder)
        store.set_plan(work.plan)
        for job, record in work.stored:
            store.add_run(job, record, None)
        try:
            _run_missing(work, store, jobs, scheduler, on_progress or (lambda _done, _total: None))
        finally:
            results = collect(folder, store, work.plan)
            _write_tables(results)
    if report:
        from wsnlife.study.report import write_report  # Matplotlib takes a second to import.

        write_report(with_short_names(results))
    return results


def _definition(study: Any, changes: Mapping[str, Any]) -> tuple[Study, list[Instance], Rules]:
    source, instances = "the study", []
    if isinstance(study, Mapping):
        content = dict(study)
    else:
        items = [study] if isinstance(study, str | os.PathLike | Instance) else list(study)
        instances = [item for item in items if isinstance(item, Instance)]
        files = [os.fspath(item) for item in items if not isinstance(item, Instance)]
        studies = [file for file in files if file.lower().endswith(".toml")]
        if studies and len(items) > 1:
            raise InputError(f"{studies[0]}: a study runs alone; list other files inside it")
        content = read_study_file(Path(studies[0])) if studies else {"files": files}
        source = studies[0] if studies else source
    settings = {**content.get("settings", {}), **changes.get("settings", {})}
    content |= {**changes, "settings": settings}
    rules = content.get("rules") or []
    rules = list(rules) if isinstance(rules, list | tuple) else [rules]
    if rules:
        # Workers get a rule as its constraints, so they need not be able to import it.
        content["rules"] = [function_name(rule) if callable(rule) else rule for rule in rules]
    parsed = parse_study(_plain(content), source)
    return parsed.model_copy(update={"version": 3}) if rules else parsed, instances, rules


def _plain(value: Any) -> Any:
    """Python's values as a study file would give them."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return _importable_name(value) if callable(value) else value


def _importable_name(function: Any) -> str:
    """A function goes by name, because its source file is what tells a changed one from the old."""
    name = function_name(function)
    with suppress(InputError):
        if not name.startswith("__main__:") and load_function(name) is function:
            return name
    raise InputError(f"workers cannot import {name}: define it at the top of a module of its own")


def _output_folder(out: FilePath) -> Path:
    folder = Path(out)
    make_folder(out)
    for name in _TABLE_FILES:
        check_writable(folder / name)
    return folder


def _remove_old_exports(folder: Path) -> None:
    """Were this study killed, the last one's tables would pass for its own."""
    figures = [f"figures/{name}.{kind}" for name in _FIGURES for kind in ("png", "pdf")]
    for name in (*_TABLE_FILES, "report.html", *figures):
        (folder / name).unlink(missing_ok=True)


def _run_missing(
    work: Work, store: Store, jobs: int, scheduler: str | None, on_progress: Progress
) -> None:
    # A failed run is tried again, because its cause may have been the machine.
    finished = {key for key, record in store.records().items() if record.status not in FAILURES}
    missing = [job for key, job in work.jobs.items() if key not in finished]
    # Seed by seed, the whole grid fills evenly, and the pace so far predicts the time left.
    missing.sort(key=lambda job: job.seed)
    done = len(work.jobs) - len(missing)
    on_progress(done, len(work.jobs))
    if not missing:
        return
    # Or each worker would do so for itself. A heuristic needs too few kernels to wait for all.
    if any(job.method in METHODS and METHODS[job.method].exact for job in missing):
        compile()
    orders = (
        Order(
            job=job,
            instance=store.instance(job.instance_key),
            grace=work.plan.study.grace,
            own_files={} if scheduler is None else work.own_files,
        )
        for job in missing
    )
    answers = run_locally(orders, jobs) if scheduler is None else run_on_cluster(orders, scheduler)
    with closing(answers):
        for job, (record, result) in answers:
            store.add_run(job, record, result)
            done += 1
            on_progress(done, len(work.jobs))


def _write_tables(results: StudyResults) -> None:
    tables = study_tables(with_short_names(results))
    texts = csv_text(results), markdown_text(tables), latex_text(tables)
    for name, text in zip(_TABLE_FILES, texts, strict=True):
        write_atomically(results.folder / name, text)
