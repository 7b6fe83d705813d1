"""Gazebo: the scene for either generation, and Gazebo 11 as a Base."""
