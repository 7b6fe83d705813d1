PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
FIRMWARE := ../../build/firmware

# The environment brings its own ROS 2, which must not meet a sourced one.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH RMW_IMPLEMENTATION
unexport LD_LIBRARY_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: demo test lint install gazebo firmware upload clean

demo: install
	$(BIN)/p300-nav demo $(ARGS)

# The system tests run in real time. A ride needs most of a core, and one that is starved halts.
test: install
ifdef ARGS
	$(BIN)/pytest $(ARGS)
else
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --ignore test/system
	$(BIN)/pytest --numprocesses 2 --dist worksteal test/system
endif

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

gazebo: install
	sh scripts/install_gazebo.sh
	$(BIN)/python -m p300_sim.gazebo.install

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
