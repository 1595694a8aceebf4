"""The names that planning imports from here."""

from wsnlife.shapes.grid import grid_targets, unwrapped_longitudes

__all__ = ["grid_targets", "unwrapped_longitudes"]
