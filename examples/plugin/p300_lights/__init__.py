"""A paradigm and a decoder from outside p300_nav. docs/plug-ins.md explains them."""
