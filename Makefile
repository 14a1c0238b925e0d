PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: fit test lint speed scaling tables

fit: .venv/.core
	$(BIN)/python -m gaitbench fit model=esn

test: .venv/.dev
	$(BIN)/python -m pytest -q -n 2

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

speed: .venv/.speed
	$(BIN)/python benchmarks/speed.py

scaling: .venv/.core
	$(BIN)/python benchmarks/scaling.py

tables: .venv/.core
	for ending in md csv html; do \
		$(BIN)/python -m gaitbench leaderboard results -o results/leaderboard.$$ending --overwrite || exit 1; \
	done
	$(BIN)/python -m gaitbench leaderboard results --paper-modes -o results/paper_modes.md --overwrite
	$(BIN)/python -m gaitbench leaderboard results/standard --figure results/accuracy_against_cost.png --overwrite > /dev/null

.venv/.core: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) torch==2.13.0
	$(PIP) --editable .
	touch $@

.venv/.dev .venv/.speed: .venv/.%: .venv/.core
	$(PIP) --editable ".[$*]"
	touch $@
