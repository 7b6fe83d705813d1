"""The maze's screen: the rider's view on the left, and the 3 x 3 matrix on the right."""

import cv2
import numpy as np

from bci_nodes.display.captions import caption, headline
from bci_nodes.display.drawing import Bgr, Image, bgr, circle, mix, polygon, polyline, text
from bci_nodes.display.icons import draw_icon
from bci_nodes.display.settings import Appearance
from bci_nodes.display.top_bar import BAR_HEIGHT, framed
from bci_nodes.paradigms.maze.course import room_for
from bci_nodes.paradigms.maze.layout import ACTIONS, JUMP, LOOK_AROUND, MazeScene
from bci_nodes.paradigms.maze.view import draw_maze
from bci_nodes.stimuli.offer import Offer, Option, State
from p300_core.geometry import Floats

_MATRIX_SHARE, _GAP = 0.44, 0.018
_ARROWS = {"forward": (0, -1), "back": (0, 1), "strafe_left": (-1, 0), "strafe_right": (1, 0)}
_ROOM_ACTION_S = 1.2
_DISC_RADIUS = 0.24
"""Of a flash, as a share of the cell's side. Two neighbours must stay within WCAG's area."""
_SIGN_IN_DISC, _SIGN_IN_CELL = 0.18, 0.24
_SPIN_DIMMING, _FADE_SHARE = 0.35, 0.2


def maze_headline(offer: Offer) -> str:
    cue = next((caption(option) for option in ACTIONS if option.name == offer.cue), "")
    if offer.flashing:
        return f"Look at the matrix{': ' * bool(cue)}{cue}"
    if offer.state is State.MOVING or cue:
        return "Look at the maze"
    return "That was the last maze. Thank you" if _rode_out(offer) else headline(offer)


def _rode_out(offer: Offer) -> bool:
    return offer.state is State.FINISHED and not offer.electrodes


class MazeScreen:
    def __init__(self, settings: Appearance) -> None:
        self._settings = settings
        width, height = settings.width_px, settings.height_px
        top, gap = round(BAR_HEIGHT * height), round(_GAP * height)
        side = min(round(_MATRIX_SHARE * width), height - top) // 3 - gap
        left, first = width - 3 * (side + gap), (height + top - 3 * (side + gap)) // 2
        self._view = np.s_[top : height - gap, gap : left - gap]
        self._cells = {
            action.name: np.s_[row : row + side, column : column + side]
            for number, action in enumerate(ACTIONS)
            for row, column in [
                (first + number // 3 * (side + gap), left + number % 3 * (side + gap))
            ]
        }
        self._sign_radius = _SIGN_IN_CELL if settings.large_flashes else _SIGN_IN_DISC
        self._offer: Offer | None = None
        self._scene: MazeScene | None = None
        self._shown: tuple[tuple[str, ...], float] | None = None
        self._still = self._picture = np.empty(0, np.uint8)

    def picture(self, offer: Offer, lit: tuple[str, ...], elapsed_s: float) -> Image:
        """The very same array as last time, if nothing has changed."""
        if offer is not self._offer:
            self._scene, self._offer, self._shown = self._scene_of(offer), offer, None
        scene = self._scene
        moment_s = min(elapsed_s, scene.duration_s) if scene and scene.action else 0.0
        if self._shown is None or moment_s != self._shown[1]:
            self._still = self._draw(offer, moment_s)
        if self._shown != (lit, moment_s):
            self._shown, self._picture = (lit, moment_s), self._still.copy()
            colours = self._settings.colours
            draw = self._draw_cell if self._settings.large_flashes else _draw_disc
            for action in (action for action in ACTIONS if action.name in lit):
                cell = self._picture[self._cells[action.name]]
                draw(cell, action, bgr(colours.background), bgr(colours.flash))
        return self._picture

    def _scene_of(self, offer: Offer) -> MazeScene | None:
        """In a calibration, each cue has a room, and its action is shown after the flashes."""
        if offer.scene:
            return MazeScene.from_text(offer.scene)
        if not offer.cue:
            return None
        room, done = room_for(offer.cue), self._offer is not None and self._offer.flashing
        return MazeScene(room, room.start, offer.cue * done, _ROOM_ACTION_S)

    def _draw(self, offer: Offer, elapsed_s: float) -> Image:
        colours, scene = self._settings.colours, self._scene
        image, whole = framed(self._settings, offer, maze_headline(offer), offer.flashing)
        if whole:
            return image
        tile, ink = mix(bgr(colours.background), bgr(colours.floor), 0.55), bgr(colours.option)
        for action in ACTIONS:
            marked = not offer.flashing and action.name in (offer.cue, offer.pending)
            colour = bgr(colours.pending) if marked else mix(ink, tile, 0.6 * (not offer.flashing))
            self._draw_cell(image[self._cells[action.name]], action, colour, tile)
        if scene:
            view = image[self._view]
            draw_maze(view, scene, elapsed_s)
            if scene.action == LOOK_AROUND and not self._settings.large_flashes:
                _dim(view, elapsed_s / scene.duration_s)
            if offer.cue and not scene.action:
                side = len(view) // 4
                sign = view[side // 3 :, (view.shape[1] - side) // 2 :][:side, :side]
                wanted = next(action for action in ACTIONS if action.name == offer.cue)
                self._draw_cell(sign, wanted, bgr(colours.pending), tile)
        return image

    def _draw_cell(self, cell: Image, action: Option, ink: Bgr, ground: Bgr) -> None:
        side = len(cell)
        cv2.rectangle(cell, (0, 0), (side, side), ground, cv2.FILLED)
        _draw_sign(cell, action, _sign_centre(action, side), self._sign_radius * side, ink, ground)
        text(cell, caption(action), (side / 2, 0.81 * side), 0.115 * side, ink, 0.5)


def _dim(view: Image, progress: float) -> None:
    """In a full turn, walls and openings pass so quickly that they would count as flashes."""
    depth = min(progress / _FADE_SHARE, (1 - progress) / _FADE_SHARE, 1)
    view[:] = cv2.convertScaleAbs(view, alpha=1 - _SPIN_DIMMING * depth)


def _draw_disc(cell: Image, action: Option, ink: Bgr, ground: Bgr) -> None:
    side = len(cell)
    centre = _sign_centre(action, side)
    circle(cell, centre, _DISC_RADIUS * side, ground)
    _draw_sign(cell, action, centre, _SIGN_IN_DISC * side, ink, ground)


def _sign_centre(action: Option, side: int) -> Floats:
    return side * np.array([0.5, 0.41 if caption(action) else 0.5])


def _draw_sign(
    image: Image, action: Option, centre: Floats, radius: float, ink: Bgr, ground: Bgr
) -> None:
    def arrowhead(tip: Floats, way: Floats) -> None:
        across = 0.8 * way[::-1] * (1, -1)
        polygon(
            image, centre + radius * np.array([tip, tip - way + across, tip - way - across]), ink
        )

    if action.name in _ARROWS:
        way = np.array(_ARROWS[action.name], float)
        polyline(image, centre + radius * np.outer([-0.8, 0.2], way), ink, 0.3 * radius)
        arrowhead(0.95 * way, 0.85 * way)
    elif action.name == JUMP:
        angles = np.linspace(np.pi, 0.2, 20)
        arc = np.column_stack([0.75 * np.cos(angles), 0.45 - 1.2 * np.sin(angles)])
        polyline(image, centre + radius * arc, ink, 0.2 * radius)
        arrowhead(np.array([0.8, 0.75]), np.array([0.05, 0.55]))
        polyline(image, centre + radius * np.array([[-0.1, 0.25], [-0.1, 0.7]]), ink, 0.3 * radius)
    elif action.name == LOOK_AROUND:
        angles = np.radians(np.linspace(125, 440, 40))
        ring = np.column_stack([np.cos(angles), 0.55 * np.sin(angles)])
        polyline(image, centre + radius * ring, ink, 0.18 * radius)
        arrowhead(np.array([-0.35, 0.58]), np.array([-0.55, 0.0]))
    else:
        draw_icon(image, action, centre, radius, ink, ground)
