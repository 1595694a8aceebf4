"""The column-generation engine."""
