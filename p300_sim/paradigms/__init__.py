"""One folder for each paradigm's simulated rider and studies."""
