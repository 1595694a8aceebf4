"""Compiled cover builders, shared by the heuristics and the engine."""
