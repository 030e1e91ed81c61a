# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NATIVE := setup.py $(wildcard csrc/*) $(shell find stilllife -name '*.pyx' -o -name '*.pxd')

PARALLEL := --numprocesses 2 --dist loadfile
THREADED := of_threads or several_threads or share_a_process or few_rows or mirrored_sweep \
	or every_bucket or what_the_sweep_counts or (kernels_change and scalar-2)
SCRIPT := PYTHONPATH=tests $(BIN)/python
# Prints the package's requirements with one extra: $(call needs,EXTRA).
needs = $(BIN)/python -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
	print(*project['dependencies'], *project['optional-dependencies']['$(1)'], sep='\n')"

.PHONY: run build test test-slow lint sanitize sanitize-threads portable oldest differential
.PHONY: bench compare paper results slabs catalogue pictures networks dist clean
.PHONY: theorem coq proofs
.PHONY: wheels linux-wheel windows-wheel test-wheel test-windows lint-windows

run: build
	$(BIN)/python -m stilllife 20

# Bytecode as pip would write it. Where Python may not cache any, each start is a third slower without.
build: .venv/built
	@$(BIN)/python -m compileall -q stilllife

test: build .venv/has-test
	$(BIN)/python -m pytest $(PARALLEL)

# These two need no virtual environment.
theorem:
	$(PYTHON) proofs/theorem.py

coq:
	$(PYTHON) proofs/verify.py $(ARGS)

proofs: build
	$(BIN)/python proofs/regenerate.py $(ARGS)

test-slow: build .venv/has-test
	$(BIN)/python -m pytest -m slow

lint: build .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH=$(BIN):$$PATH cython-lint $(filter %.pyx %.pxd,$(NATIVE))
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --concise \
		$(subst /,.,$(basename $(filter %.pyx,$(NATIVE))))

# The tests again, on a separate build in build/TARGET: $(call rebuilt,SETTINGS,SETTINGS,TESTS).
define rebuilt
	$(1) $(BIN)/python setup.py --quiet build --build-lib build/$@ --build-temp build/$@-objects
	cd build/$@ && $(1) PYTHONPATH=$$PWD $(2) ../../$(BIN)/python -m pytest --capture=sys $(3)
endef
library = $$($(CC) -print-file-name=lib$(1).so)
comma := ,

# These two need GCC. A sanitizer must find libstdc++ at start-up, or HiGHS's first exception aborts.
sanitize: build .venv/has-test
	$(call rebuilt,STILLLIFE_SANITIZE=address$(comma)undefined,\
		ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD="$(call library,asan) libstdc++.so.6",\
		$(PARALLEL) ../../tests)

sanitize-threads: build .venv/has-test
	$(call rebuilt,STILLLIFE_SANITIZE=thread,\
		TSAN_OPTIONS=halt_on_error=1 OPENBLAS_NUM_THREADS=1 \
		setarch -R env LD_PRELOAD="$(call library,tsan) libstdc++.so.6",\
		../../tests -k "$(THREADED)")

# Without any x86 extensions, as on other processors.
portable: build .venv/has-test
	$(call rebuilt,CFLAGS=-DSL_NO_SIMD,,$(PARALLEL) ../../tests)

# With the lowest versions that pyproject.toml allows.
oldest: build
	$(PYTHON) -m venv --clear build/oldest
	$(call needs,test) | sed 's/>=/==/' > build/oldest/pins.txt
	build/oldest/bin/pip install --quiet --requirement build/oldest/pins.txt
	PYTHONPATH=$$PWD build/oldest/bin/python -m pytest $(PARALLEL)

bench: build .venv/has-bench
	$(BIN)/python -m pytest bench --write-tables $(ARGS)

paper: build .venv/has-bench
	$(SCRIPT) bench/paper.py $(ARGS)

results: build .venv/has-bench
	$(SCRIPT) bench/large.py $(ARGS)

slabs: build
	$(SCRIPT) bench/slabs.py

pictures: build
	$(BIN)/python docs/pictures/draw.py

catalogue: build
	$(SCRIPT) bench/catalogue.py $(ARGS)

networks: build .venv/has-bench
	$(SCRIPT) bench/networks.py $(ARGS)

compare: build
	$(SCRIPT) bench/compare.py $(ARGS)

differential: build .venv/has-bench
	$(SCRIPT) bench/differential.py $(ARGS)

# Builds a wheel from the source archive, and tests it away from the checkout.
dist: build
	rm -rf dist build/dist
	$(BIN)/python setup.py --quiet sdist
	$(PYTHON) -m venv build/dist
	build/dist/bin/pip wheel --quiet --no-deps --wheel-dir dist dist/*.tar.gz
	build/dist/bin/pip install --quiet "$$(echo dist/*.whl)[test]"
	cd build/dist && bin/python -m pytest $(PARALLEL) ../../tests

# docs/install.md says what the wheels need. These are the tools that build and audit them.
TOOLS := build/tools/bin
WINDOWS := build/windows
WINDOWS_PYTHON := $(WINDOWS)/python
WINE := $(CURDIR)/release/wine

wheels: linux-wheel windows-wheel

linux-wheel: build/tools/installed
	rm -rf build/linux dist/*linux*.whl
	STILLLIFE_STABLE_ABI=1 $(TOOLS)/python setup.py --quiet build --build-base build/linux \
		bdist_wheel --dist-dir build/linux/dist
	PATH=$(CURDIR)/$(TOOLS):$$PATH auditwheel repair --wheel-dir dist build/linux/dist/*.whl
	$(TOOLS)/abi3audit --strict dist/*linux*.whl

windows-wheel: build/tools/installed $(WINDOWS_PYTHON)/python.exe
	rm -rf $(WINDOWS)/objects dist/*win_amd64.whl
	STILLLIFE_WINDOWS_PYTHON=$(WINDOWS_PYTHON) $(TOOLS)/python setup.py --quiet \
		build --build-base $(WINDOWS)/objects bdist_wheel
	$(TOOLS)/abi3audit --strict dist/*win_amd64.whl
	x86_64-w64-mingw32-objdump -p $$(find $(WINDOWS)/objects -name '*.pyd') > $(WINDOWS)/headers.txt
	! grep 'DLL Name' $(WINDOWS)/headers.txt | grep -vE ' (KERNEL32|msvcrt|python3)\.dll'

test-wheel: linux-wheel
	$(PYTHON) -m venv --clear build/wheel
	build/wheel/bin/python -I -m pip install --quiet dist/*linux*.whl
	build/wheel/bin/python release/try_installed.py > build/wheel/results.txt

# The quick tests under Wine, or those that ARGS names, once the two wheels agree on some boards.
test-windows: test-wheel windows-wheel $(WINDOWS)/has-test $(WINDOWS)/checker.exe
	$(WINE) -m pip install --quiet --no-index --no-deps --force-reinstall dist/*win_amd64.whl
	$(WINE) release/try_installed.py | diff --strip-trailing-cr - build/wheel/results.txt
	$(WINE) -m pytest -p no:cacheprovider $(or $(ARGS),$(PARALLEL))

lint-windows: build $(WINDOWS_PYTHON)/python.exe
	release/check_c $(WINDOWS_PYTHON) csrc/*.c $(patsubst %.pyx,build/cython/%.c,$(filter %.pyx,$(NATIVE)))

build/tools/installed:
	$(PYTHON) -m venv build/tools
	$(TOOLS)/pip install --quiet "setuptools>=77" "Cython>=3.1" auditwheel abi3audit patchelf
	touch $@

$(WINDOWS_PYTHON)/python.exe:
	micromamba create --yes --quiet --prefix $(CURDIR)/$(@D) --channel conda-forge --platform win-64 python=3.11

$(WINDOWS)/checker.exe: csrc/checker.c | $(WINDOWS_PYTHON)/python.exe
	x86_64-w64-mingw32-gcc -O2 -std=c99 -pedantic-errors -o $@ $<

# This pip reads markers as on Linux, so what only Windows needs is named.
$(WINDOWS)/has-test: pyproject.toml release/wine_clock.py | build/tools/installed $(WINDOWS_PYTHON)/python.exe
	$(subst $(BIN),$(TOOLS),$(call needs,test)) > $@.txt
	$(TOOLS)/pip install --quiet --upgrade --no-compile --target $(WINDOWS_PYTHON)/Lib/site-packages \
		--platform win_amd64 --python-version 3.11 --only-binary=:all: -r $@.txt pip psutil colorama lupa
	cp release/wine_clock.py $(WINDOWS_PYTHON)/Lib/site-packages/sitecustomize.py
	touch $@

clean:
	rm -rf .venv build dist *.egg-info
	find stilllife -name '*.so' -delete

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
	@$(call needs,$*) > $@.txt
	$(PIP) --requirement $@.txt
	touch $@
