"""One folder for each paradigm, and the contract that they and other packages' follow."""
