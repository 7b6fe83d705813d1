"""The menu's part in the protocol node."""

from bci_nodes.nodes.adapters import Adapters
from bci_nodes.paradigms.menu.nodes.server import MenuServer

ADAPTERS = Adapters(MenuServer)
