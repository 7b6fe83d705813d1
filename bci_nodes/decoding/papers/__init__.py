"""The decoders of the papers, one algorithm a file."""

TRAINING_TRIALS, FIRST_REPETITIONS, MOST_REPETITIONS = 2, 10, 20
"""Of the search in `repetitions`."""
