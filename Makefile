# PYTHON=/path/to/python chooses the interpreter for a new .venv. PINNED=no installs without constraints.txt.
PINNED ?= yes
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet $(if $(filter yes,$(PINNED)),--constraint constraints.txt)

.PHONY: fit test test-quick lint speed scaling device ready measures studies tables notebooks

fit: .venv/.core
	$(BIN)/python -m gaitbench fit model=esn

test: .venv/.dev
	$(BIN)/python -m pytest -q -n 2

test-quick: .venv/.dev
	$(BIN)/python -m pytest -q -n 2 -m "not slow"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

speed: .venv/.speed
	$(BIN)/python benchmarks/speed.py

scaling: .venv/.speed
	$(BIN)/python benchmarks/scaling.py

device: .venv/.core
	$(BIN)/python benchmarks/device.py

ready: .venv/.speed
	$(BIN)/python tools/train_finders.py
	$(BIN)/python -m gaitbench benchmark suite=ready out=outputs/ready threads=1 launcher=joblib
	$(BIN)/python tools/install_ready.py outputs/ready
	$(BIN)/python benchmarks/ready.py
	$(BIN)/python benchmarks/patients.py

measures: .venv/.speed
	$(BIN)/python benchmarks/measures.py
	$(BIN)/python benchmarks/lengths.py
	$(BIN)/python benchmarks/blanks.py

studies: .venv/.core
	$(BIN)/python benchmarks/charc_ranks.py
	$(BIN)/python benchmarks/attention.py
	$(BIN)/python benchmarks/reservoirs.py
	$(BIN)/python benchmarks/inference.py

tables: .venv/.core
	for ending in md csv; do \
		$(BIN)/python -m gaitbench leaderboard results -o results/leaderboard.$$ending --overwrite || exit 1; \
	done
	$(BIN)/python -m gaitbench leaderboard results --paper-modes -o results/paper_modes.md --overwrite
	$(BIN)/python -m gaitbench leaderboard results/standard --figure results/accuracy_against_cost.png --overwrite > /dev/null
	$(BIN)/python -m gaitbench leaderboard results/labs --labs -o results/labs.md --figure results/labs.png --overwrite
	$(BIN)/python -m gaitbench leaderboard results/matched --matched -o results/matched.md --figure results/matched.png --overwrite
	$(BIN)/python -m gaitbench leaderboard results/frontier --frontier -o results/frontier.md --figure results/frontier.png --overwrite
	$(BIN)/python -m gaitbench leaderboard results/personal --personal -o results/personal.md --figure results/personal.png --overwrite
	$(BIN)/python -m gaitbench leaderboard results/everyday --everyday -o results/everyday.md --figure results/everyday.png --overwrite
	$(BIN)/python tools/write_tables.py

notebooks: .venv/.dev
	$(BIN)/python tools/run_notebooks.py

# Checked every time. The file changes only when .venv is made anew, and then all is installed again.
.venv/pyvenv.cfg: FORCE
	@$(or $(PYTHON),python3) tools/make_venv.py $(PYTHON)

FORCE:

.venv/.core: pyproject.toml constraints.txt .venv/pyvenv.cfg
	@echo "Installing into .venv. On Linux, torch brings its CUDA libraries: about 3 GB. If pip finds no torch, see docs/start.md."
	$(PIP) $(if $(filter yes,$(PINNED)),torch==2.13.0,"torch>=2.6")
	$(PIP) --editable .
	touch $@

# mobgap compiles code on its first import. Two processes that do so at once can spoil numba's cache: see docs/start.md.
.venv/.dev .venv/.speed: .venv/.%: .venv/.core
	$(PIP) --editable ".[$*]"
	$(BIN)/python -W ignore -c "import mobgap.pipeline"
	touch $@
