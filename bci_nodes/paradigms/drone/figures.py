"""The T9 paper's information transfer rates (section 4.4)."""

from bci_nodes.logged.metrics import Metric, Metrics, selections
from bci_nodes.logged.ride import Ride
from bci_nodes.paradigms.drone.layout import COMMANDS
from p300_core import statistics


def bits(accuracy: float) -> float:
    """Equation 2."""
    return statistics.bits(accuracy, len(COMMANDS))


def command_s(selection_s: float) -> float:
    """Equation 4: repeat and pause take one selection, and the six directions take two."""
    return (2 * selection_s + 6 * 2 * selection_s) / 8


def bits_a_minute(accuracy: float, selection_s: float) -> float:
    """Equation 3. `selection_s` includes the pause between two selections."""
    return 60 * bits(accuracy) / command_s(selection_s)


def commands_a_minute(accuracy: float, selection_s: float) -> float:
    """Equations 5 and 6, with S = N / (2P - 1). As printed, S would be negative."""
    return 60 * max(2 * accuracy - 1, 0) / command_s(selection_s)


def ride_figures(ride: Ride) -> Metrics:
    speed = (ride.accuracy, ride.selection_s)
    return selections(
        ride,
        Metric("Bits a minute", bits_a_minute(*speed), "{:.1f}"),
        Metric("Commands a minute", commands_a_minute(*speed), "{:.1f}"),
    )
