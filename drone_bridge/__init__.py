"""From commands to the servos of the drone model."""
