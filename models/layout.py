"""The name that the engine's exact rounds know the horizon by."""

from wsnlife.models.horizon import Horizon

Layout = Horizon
