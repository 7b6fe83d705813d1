"""What the sensors say, and how far it can be believed."""
