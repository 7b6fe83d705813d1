"""The electrode check: a tile for each electrode."""

import math
import re
from collections.abc import Sequence

from bci_nodes.display.drawing import Image, bgr, circle, text
from bci_nodes.display.settings import Colours
from bci_nodes.stimuli.offer import Electrode


def draw_electrodes(image: Image, electrodes: Sequence[Electrode], colours: Colours) -> None:
    """Fills `image`."""
    height, width, _ = image.shape
    rows = max(round(math.sqrt(len(electrodes) * height / width)), 1)
    columns = math.ceil(len(electrodes) / rows)
    size = min(width / columns, height / rows, 0.3 * height)
    across = min(width / columns, 1.5 * size)
    for number, electrode in enumerate(electrodes):
        row, column = divmod(number, columns)
        x = width / 2 + (column - (columns - 1) / 2) * across
        y = height / 2 + (row - (rows - 1) / 2 - 0.08) * size
        colour = bgr(colours.stop_icon if electrode.fault else colours.validate_icon)
        circle(image, (x, y), 0.27 * size, colour, 0.03 * size)
        label = re.sub(r"^E[EX]G[ _-]+(Channel )?|-Ref$", "", electrode.label, flags=re.IGNORECASE)
        label_size = size * min(0.17, 0.6 / max(len(label), 1))
        text(image, label, (x, y), label_size, bgr(colours.text), 0.5)
        text(image, electrode.fault or "good", (x, y + 0.41 * size), 0.14 * size, colour, 0.5)
