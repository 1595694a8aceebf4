"""The compiled searches of the engine."""
