"""Gazebo Harmonic, or else Gazebo 11, as a Base.

People follow the same paths as in the built-in simulator, and contacts with them are judged by the
same discs, but the sensors see their legs and bodies. An actor wears its own skin if that is found.
"""
