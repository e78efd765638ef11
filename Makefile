# Every target sets up what it needs in VENV. You need Python 3.11 or later and a C compiler.
PYTHON ?= python3
VENV ?= .venv
BUILD ?= build/release
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet
export PATH := $(CURDIR)/$(BIN):$(PATH)
SOURCES := CMakeLists.txt pyproject.toml $(shell find src python -type f -not -name '*.pyc')

.PHONY: run test lint sanitize docs bench-tools release-check aarch64 windows macos

run: $(VENV)/installed
	$(BIN)/nsga-core solve examples/town.json --seconds 5 --seed 1 --out results/town --force
	$(BIN)/nsga-core view results/town --out results/town.html --force

test: $(VENV)/installed $(VENV)/group-test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(TESTS)

lint: $(VENV)/installed $(VENV)/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(shell find src python examples -name '*.pyx' -o -name '*.pxd')
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests with bounds checks and the address and undefined-behaviour sanitisers, on Linux.
# For clang: make sanitize CC=clang
CHECKED := $(CURDIR)/build/checked-$(notdir $(CC))
ASAN = $(if $(findstring clang,$(CC)),libclang_rt.asan-$(shell uname -m).so,libasan.so)
sanitize: $(VENV)/installed $(VENV)/group-test
	CC=$(CC) $(PIP) --no-build-isolation --no-deps --upgrade \
	    --target $(CHECKED)/site -Cbuild-dir=$(CHECKED)/cmake -Cinstall.strip=false \
	    -Ccmake.define.NSGA_CHECKED=ON -Ccmake.build-type=None .
	env -u CC PYTHONPATH=$(CHECKED)/site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(CC) -print-file-name=$(ASAN)) $$($(CC) -print-file-name=libstdc++.so.6)" \
	    $(BIN)/python -m pytest --capture=sys $(TESTS)

# make test-3.13 uses the python3.13 on the PATH.
test-3.%:
	$(MAKE) test PYTHON=python3.$* VENV=.venv-3.$* BUILD=build/release-3.$*

aarch64: $(VENV)/installed
	TESTS="$(TESTS)" scripts/test-aarch64

windows macos: $(VENV)/installed $(VENV)/group-cross
	scripts/cross-compile $@

docs: $(VENV)/installed $(VENV)/group-docs
	$(BIN)/mkdocs build --strict

release-check: $(VENV)/group-release
	scripts/release-check

bench-tools: $(VENV)/installed $(VENV)/group-bench

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(PIP) "pip>=25.1"

.PRECIOUS: $(VENV)/group-%
$(VENV)/group-%: pyproject.toml | $(BIN)/python
	$(PIP) --group $*
	touch $@

$(VENV)/installed: $(SOURCES) $(VENV)/group-build
	$(PIP) --no-build-isolation -Cbuild-dir=$(BUILD) ".[all]"
	touch $@
