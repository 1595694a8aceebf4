"""What travels to a worker, and what comes back."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """One solve. Its key is a digest of all that decides its answer."""

    key: str
    instance_key: str
    method: str
    parameters: Mapping[str, Any]
    rounds: bool
    round_length: float
    time_limit: float
    seed: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """A job with everything that a worker needs for it, so that no disk is shared."""

    job: Job
    instance: bytes
    grace: float
    """How long past its time limit a run may go before it counts as hung."""
    own_files: Mapping[str, bytes]


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """The figures of one finished job. A failed one has only its status and error."""

    status: str
    error: str | None = None
    stop_reason: str | None = None
    lifetime: float | None = None
    upper_bound: float | None = None
    min_target_bound: float | None = None
    seconds: float | None = None
    covers: int | None = None
    residual_share: float | None = None
    statistics: Mapping[str, float] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)


Answer = tuple[Record, bytes | None]
"""A record, and the packed result file where there is one."""


def pack(content: Mapping[str, Any]) -> bytes:
    return zlib.compress(json.dumps(content, separators=(",", ":")).encode(), level=1)


def unpack(packed: bytes) -> Any:
    return json.loads(zlib.decompress(packed))
