"""Both windows on one monitor, for those who watch a simulated rider."""

from bci_nodes.display import dashboard
from bci_nodes.display.settings import LEAST_WIDTH_PX, DisplaySettings
from bci_nodes.display.window import has_screen, monitor_widths
from p300_tools.parameters import Parameters


def arrange_windows(parameters: Parameters, headless: bool = False) -> None:
    """Shrinks the rider's screen where the panel would cover it, unless the user gave its size."""
    parameters.set("display", headless=headless or not has_screen() or None)
    parameters.set("panel", beside_rider=True)
    display = parameters.get(DisplaySettings)
    sized = display.fullscreen or {"width_px", "height_px"} & display.model_fields_set
    if display.headless or sized or len(widths := monitor_widths()) > 1:
        return
    width = min(max(widths[0] - dashboard.WIDTH, LEAST_WIDTH_PX), display.width_px)
    height = width * display.height_px // display.width_px
    parameters.set("display", width_px=width, height_px=height)
