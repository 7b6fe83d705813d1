"""What `from bci_nodes import ...` offers to scripts and notebooks."""
