PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# The tests already use every core, and spare threads only get in each other's way.
export OMP_NUM_THREADS ?= 1
export OPENBLAS_NUM_THREADS ?= 1

# Dozens of tests start Python, and without its cache each would compile the library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book app check test quick-tests all-tests lint lab refresh calibrate backtest peers benchmark lock

book: $(VENV)/.ready  ## execute every chapter and write _build/html
	$(BIN)/safetybook build

app: $(VENV)/.ready  ## open the page that turns a file into a report
	$(BIN)/safetybook app

check: $(VENV)/.ready  ## run the quick checks, for each small step
	@$(MAKE) --no-print-directory -j2 lint quick-tests

test: $(VENV)/.ready  ## run every check
	@$(MAKE) --no-print-directory -j2 lint all-tests

# Left alone, glibc hands each large array's memory back to the system, and then asks for it again.
quick-tests all-tests: export MALLOC_TOP_PAD_ = 67108864
quick-tests all-tests: export MALLOC_MMAP_THRESHOLD_ = 33554432
quick-tests all-tests: export MALLOC_TRIM_THRESHOLD_ = 268435456

quick-tests: $(VENV)/.ready
	$(BIN)/pytest -n auto -q -p no:nbval -m "not (notebook or site or slow or peers)"

all-tests: $(VENV)/.ready
	$(BIN)/pytest -n auto --nbval --nbval-current-env chapters lib tests

lint: $(VENV)/.ready  ## check the style and the types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(VENV)/.ready  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab chapters

refresh: $(VENV)/.ready  ## store the notebooks' outputs again, after a change that was meant
	$(BIN)/python -m tests.refresh

calibrate: $(VENV)/.ready  ## run the whole calibration, and store its table
	$(BIN)/python -m tests.calibration.run

backtest: .venv-peers/.ready  ## forecast the real records in SAFETYBOOK_REAL_DATA, and store the scores
	.venv-peers/bin/python -m tests.backtest.run

peers: .venv-peers/.ready  ## compare answers with other libraries
	.venv-peers/bin/pytest -m peers tests/peers

benchmark: .venv-peers/.ready  ## compare speed with other libraries
	.venv-peers/bin/python -m tests.benchmarks.run

lock: $(VENV)/.ready  ## pin the dependencies of pyproject.toml again
	$(BIN)/uv pip compile --quiet --universal --fork-strategy fewest --python-version 3.11 --extra test --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.txt

# uv installs several times faster than pip, which serves where uv cannot reach an index.
%/.ready: requirements.txt pyproject.toml
	test -x $*/bin/python || $(PYTHON) -m venv $*
	{ $*/bin/python -m pip install --quiet uv && \
		$*/bin/uv pip install --quiet --compile-bytecode --python $* -r requirements.txt -e '.$(EXTRAS)'; } || \
		$*/bin/python -m pip install -r requirements.txt -e '.$(EXTRAS)'
	touch $@

.venv-peers/.ready: EXTRAS = [peers]
