"""The SQLite file in a study's folder: its instances, its finished runs and its latest plan."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from wsnlife.core.errors import InputError
from wsnlife.study.definition import Study
from wsnlife.study.jobs import Job, Record

STORE_NAME = "results.sqlite"
STORE_VERSION = 1
STORED = "library"
"""The method of a reference whose figures were looked up, and not solved."""
_APPLICATION_ID = int.from_bytes(b"WSNL")

# The default journal is kept because a write-ahead log does not work on network disks.
_SCHEMA = f"""
BEGIN IMMEDIATE;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {STORE_VERSION};
CREATE TABLE IF NOT EXISTS study (definition TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS instances (key TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS runs (
    key TEXT PRIMARY KEY, instance_key TEXT NOT NULL, method TEXT NOT NULL,
    parameters TEXT NOT NULL, rounds INTEGER NOT NULL, round_length REAL NOT NULL,
    time_limit REAL NOT NULL, seed INTEGER NOT NULL,
    status TEXT NOT NULL, error TEXT, stop_reason TEXT, lifetime REAL, upper_bound REAL,
    min_target_bound REAL, seconds REAL, covers INTEGER, residual_share REAL,
    statistics TEXT NOT NULL, versions TEXT NOT NULL, result BLOB
);
CREATE TABLE IF NOT EXISTS plan (
    instance TEXT NOT NULL, point TEXT NOT NULL, label TEXT NOT NULL, seed INTEGER NOT NULL,
    parameters TEXT NOT NULL, is_reference INTEGER NOT NULL, run_key TEXT NOT NULL
);
COMMIT;
"""
_JSON_COLUMNS = frozenset({"parameters", "point", "statistics", "versions"})


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """One run that a study asks for. Entries that ask for the same job share its key."""

    instance: str
    point: Mapping[str, Any]
    label: str
    seed: int
    parameters: Mapping[str, Any]
    is_reference: bool
    """Whether this is the exact solve that the instance's other runs are scored against."""
    run_key: str


@dataclass(frozen=True)
class Plan:
    study: Study
    entries: tuple[Entry, ...]


class Store:
    """Each run is one transaction, so a kill at any moment loses only the runs under way."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._connection = connection
        self._path = path

    def add_instance(self, key: str, packed: bytes) -> None:
        """Hold an instance, which is committed with the plan."""
        self._connection.execute("INSERT OR IGNORE INTO instances VALUES (?, ?)", (key, packed))

    def set_plan(self, plan: Plan) -> None:
        definition = plan.study.model_dump(exclude_none=True)
        with self._connection:
            self._connection.execute("DELETE FROM study")
            self._connection.execute("DELETE FROM plan")
            self._insert("study", {"definition": json.dumps(definition)})
            for entry in plan.entries:
                self._insert("plan", asdict(entry))

    def add_run(self, job: Job, record: Record, result: bytes | None) -> None:
        with self._connection:
            self._insert("runs", asdict(job) | asdict(record) | {"result": result})

    def plan(self) -> Plan:
        study = Study.model_validate(json.loads(self._one("SELECT definition FROM study")))
        rows = self._connection.execute("SELECT * FROM plan ORDER BY rowid")
        return Plan(study, tuple(Entry(**_decoded(row, Entry)) for row in rows))

    def records(self) -> dict[str, Record]:
        columns = ", ".join(field.name for field in fields(Record))
        rows = self._connection.execute(f"SELECT key, {columns} FROM runs")
        return {row["key"]: Record(**_decoded(row, Record)) for row in rows}

    def runs_in_rounds(self) -> set[str]:
        return {row["key"] for row in self._connection.execute("SELECT key FROM runs WHERE rounds")}

    def instance(self, key: str) -> bytes:
        return bytes(self._one("SELECT content FROM instances WHERE key = ?", key))

    def instance_of_run(self, run_key: str) -> bytes:
        return self.instance(self._one("SELECT instance_key FROM runs WHERE key = ?", run_key))

    def result(self, run_key: str) -> bytes | None:
        packed: bytes | None = self._one("SELECT result FROM runs WHERE key = ?", run_key)
        return packed

    def _one(self, query: str, *arguments: str) -> Any:
        row = self._connection.execute(query, arguments).fetchone()
        if row is None:
            raise InputError(f"{self._path}: its study has not begun; run `wsnlife bench` again")
        return row[0]

    def _insert(self, table: str, row: Mapping[str, Any]) -> None:
        values = [json.dumps(row[name]) if name in _JSON_COLUMNS else row[name] for name in row]
        columns, marks = ", ".join(row), ", ".join("?" * len(row))
        self._connection.execute(f"REPLACE INTO {table} ({columns}) VALUES ({marks})", values)


@contextmanager
def open_store(folder: Path, *, create: bool = False) -> Iterator[Store]:
    path = folder / STORE_NAME
    if not create and not path.is_file():
        raise InputError(f"{folder}: holds no {STORE_NAME}, so it is not a study's folder")
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            connection.row_factory = sqlite3.Row
            if create and not connection.execute("SELECT 1 FROM sqlite_master").fetchall():
                connection.executescript(_SCHEMA)
            _check_version(connection, path)
            yield Store(connection, path)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {error}") from error


def _check_version(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path}: this database was not made by wsnlife")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > STORE_VERSION:
        raise InputError(
            f"{path}: version {version} is newer than {STORE_VERSION}, the latest that this "
            "wsnlife reads; upgrade wsnlife"
        )


def _decoded(row: sqlite3.Row, kind: type[Any]) -> dict[str, Any]:
    names = (field.name for field in fields(kind))
    return {name: json.loads(row[name]) if name in _JSON_COLUMNS else row[name] for name in names}
