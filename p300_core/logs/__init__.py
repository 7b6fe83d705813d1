"""Logs of rides and calibrations: MCAP with ROS 2 messages. Neither side needs ROS."""

FORMAT = 1
ABOUT = "p300_nav"
"""The name of the metadata record that holds the format, the paradigm and the versions."""
SETTINGS, MODEL, SOUND_MODEL, ROBOT = "settings.yaml", "rider.model", "sound.model", "robot.yaml"
"""The names of the attachments."""
