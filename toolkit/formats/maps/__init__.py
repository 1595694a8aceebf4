"""Positions and areas as maps, simulators and numerical programs save them."""
