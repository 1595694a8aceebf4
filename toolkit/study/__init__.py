"""Batch studies: many runs, each scored against its instance's optimum."""
