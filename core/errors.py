"""The errors that wsnlife raises on purpose. Each message is one line for the user."""


class WsnlifeError(Exception):
    """The base of every error below."""


class InputError(WsnlifeError, ValueError):
    """A file, an instance or an option is wrong."""


class UnsupportedError(InputError):
    """The method cannot take this instance: a condition it cannot honour, or a model too large."""


class VerificationError(WsnlifeError):
    """A schedule or a result breaks the rules of its instance."""


class MismatchError(InputError, VerificationError):
    """A result is of another network, or was solved under other conditions."""


class SolverError(WsnlifeError):
    """A solver or a user's function failed."""
