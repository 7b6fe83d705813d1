"""What is offered and flashed, in any paradigm: offers, their schedule, and the guided course."""
