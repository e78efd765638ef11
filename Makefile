# Every target sets up what it needs in .venv. You need Python 3.11 or later and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
export PATH := $(CURDIR)/$(BIN):$(PATH)
SOURCES := CMakeLists.txt pyproject.toml $(shell find src python -type f -not -name '*.pyc')

.PHONY: run test lint sanitize bench-tools release-check

run: .venv/installed
	$(BIN)/nsga-core solve examples/town.json --seconds 5 --seed 1 --out results/town --force
	$(BIN)/nsga-core view results/town --out results/town.html --force

test: .venv/installed .venv/group-test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(TESTS)

lint: .venv/installed .venv/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(shell find src python examples -name '*.pyx' -o -name '*.pxd')
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests with bounds checks and the address and undefined-behaviour sanitisers, on Linux.
# For clang: make sanitize CC=clang
CHECKED := $(CURDIR)/build/checked-$(notdir $(CC))
ASAN = $(if $(findstring clang,$(CC)),libclang_rt.asan-$(shell uname -m).so,libasan.so)
sanitize: .venv/installed .venv/group-test
	CC=$(CC) $(PIP) --no-build-isolation --no-deps --upgrade \
	    --target $(CHECKED)/site -Cbuild-dir=$(CHECKED)/cmake -Cinstall.strip=false \
	    -Ccmake.define.NSGA_CHECKED=ON -Ccmake.build-type=None .
	env -u CC PYTHONPATH=$(CHECKED)/site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(CC) -print-file-name=$(ASAN)) $$($(CC) -print-file-name=libstdc++.so.6)" \
	    $(BIN)/python -m pytest --capture=sys $(TESTS)

release-check: .venv/group-release
	scripts/release-check

bench-tools: .venv/installed .venv/group-bench

$(BIN)/python:
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"

.PRECIOUS: .venv/group-%
.venv/group-%: pyproject.toml | $(BIN)/python
	$(PIP) --group $*
	touch $@

.venv/installed: $(SOURCES) .venv/group-build
	$(PIP) --no-build-isolation -Cbuild-dir=build/release ".[all]"
	touch $@
