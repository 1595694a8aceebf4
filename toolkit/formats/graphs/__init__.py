"""Graphs, in which each node is a sensor and a target."""
