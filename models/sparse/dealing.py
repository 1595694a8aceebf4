"""Deals the rounds that the integer program gave each option into unfinished covers."""

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import Problem, watched_by
from wsnlife.models.sparse.arc_flow import ArcFlow, rounds_by_role


def deal_rounds(
    problem: Problem, counts: Indices, round_count: int, graph: ArcFlow | None, flow: Floats
) -> Covers:
    """An option goes first to the rounds that need its role, then to those that it helps most."""
    role = np.zeros(len(counts)) if graph is None else graph.role
    needing = {} if graph is None else rounds_by_role(graph, flow, round_count)
    lacking = np.tile(problem.demand, (round_count, 1))
    chosen = np.full((round_count, len(problem.battery)), -1)
    waiting = {kind: np.bincount(rounds, minlength=round_count) for kind, rounds in needing.items()}
    left = counts.copy()

    def place(option: int, rounds: np.ndarray, least_help: int) -> np.ndarray:
        sensor, targets = problem.sensor[option], watched_by(problem, option)
        helped = (lacking[np.ix_(rounds, targets)] > 0).sum(axis=1)
        helped[chosen[rounds, sensor] >= 0] = -1
        best = np.argsort(-helped, kind="stable")[: left[option]]
        taken = rounds[best[helped[best] >= least_help]]
        chosen[taken, sensor] = option
        lacking[np.ix_(taken, targets)] -= 1
        left[option] -= len(taken)
        return np.asarray(taken)

    widest_first = np.argsort(-np.diff(problem.target_start), kind="stable")
    for option in widest_first[counts[widest_first] > 0].tolist():
        if role[option] in waiting:
            wanted = waiting[role[option]]
            wanted[place(option, np.flatnonzero(wanted), least_help=0)] -= 1
    for option in widest_first[left[widest_first] > 0].tolist():
        place(option, np.arange(round_count), least_help=1)
    return Covers.of([indices(row[row >= 0]) for row in chosen if (row >= 0).any()])
