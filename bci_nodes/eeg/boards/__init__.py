"""Amplifiers that BrainFlow opens, offered as LSL streams."""
