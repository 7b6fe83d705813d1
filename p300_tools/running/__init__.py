"""The one road to running nodes: `request`, `parameters`, `settings`, `graph`, `processes`."""
