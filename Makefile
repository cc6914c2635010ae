# Each target installs what it needs into $(VENV) first.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST_FLAGS ?= -n auto --maxprocesses 8
GENERATED = van_der_pol core_halo

.PHONY: run test lint sanitize generated benchmark

run: $(VENV)/installed
	$(BIN)/symgen run van_der_pol

test: $(VENV)/installed-test
	$(BIN)/python -m pytest $(PYTEST_FLAGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Python is not built with the sanitizers, so their runtime is preloaded. It keeps memory to the
# end on purpose, so leaks are not reported. libstdc++ lets the runtime see C++ libraries throw.
# The compiler is spared the runtime, which would slow it.
sanitize: $(VENV)/installed-test
	CC="env -u LD_PRELOAD gcc" \
	SYMGEN_CFLAGS="-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all" \
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0 \
	$(BIN)/python -m pytest --capture=sys $(PYTEST_FLAGS) $(or $(TESTS),tests/analysis)

generated: $(VENV)/installed
	for model in $(GENERATED); do $(BIN)/symgen generate $$model -o generated || exit; done
	rm -f generated/*.so

benchmark: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
