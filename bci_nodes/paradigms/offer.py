"""Layouts, offers and commands, as plug-ins import them."""

from bci_nodes.stimuli.offer import *  # noqa: F403
