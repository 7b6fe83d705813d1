"""The maze's simulated rider, and its study."""

from bci_nodes.paradigms.maze import MAZE
from p300_sim.paradigms.contract import Simulation, Study
from p300_sim.paradigms.maze.referee import MazeReferee
from p300_sim.riders.physiology import Physiology

SIMULATION = Simulation(
    lambda _, missions: MazeReferee(missions),
    Physiology(("FCz", "Cz", "CP3", "CPz", "CP4", "P3", "Pz", "P4", "Oz")),
    studies={"maze": Study(f"{__name__}.study:study", MAZE.flags)},
)
