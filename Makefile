# Options for a run go in ARGS, as in: make reproduce ARGS="--fresh --label laptop"
PYTHON ?= python3
OUT ?= results/paper
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PY := $(BIN)/python
PYTEST := $(PY) -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal
INSTALL := $(PY) -m pip install --quiet --disable-pip-version-check --prefer-binary --constraint constraints.txt

.PHONY: reproduce verify quick compare test mutants lint benchmark clean test-slow test-kernels test-rounding test-wheel test-bare test-platforms test-oldest api lock

reproduce: .venv/.runtime
	$(PY) reproduce.py --out "$(OUT)" $(ARGS)

verify: .venv/.runtime
	$(PY) -m gavebench verify paper $(ARGS)

quick: .venv/.runtime
	$(PY) reproduce.py --out results/quick --sizes 100 200 $(ARGS)

# After `make quick` alone, that run is the one to compare.
MINE = $(if $(wildcard results/paper/run.json)$(filter-out file,$(origin OUT)),$(OUT),results/quick)
compare: .venv/.runtime
	@test -f "$(MINE)/run.json" || { echo "No run of yours yet: type make reproduce, or make quick."; exit 2; }
	@$(PY) -m gavebench compare "$(MINE)" results/reference paper --out "$(MINE)/comparison"

test: .venv/.dev
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: .venv/.dev
	$(PYTEST) -m slow $(ARGS)

# The debug allocator overwrites freed memory, so that a kernel which reads it gives a wrong answer.
test-kernels: .venv/.dev
	PYTHONMALLOC=debug NUMBA_BOUNDSCHECK=1 $(PY) -m pytest tests/linalg/test_kernels.py

# The tests of numbers, with the rounding of an x86-64 processor that has no fused multiply-add.
NUMERICAL_TESTS := tests/linalg tests/methods tests/problems tests/solver tests/theory tests/store/test_released_formats.py \
	tests/study/test_studies.py tests/study/test_screen.py tests/study/test_sweep.py tests/api/test_other_rounding.py
test-rounding: .venv/.dev
	OPENBLAS_CORETYPE=Nehalem NUMBA_CPU_NAME=generic $(PYTEST) $(NUMERICAL_TESTS) \
		--ignore tests/linalg/test_compiling.py --ignore tests/methods/test_octave.py -m "not slow" $(ARGS)

mutants: .venv/.mutants
	$(PY) tests/mutants.py $(ARGS)

lint: .venv/.dev
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(PY) -c "from importlinter.cli import lint_imports_command as lint; lint()"

benchmark: .venv/.peers
	$(PY) benchmarks/timed_solve.py
	$(PY) benchmarks/whole_run.py
	$(PY) benchmarks/false_alarms.py
	$(PY) benchmarks/searches.py
	$(PY) benchmarks/reruns.py
	$(PY) benchmarks/first_call.py
	$(PY) benchmarks/peers.py
	$(PY) benchmarks/growth.py
	$(PY) benchmarks/other_processors.py

clean: .venv/.runtime
	$(PY) -m gavebench clean "$(OUT)" results/quick results/baselines

test-wheel test-bare test-platforms test-oldest: test-%: .venv/.dev
	$(PY) tests/installing.py $*

api: .venv/.runtime
	$(PY) docs/make_api.py

lock: .venv/.dev
	$(PY) -m uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt

.venv/.runtime: pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'gavebench needs Python 3.11 or later: make PYTHON=python3.12')"
	@echo "Setting up .venv and compiling the kernels. This takes a minute or two, once."
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	$(PY) -m compileall -q bench
	$(PY) -c "import gavebench; gavebench.warm_up()"
	@touch $@

.venv/.dev .venv/.mutants .venv/.peers: .venv/.%: .venv/.runtime
	$(INSTALL) --editable ".[$*]"
	@touch $@
