# Needs only Python 3.11 or later, with pip and venv. Everything is installed into .venv.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-warn-conflicts
REQUIREMENTS := $(BIN)/python .ci/requirements.py

PACKAGES := core covers models heuristics colgen toolkit
SOURCES := $(sort $(shell find $(PACKAGES) -type f ! -path '*/__pycache__/*' ! -name '.*') $(wildcard instances/library/*.json*))
PROOF_TESTS := tests/soundness tests/models tests/core/test_bounds.py $(addprefix tests/colgen/test_,barrier.py bounds.py optima.py parts.py traffic_parts.py) tests/toolkit/test_finalising.py

.PHONY: demo test soak coverage lint format types docs notebook package install compiled clean always
.DELETE_ON_ERROR:

demo: build/linked
	$(BIN)/wsnlife solve instances/cardei-figure-1.json
	@test -f $(VENV)/installed || echo "Only what this needs is installed. For the rest: make install"

test: install compiled
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# ARGS="--first 5000 --cases 5000" runs one share of the seeds.
soak: install compiled
	PYTHONPATH=tests $(BIN)/python -m support.soak $(ARGS)

# Coverage sees a kernel's lines only where Python runs them.
coverage: install
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal \
		--cov --cov-config tests/soundness/coverage.ini $(PROOF_TESTS) $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

format: install
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .

types: install $(VENV)/docs-installed
	$(BIN)/mypy --strict -p wsnlife
	$(BIN)/mypy --strict benchmarks/*.py docs/conf.py

# Runs the notebook too. A warning, such as a broken link, fails the build.
docs: install $(VENV)/docs-installed compiled
	rm -rf build/site build/sphinx
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/sphinx docs build/site
	@echo The site is in build/site/index.html

# Renews the outputs that are stored in the notebook.
notebook: install $(VENV)/docs-installed compiled
	$(BIN)/python -c 'import sys, nbclient, nbformat; path = sys.argv[1]; nbformat.write(nbclient.execute(nbformat.read(path, 4), record_timing=False), path)' \
		docs/my-heuristic.ipynb

package: install
	rm -rf dist
	$(BIN)/python -m build --outdir dist
	.ci/try-install $(BIN)/python dist/*.whl

install: build/linked $(VENV)/installed

# Test workers would each compile the same kernels.
compiled: install
	$(BIN)/wsnlife compile

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("wsnlife needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# A strict editable install links each file from build/, so it is redone when the list changes.
$(VENV)/sources: always | $(BIN)/pip
	@echo $(SOURCES) | cmp -s - $@ || echo $(SOURCES) > $@

build/linked: pyproject.toml $(VENV)/sources
	$(REQUIREMENTS) | grep -E '^(highspy|numpy|pydantic-core|typer)\b' | $(PIP) --no-compile --requirement /dev/stdin
	$(PIP) --no-deps --editable . --config-settings editable_mode=strict
	@touch $@

# Only the libraries are installed: installing the package again would drop its compiled kernels.
$(VENV)/installed: pyproject.toml | build/linked
	$(REQUIREMENTS) dask dev gis pandas | $(PIP) --requirement /dev/stdin
	@# The demo's libraries came without bytecode, which takes longer than the rest of their install.
	-@$(BIN)/python -m compileall -qq -j 0 $(VENV)/lib
	@touch $@

$(VENV)/docs-installed: pyproject.toml | build/linked
	$(REQUIREMENTS) docs | $(PIP) --requirement /dev/stdin
	@touch $@
