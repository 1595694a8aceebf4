"""Searches for a cheap cover on bitsets, for where coverage is dense."""
