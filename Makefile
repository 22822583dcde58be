# Each target first sets up $(VENV): on a sourced ROS 2 if there is one, else on the pinned wheels.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# test/conftest.py shares the tests out among the workers. WORKERS=0 runs them in one process.
WORKERS ?= 2
UBUNTU ?= 22.04 24.04
PYTEST := -m pytest -n $(WORKERS) --dist loadgroup --no-loadscope-reorder
NO_ROS := not ros and not gazebo and not install and not browser
QUICK := test/core test/scenario test/sim test/track test/cli \
    test/design/test_sros2_policy.py test/install/test_package_structure.py

# The ROS wheels set this in any Python that has them, and another environment must not inherit it.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: help setup demo lint test test-slow test-quick test-libraries test-install gazebo test-gazebo bench docs clean

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "make %-15s %s\n", $$1, $$2 }'

setup: ## install everything into the virtual environment
	@PYTHON="$(PYTHON)" sh scripts/setup.sh "$(VENV)"

demo: setup ## run 20 pendulums as a ROS 2 fleet, and write demo.html
	$(BIN)/et-fleet run examples/demo.yaml --report demo.html

lint: setup ## check style and types
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

test: lint ## lint, then run all tests but the slow ones and those of Gazebo and of installing
	$(BIN)/python $(PYTEST) -m "not slow and not gazebo and not install"

test-slow: setup ## run the slow tests: many trials, long designs, and fleets on wall time
	$(BIN)/python $(PYTEST) -m "slow and not gazebo and not install"

test-quick: setup ## run the quick tests that need no ROS
	$(BIN)/python $(PYTEST) -m "$(NO_ROS) and not slow" $(QUICK)

test-libraries: ## run the tests that need no ROS on the libraries of Ubuntu 22.04 and 24.04
	for release in $(UBUNTU); do \
	    sh scripts/test-libraries.sh $$release $(PYTEST) -m "$(NO_ROS)" $(TESTS) || exit; \
	done

test-install: setup ## build the wheel and try it in a new environment
	$(BIN)/python -m pytest -m install test/install

gazebo: setup ## install Gazebo into a cache folder: 3.2 GB from conda-forge
	$(BIN)/et-fleet gazebo install

test-gazebo: gazebo ## run the tests that need Gazebo
	$(BIN)/python $(PYTEST) -m gazebo test/gazebo

bench: setup ## measure docs/benchmarks.md again, or ONLY=NAME; SCENARIOS=DIR has the recorded leaders
	$(BIN)/python -m benchmarks $(ONLY) $(if $(SCENARIOS),--scenarios "$(SCENARIOS)")

docs: setup ## generate the reference pages from the code
	$(BIN)/python -m docs.generate

clean: ## remove the virtual environment and the caches in this folder
	if [ -f "$(VENV)/pyvenv.cfg" ]; then rm -rf "$(VENV)"; fi
	rm -rf .venv-ci .hypothesis .mypy_cache .pytest_cache .ruff_cache demo.html
	find benchmarks docs launch src test -name __pycache__ -prune -exec rm -rf {} +
