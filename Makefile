PYTHON ?= python3
# `make ROS=kilted` has an environment of its own.
ROS := jazzy
VENV := .venv$(if $(filter-out jazzy,$(ROS)),-$(ROS))
BIN := $(VENV)/bin
PYTEST := env MAKEFLAGS= OMP_NUM_THREADS=1 $(BIN)/pytest --quiet
UNIT := --ignore test/system --numprocesses auto --maxprocesses 4 --dist worksteal
FIRMWARE := ../../build/firmware

# The environment brings its own ROS 2, which must not meet a sourced one.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH RMW_IMPLEMENTATION
unexport LD_LIBRARY_PATH ROS_DISTRO _ROS_WHEELS_BOOTSTRAP_COMPLETE
# The tests start some two hundred Pythons.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-heavy test-light test-unit check lint install gazebo firmware upload clean

demo: install
	$(BIN)/p300-nav demo $(ARGS)

# A ride that is starved halts. So only two run at a time, beside one test that mostly waits, and
# the unit tests get what is left of the processor.
test: install
ifdef ARGS
	$(BIN)/pytest $(ARGS)
else
	$(PYTEST) test/drone_bridge -m alone
	@$(MAKE) --no-print-directory --keep-going --jobs 3 test-heavy test-light test-unit
endif

test-heavy: install
	$(PYTEST) test/system -m "not light" --numprocesses 2 --dist loadgroup --no-loadscope-reorder

test-light: install
	$(PYTEST) -m "light and not alone"

test-unit: install
	nice -n 19 $(PYTEST) $(UNIT) -m "not light"

check: lint install
	$(PYTEST) $(UNIT)

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

gazebo: $(VENV)/installed
	$(BIN)/python -m p300_sim.gazebo

# For the drone model's Arduino. PORT=/dev/ttyUSB0 names another port than /dev/ttyACM0.
firmware:
	@$(MAKE) --no-print-directory -C drone_bridge/firmware BUILD=$(FIRMWARE)

upload:
	@$(MAKE) --no-print-directory -C drone_bridge/firmware BUILD=$(FIRMWARE) upload

install: $(VENV)/compiled

# If this fails, the nodes compile as they start.
$(VENV)/compiled: $(VENV)/installed $(wildcard navigation/*.py navigation/*/*.py p300_sim/*.py)
	-$(BIN)/python -m p300_tools.warm_up
	@touch $@

$(VENV)/installed: pyproject.toml setup.py CMakeLists.txt package.xml
$(VENV)/installed: $(wildcard requirements.txt ros-wheels/$(ROS)* msg/* action/* launch/*.py)
	@sh scripts/prerequisites.sh $(PYTHON)
	@echo "Installing ROS 2 and building the messages; this takes a few minutes, once."
	$(PYTHON) -m venv $(VENV)
	P300_NAV_ROS=$(ROS) $(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
