"""Keeps the released names of what is now in p300_sim.studies."""
