"""The exact programs, in Pyomo, and their PuLP twin."""
