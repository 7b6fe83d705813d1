"""The former home of the world loaders, which are now in `p300_sim.readers`."""

from p300_sim.readers import load_circuit, load_world

__all__ = ["load_circuit", "load_world"]
