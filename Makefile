# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NATIVE := setup.py $(wildcard csrc/* stilllife/*/*.pyx stilllife/*/*.pxd)

SCRIPT := PYTHONPATH=tests $(BIN)/python

.PHONY: run build test test-slow lint sanitize sanitize-threads portable differential
.PHONY: bench paper results networks dist clean

run: build
	$(BIN)/python -m stilllife 20

build: .venv/built

test: build .venv/has-test
	$(BIN)/python -m pytest

test-slow: build .venv/has-test
	$(BIN)/python -m pytest -m slow

lint: build .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH=$(BIN):$$PATH cython-lint $(filter %.pyx %.pxd,$(NATIVE))
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --concise \
		$(subst /,.,$(basename $(filter %.pyx,$(NATIVE))))

# The tests again, on a separate build with ASan, UBSan and bounds checks. Needs GCC.
# ASan must find libstdc++ at start-up, or the first exception inside HiGHS aborts.
sanitize: build .venv/has-test
	STILLLIFE_SANITIZE=address,undefined $(BIN)/python setup.py --quiet \
		build --build-lib build/sanitize --build-temp build/sanitize-objects
	cd build/sanitize && STILLLIFE_SANITIZE=1 ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) libstdc++.so.6" \
		../../$(BIN)/python -m pytest --capture=sys ../../tests

bench: build .venv/has-bench
	$(BIN)/python -m pytest bench $(ARGS)

paper: build .venv/has-bench
	$(SCRIPT) bench/paper.py $(ARGS)

results: build .venv/has-bench
	$(SCRIPT) bench/large.py $(ARGS)

networks: build .venv/has-bench
	$(SCRIPT) bench/networks.py $(ARGS)

differential: build .venv/has-bench
	$(SCRIPT) bench/differential.py $(ARGS)

# Builds a wheel from the source archive, and tests it away from the checkout.
dist: build
	rm -rf dist build/dist
	$(BIN)/python setup.py --quiet sdist
	$(PYTHON) -m venv build/dist
	build/dist/bin/pip install --quiet "$$(echo dist/*.tar.gz)[test]"
	cd build/dist && bin/python -m pytest ../../tests

clean:
	rm -rf .venv build dist *.egg-info stilllife/*/*.so

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) "setuptools>=77" "Cython>=3.1"
	@echo "Compiling the kernels, which takes a minute or two."
	$(PIP) --no-build-isolation --editable .
	touch $@ .venv/built

.venv/built: .venv/installed $(NATIVE)
	@[ -z "$$(find $(NATIVE) -newer $@ 2>&1)" ] || $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

# One of the extras in pyproject.toml, without compiling again.
.venv/has-%: .venv/installed
	@$(BIN)/python -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
		print(*project['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(PIP) --requirement $@.txt
	touch $@
