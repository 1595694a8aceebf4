"""Spreadsheets and text tables: of positions, or of coverage."""
