"""The ROS adapter of the drone bridge."""
