"""What the rider sees: the state above, the room with its destinations, the icons below."""

from collections.abc import Callable, Collection
from functools import lru_cache, partial

import numpy as np

from bci_nodes.display.drawing import (
    Image,
    bgr,
    blank,
    circle,
    fitting_size,
    mix,
    polyline,
    text,
    text_width,
)
from bci_nodes.display.electrode_view import draw_electrodes
from bci_nodes.display.icons import draw_icon
from bci_nodes.display.screen import Still
from bci_nodes.display.sounds import DISTRACTORS
from bci_nodes.display.top_bar import BAR_HEIGHT, draw_top_bar
from bci_nodes.paradigms.wheelchair.captions import caption, headline
from bci_nodes.paradigms.wheelchair.destinations import NEARBY
from bci_nodes.paradigms.wheelchair.eye_view import EyeView
from bci_nodes.paradigms.wheelchair.home_options import way_number
from bci_nodes.paradigms.wheelchair.layout import on_grid
from bci_nodes.paradigms.wheelchair.place_tiles import PlaceTiles
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from bci_nodes.paradigms.wheelchair.way_pane import WayPane
from bci_nodes.stimuli.offer import (
    BACKWARD,
    GO_TO,
    HELP,
    NOTHING,
    STOP,
    TURN,
    VALIDATE,
    Offer,
    Option,
    State,
)
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, Grid

_VIEW_BOTTOM, _ICON_ROW, _CAPTION_ROW = 0.82, 0.89, 0.968
"""As shares of the height."""
_MOVES = (GO_TO, TURN, BACKWARD)
_FEW_ICONS = 7
_CROWDED_FLASH, _CROWDED_ICON = 0.66, 0.82
"""With more icons, more flashes share one field of view, and must stay within its limit."""
_OPEN_FLOOR = Grid(np.full((400, 400), FREE, np.int8), 0.1, (-20.0, -20.0))
"""A calibration has no map, but its screen should look like a ride's."""


class RiderScreen:
    """Drawn in three layers, from the slowest to the quickest: `room`, `still` and `flashed`."""

    def __init__(self, settings: WheelchairLook, options: tuple[Option, ...]) -> None:
        self.options = options
        self._settings = settings
        self._height = height = settings.height_px
        self._view_rows = slice(round(BAR_HEIGHT * height), round(_VIEW_BOTTOM * height))
        self._ground = bgr(settings.colours.background)
        places = [option for option in options if on_grid(option)]
        self._ranges_m = np.unique([place.magnitude for place in places])
        self._bearings_rad = np.unique([place.bearing_rad for place in places])
        view_height = self._view_rows.stop - self._view_rows.start
        self._view: EyeView | None = None
        self.centres: dict[str, Floats] = {}
        self._pane: WayPane | None = None
        if any(map(way_number, options)):
            self._pane = WayPane(settings, self._view_rows, options)
            self.centres |= self._pane.centres
        self._tiles = PlaceTiles(settings, self._view_rows, options) if NEARBY in options else None
        self.centres |= self._tiles.centres if self._tiles else {}
        if places:
            widest_rad = np.abs(self._bearings_rad).max()
            width = self._pane.left if self._pane else 0
            self._view = view = EyeView(settings, view_height, self._ranges_m, widest_rad, width)
            for place in places:
                centre = view.project(place.magnitude, place.bearing_rad)
                self.centres[place.name] = np.add(centre, (0, self._view_rows.start))
        self._icons = [o for o in options if o.name not in self.centres and o not in DISTRACTORS]
        if any(icon.verb == NOTHING for icon in self._icons):  # A move is named above, if at all.
            self._icons = [icon for icon in self._icons if icon.verb not in _MOVES]
        crowded = len(self._icons) > _FEW_ICONS
        self._flash_px = settings.flash_radius * height * (_CROWDED_FLASH if crowded else 1)
        self._icon_px = settings.icon_radius * height * (_CROWDED_ICON if crowded else 1)
        for number, icon in enumerate(self._icons):
            column = (number + 0.5) / len(self._icons) * settings.width_px
            self.centres[icon.name] = np.array([column, _ICON_ROW * height])

    def room(self, grid: Grid | None, chair: Pose) -> Image:
        image = blank(self._settings.width_px, self._height, self._ground)
        if self._view is None:
            return image
        grid = grid or _OPEN_FLOOR
        view, colours = self._view.floor(grid, chair), self._settings.colours
        faint = mix(bgr(colours.floor), bgr(colours.option), 0.3)
        project, ranges_m, bearings = self._view.project, self._ranges_m, self._bearings_rad
        for range_m in ranges_m:
            polyline(view, [project(range_m, bearings[-1]), project(range_m, bearings[0])], faint)
        for bearing in bearings:
            polyline(view, [project(ranges_m[0], bearing), project(ranges_m[-1], bearing)], faint)
        view = self._view.with_walls(view, grid, chair)
        for range_m in ranges_m:
            words, size, row = f"{range_m:g} m", 0.022 * self._height, project(range_m, 0)[1]
            polyline(view, [(0, row), (text_width(words, size), row)], self._ground, 1.9 * size)
            text(view, words, (0.3 * size, row), size, bgr(colours.text))
        image[self._view_rows, : view.shape[1]] = view
        if self._pane:
            self._pane.draw_room(image, grid, chair)
        return image

    def still(self, room: Image, offer: Offer) -> Image:
        """The screen between flashes."""
        image, settings, height = room.copy(), self._settings, self._height
        colours = settings.colours
        if self._tiles or offer.state in (State.CHECKING, State.FINISHED):
            image = blank(settings.width_px, height, self._ground)
        draw_top_bar(image, headline(offer), bool(offer.pending or offer.cue), offer, colours)
        if offer.state is State.CHECKING:
            draw_electrodes(image[self._view_rows.start :], offer.electrodes, colours)
            return image
        halted = offer.state is State.HALTED
        if offer.state in (State.PAUSED, State.FINISHED) or (halted and not self._view):
            middle, faint = (settings.width_px / 2, 0.47 * height), bgr(colours.floor)
            text(image, offer.state.value.capitalize(), middle, 0.14 * height, faint, 0.5)
        if offer.state is State.FINISHED:
            return image
        for edge in (self._view_rows.start, self._view_rows.stop):
            polyline(image, [(0, edge), (settings.width_px, edge)], bgr(colours.floor))

        if part := self._pane or self._tiles:
            part.draw_offer(image, offer)
        for option in self.options:
            if option in self._icons:
                lively = offer.flashing or offer.state is not State.MOVING
                self._icon(image, option, option.name in offer.offered and lively)
            elif on_grid(option) and option.name in offer.offered:
                radius = settings.option_radius * height
                circle(image, self.centres[option.name], 1.3 * radius, self._ground)
                circle(image, self.centres[option.name], radius, bgr(colours.option))
        # A ring on the cue while it flashes would make its response unlike a ride's.
        ringed = offer.pending if offer.flashing else offer.cue
        if ringed and offer.state is not State.MOVING:
            radius = max(1.12 * self._flash_px, 1.3 * self._icon_px)
            circle(image, self.centres[ringed], radius, bgr(colours.pending), 0.006 * height)
        return image

    def flashed(self, still: Image, lit: Collection[str]) -> Image:
        image, settings = still.copy(), self._settings
        for name in lit:
            circle(image, self.centres[name], self._flash_px, bgr(settings.colours.flash))
        return image

    def _icon(self, image: Image, icon: Option, offered: bool) -> None:
        colours, centre = self._settings.colours, self.centres[icon.name]
        own = {VALIDATE: colours.validate_icon, HELP: colours.pending, STOP: colours.stop_icon}
        faded = 0.0 if offered else 0.75
        colour = mix(bgr(own.get(icon.verb, colours.option)), self._ground, faded)
        draw_icon(image, icon, centre, self._icon_px, colour, self._ground)
        at, ink = (centre[0], _CAPTION_ROW * self._height), bgr(colours.option)
        words, size = caption(icon), 0.024 * self._height
        if len(self._icons) > _FEW_ICONS:
            words, size = (
                words.removeprefix("Turn ") if "°" in words else words,
                0.022 * self._height,
            )
        size = fitting_size(words, size, 0.97 * self._settings.width_px / len(self._icons))
        text(image, words, at, size, mix(ink, self._ground, faded), 0.5)


def without_map(settings: WheelchairLook) -> Still:
    @lru_cache(1)
    def dark(offer: Offer) -> Callable[[Collection[str]], Image]:
        screen = RiderScreen(settings, offer.options)
        return partial(screen.flashed, screen.still(screen.room(None, Pose()), offer))

    return Still(lambda offer, lit: dark(offer)(lit))
