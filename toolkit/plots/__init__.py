"""A player for schedules, and plots on Matplotlib, which take an optional `ax` and return it."""

from wsnlife.plots.convergence import plot_convergence
from wsnlife.plots.deployment import plot_deployment
from wsnlife.plots.explanation import plot_explanation
from wsnlife.plots.playing import Player, play_schedule
from wsnlife.plots.profile import plot_profile
from wsnlife.plots.schedule import plot_energy, plot_schedule
from wsnlife.plots.studies import plot_gaps, plot_lifetimes

__all__ = [
    "Player",
    "play_schedule",
    "plot_convergence",
    "plot_deployment",
    "plot_energy",
    "plot_explanation",
    "plot_gaps",
    "plot_lifetimes",
    "plot_profile",
    "plot_schedule",
]
