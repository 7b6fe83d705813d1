PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PYTEST := env MAKEFLAGS= OMP_NUM_THREADS=1 $(BIN)/pytest --quiet
UNIT := --ignore test/system --numprocesses auto --maxprocesses 4 --dist worksteal
FIRMWARE := ../../build/firmware

# The environment brings its own ROS 2, which must not meet a sourced one.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH RMW_IMPLEMENTATION
unexport LD_LIBRARY_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
# The tests start some two hundred Pythons.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-heavy test-light test-unit check lint install gazebo firmware upload clean

demo: install
	$(BIN)/p300-nav demo $(ARGS)

# A ride that is starved halts. So only two run at a time, beside one test that mostly waits, and
# the unit tests get what is left of the processor. Numba compiles first, or each node would.
test: install
ifdef ARGS
	$(BIN)/pytest $(ARGS)
else
	$(BIN)/python -c "from navigation.warm_up import warm_up; warm_up()"
	$(PYTEST) test/drone_bridge -m alone
	@$(MAKE) --no-print-directory --keep-going --jobs 3 test-heavy test-light test-unit
endif

test-heavy: install
	$(PYTEST) test/system -m "not light" --numprocesses 2 --dist loadgroup --no-loadscope-reorder

test-light: install
	$(PYTEST) -m "light and not alone"

test-unit: install
	nice -n 19 $(PYTEST) $(UNIT) -m "not light"

check: lint
	$(PYTEST) $(UNIT)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

gazebo: install
	$(BIN)/python -m p300_sim.gazebo

# For the drone model's Arduino. PORT=/dev/ttyUSB0 names another port than /dev/ttyACM0.
firmware:
	@$(MAKE) --no-print-directory -C drone_bridge/firmware BUILD=$(FIRMWARE)

upload:
	@$(MAKE) --no-print-directory -C drone_bridge/firmware BUILD=$(FIRMWARE) upload

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml setup.py CMakeLists.txt package.xml
$(VENV)/installed: $(wildcard requirements*.txt msg/* action/* launch/*.py)
	@sh scripts/prerequisites.sh $(PYTHON)
	@echo "Installing ROS 2 and building the messages; this takes a few minutes, once."
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
