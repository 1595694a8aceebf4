"""The programs behind `verify --bound`. They use nothing of `colgen/` or `models/sparse/`."""
