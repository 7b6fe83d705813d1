"""A window that presents one picture a frame.

SDL gives refresh rates in whole hertz, and may report a dummy screen or sound card as present.
"""

import os
import statistics
import time
import warnings

import numpy as np

from bci_nodes.display.drawing import Image
from bci_nodes.display.settings import Appearance
from p300_core.errors import InputError

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
os.environ.setdefault("SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS", "0")  # As when the panel is clicked.
import pygame

_USUAL_REFRESH_HZ = 60.0
_TRIAL_FLIPS = 60


def has_screen() -> bool:
    """Connects to the screen, and says whether a window on it would be seen.

    Where there is none, SDL falls back on an invisible one without a word.
    """
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"))):
        return False
    try:
        pygame.display.init()
    except pygame.error:
        return False
    return pygame.display.get_driver() not in ("offscreen", "dummy")


def monitor_widths() -> list[int]:
    """In pixels. Call it once `has_screen` has said yes."""
    return [width for width, _ in pygame.display.get_desktop_sizes()]


class FrameClock:
    """Paces frames by a timer, where no monitor does."""

    def __init__(self, refresh_hz: float = _USUAL_REFRESH_HZ) -> None:
        self.refresh_hz = refresh_hz
        self._due_s = time.monotonic()

    def wait(self) -> None:
        # After a stall it does not hurry to catch up, which would shorten the flashes.
        self._due_s = max(self._due_s + 1 / self.refresh_hz, time.monotonic())
        time.sleep(max(self._due_s - time.monotonic(), 0))


class Window:
    """`screen` counts monitors from 0, or back from -1. `edge` is 0 for left, 1 for right."""

    def __init__(
        self, title: str, size: tuple[int, int], screen: int, edge: int, fullscreen: bool = False
    ) -> None:
        if not has_screen():
            raise InputError("there is no screen to open a window on; set DISPLAY")
        desktops = pygame.display.get_desktop_sizes()
        if screen >= len(desktops):
            raise InputError(f"screen: {screen} is asked for, but the last is {len(desktops) - 1}")
        self._mode = (size, pygame.SCALED | (pygame.FULLSCREEN if fullscreen else pygame.RESIZABLE))
        self._screen = screen % len(desktops)
        self.only_monitor = len(desktops) == 1
        self._edge = edge if self.only_monitor and not fullscreen else None
        pygame.display.set_caption(title)
        self._open(vsync=False)
        self._shown: Image | None = None
        self._patch_lit: bool | None = None
        self._exposed = False
        self.patch = (0, 0, 0, 0)
        self._flipped_s = 0.0
        self._clock = FrameClock(pygame.display.get_current_refresh_rate() or _USUAL_REFRESH_HZ)
        self.vsync = False
        self.closed = False
        self.pressed: list[str] = []
        """The names of the keys that went down before the latest `present`."""
        self.held: set[str] = set()
        """Of those that are still down. SDL lets them all go when the window loses the keyboard."""
        self.typed = ""
        """Along with `pressed`, in any language."""
        self.drags: list[tuple[tuple[int, int], tuple[int, int]]] = []
        """Likewise: where the mouse's first button went down and came up, in pixels."""
        self._grasped: tuple[int, int] | None = None

    @property
    def refresh_hz(self) -> float:
        return self._clock.refresh_hz

    def seek_vsync(self) -> None:
        """Asks for vsync, and believes it only if the flips then keep the monitor's pace.

        Where the driver has none, SDL still reports it, and imitates it a few percent too fast.
        """
        if not pygame.display.get_current_refresh_rate():
            return
        try:
            self._open(vsync=True)
        except pygame.error:
            self._open(vsync=False)
            return
        times_s = []
        for _ in range(_TRIAL_FLIPS):
            pygame.event.pump()
            pygame.display.flip()
            times_s.append(time.monotonic())
        self.vsync = abs(statistics.median(np.diff(times_s)) * self.refresh_hz - 1) < 0.02

    def poll(self) -> None:
        """Takes in what happened since the last call, or the last `present`."""
        happened = pygame.event.get()
        events = {event.type for event in happened}
        self.pressed = [pygame.key.name(e.key) for e in happened if e.type == pygame.KEYDOWN]
        self.typed, self.drags = "".join(e.text for e in happened if e.type == pygame.TEXTINPUT), []
        for event in happened:
            if event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
                self._grasped = event.pos
            elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
                self.drags.append((self._grasped or event.pos, event.pos))
            if event.type in (pygame.KEYDOWN, pygame.KEYUP):
                change = self.held.add if event.type == pygame.KEYDOWN else self.held.discard
                change(pygame.key.name(event.key))
        self.closed |= pygame.QUIT in events
        self._exposed |= pygame.WINDOWEXPOSED in events

    def present(self, image: Image, patch_lit: bool | None = None) -> None:
        """Returns as soon as the picture is on the screen, one frame after the last.

        `patch_lit` is None for no photodiode patch.
        """
        self.poll()
        changed = image is not self._shown or patch_lit != self._patch_lit
        if changed:
            self._shown, self._patch_lit = image, patch_lit
            self._surface.blit(pygame.image.frombuffer(image.data, image.shape[1::-1], "BGR"))
            if patch_lit is not None:
                self._surface.fill("white" if patch_lit else "black", self.patch)
        if not self.vsync:
            self._clock.wait()
        else:  # A hidden window's flips do not wait, and must not race through the flashes.
            time.sleep(max(self._flipped_s + 0.5 / self.refresh_hz - time.monotonic(), 0))
        if self.vsync or changed or self._exposed:
            pygame.display.flip()
        self._flipped_s, self._exposed = time.monotonic(), False

    def minimise(self) -> None:
        pygame.display.iconify()

    def close(self) -> None:
        pygame.display.quit()

    def _open(self, vsync: bool) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "no fast renderer")  # The vsync check covers it.
            self._surface = pygame.display.set_mode(*self._mode, display=self._screen, vsync=vsync)
        if self._edge is not None:  # Side by side, so that neither window hides the other.
            spare = np.subtract(
                pygame.display.get_desktop_sizes()[0], pygame.display.get_window_size()
            )
            x, y = np.maximum(spare, 0).tolist()
            pygame.display.set_window_position((self._edge * x, y // 2))


def rider_window(settings: Appearance) -> Window:
    size = (settings.width_px, settings.height_px)
    window = Window("p300_nav", size, settings.screen, 0, settings.fullscreen)
    window.patch = settings.photodiode.square(*size)
    window.seek_vsync()
    return window
