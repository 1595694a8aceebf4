"""Scales a task under traffic to batteries of 1, as its cover model wants them."""

import numpy as np

from wsnlife.colgen.traffic.model import TrafficModel
from wsnlife.colgen.traffic.network import TrafficNetwork
from wsnlife.covers.hops import level_powers, useful_hops
from wsnlife.covers.rounds import FULL, SLACK
from wsnlife.covers.task import Task


def traffic_model(task: Task) -> TrafficModel:
    instance, problem = task.instance, task.problem
    unit = task.round_length / SLACK if task.rounds else 1.0
    # A sensor with no energy has no hops, so its share is never used.
    share = unit / np.where(problem.battery > 0, problem.battery, 1.0)
    scaled = problem._replace(
        power=problem.power * share[problem.sensor], battery=np.ones(len(share))
    )
    powers, hops = level_powers(instance, problem), useful_hops(instance, problem)
    network = TrafficNetwork(scaled, powers, hops, share, FULL if task.rounds else np.inf)
    return TrafficModel(network, task.seed)
