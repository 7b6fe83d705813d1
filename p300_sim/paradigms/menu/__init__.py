"""The simulated rider who chooses from another program's menus."""

from p300_sim.paradigms.contract import Simulation

SIMULATION = Simulation(errand=f"{__name__}.nodes:MenuErrand")
