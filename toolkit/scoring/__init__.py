"""Runs methods side by side, and scores them against the optimum."""
