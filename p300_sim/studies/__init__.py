"""Many simulated runs of a paper's experiment, reported as that paper does."""
