"""Gazebo Harmonic, or else Gazebo 11, as a Base."""
