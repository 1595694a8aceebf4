"""The engine's programs, handed to HiGHS as sparse arrays. None of them uses Pyomo."""
