PYTHON ?= python3

.PHONY: demo picture test test-all test-oldest lint

demo: .venv-demo/ready
	mkdir -p build
	.venv-demo/bin/gpcore solve examples/ferry/train -o build/ferry.prog
	.venv-demo/bin/gpcore validate build/ferry.prog examples/ferry/test

picture: .venv/ready
	.venv/bin/python docs/make_picture.py

PYTEST = OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -q -n 2 --dist worksteal

# Compiling first spares each test process the same work.
test: .venv/ready
	.venv/bin/python -m compileall -q gpcore plugins domains
	.venv/bin/gpcore compile
	$(PYTEST) -m "not slow"

test-all: test
	$(PYTEST) -m slow

# The same tests, with each dependency at the lowest version that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv .venv-oldest
	sed -n 's/.*"\([a-z][a-z-]*\)\(\[.*\]\)\{0,1\}>=\([0-9.]*\)".*/\1==\3/p' pyproject.toml > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet --constraint .venv-oldest/pins.txt --editable '.[cluster,dev,plot]'
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-oldest/cache .venv-oldest/bin/pytest -q -n 2 --dist worksteal

lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict

.venv-demo/ready: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --editable .
	touch $@

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable '.[cluster,dev,plot]'
	touch $@
