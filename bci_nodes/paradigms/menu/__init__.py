"""Another program offers its own options, and gets back the one that the rider validates."""

from bci_nodes.paradigms.contract import Paradigm
from bci_nodes.paradigms.menu.layout import CALIBRATION
from bci_nodes.paradigms.menu.panel import draw_list
from bci_nodes.paradigms.menu.screen import menu_caption, menu_headline, menu_screen
from bci_nodes.paradigms.menu.settings import WithMenu

MENU = Paradigm(
    layout=lambda _: CALIBRATION,
    screen=menu_screen,
    headline=menu_headline,
    caption=menu_caption,
    panel=draw_list,
    settings=(WithMenu,),
    adapters=f"{__name__}.nodes:ADAPTERS",
    simulation="p300_sim.paradigms.menu:SIMULATION",
)
