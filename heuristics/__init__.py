"""The published heuristics, one a file, and the cover builders that they share."""
