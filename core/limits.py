"""Sizes past which input is refused, well above real use."""

from wsnlife.core.errors import InputError

MAX_SENSORS = 1_000_000
MAX_TARGETS = 1_000_000
MAX_LEVELS = 1_000
MAX_OPTIONS = 20_000_000
MAX_COVERAGE_PAIRS = 100_000_000
MAX_LINKS = 50_000_000
MAX_ROUNDS = 1_000_000_000
MAX_FILE_BYTES = 1 << 30
MAX_NESTING = 32
# Keeps products and quotients of the figures of an instance far from overflow.
MAX_MAGNITUDE = 1e50


def check_count(count: float, limit: int, what: str) -> None:
    """Refuse `count` things called `what` if they are past `limit`."""
    if count > limit:
        shown = f"{int(count):,}" if count < 1e18 else "over 1e18"
        raise InputError(f"{shown} {what} are past the limit of {limit:,}")
