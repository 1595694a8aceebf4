"""The files of other authors' benchmarks."""
