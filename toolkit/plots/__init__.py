"""Plots on Matplotlib. Each takes an optional `ax`, and returns the axes that it drew on."""

from wsnlife.plots.convergence import plot_convergence
from wsnlife.plots.deployment import plot_deployment
from wsnlife.plots.profile import plot_profile
from wsnlife.plots.schedule import plot_energy, plot_schedule
from wsnlife.plots.studies import plot_gaps, plot_lifetimes

__all__ = [
    "plot_convergence",
    "plot_deployment",
    "plot_energy",
    "plot_gaps",
    "plot_lifetimes",
    "plot_profile",
    "plot_schedule",
]
