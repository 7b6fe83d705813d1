"""How the rider's screen looks and sounds, in any paradigm."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from bci_nodes.stimuli.schedule import Timing
from p300_core.settings import LIVE, Settings

LEAST_WIDTH_PX = 640


def _check_colour(value: object) -> object:
    if not (isinstance(value, str) and re.fullmatch(r"#[0-9a-fA-F]{6}", value)):
        raise ValueError(f"a colour is written '#rrggbb', in quotes (got {value!r})")
    return value


Colour = Annotated[str, BeforeValidator(_check_colour), AfterValidator(str.lower)]


class Colours(Settings):
    background: Colour = Field("#10151d", description="The bars, the sky and unknown floor.")
    floor: Colour = Field("#2f3a47", description="Floor that the laser has seen.")
    wall: Colour = Field("#86a0c0", description="Obstacles.")
    option: Colour = Field("#a9b8cb", description="An option on offer, between flashes.")
    flash: Colour = Field("#ffffff", description="The circle that flashes.")
    pending: Colour = Field("#ffb020", description="The choice that awaits validation.")
    text: Colour = Field("#e8edf4", description="Text.")
    validate_icon: Colour = Field("#35b96b", description="The validate icon.")
    stop_icon: Colour = Field("#e5534b", description="The stop icon, and warnings.")


class Sound(Settings):
    mute: bool = Field(False, description="Keep the sounds' schedule, but play nothing.")
    volume: float = Field(
        0.5, gt=0, le=1, description="Up to 1; start low with headphones.", json_schema_extra=LIVE
    )
    buffer_samples: int = Field(
        512,
        ge=64,
        le=8192,
        description="The buffer, at 48 kHz. Smaller jitters less, but may crackle.",
    )
    card_delay_s: float = Field(
        0.02, ge=0, le=0.5, description="The delay from mixer to ear, added to each stamp."
    )


class Photodiode(Settings):
    patch: bool = Field(False, description="Show a square that turns white with every flash.")
    corner: Literal["top_left", "top_right", "bottom_left", "bottom_right"] = Field(
        "bottom_right",
        description="The square's corner: also `top_left`, `top_right`, `bottom_left`.",
    )
    size: float = Field(0.08, ge=0.01, le=0.3, description="Its side, in screen heights.")

    def square(self, width: int, height: int) -> tuple[int, int, int, int]:
        """Left, top, width and height."""
        side = round(self.size * height)
        left = (width - side) * self.corner.endswith("right")
        return left, (height - side) * self.corner.startswith("bottom"), side, side


class Appearance(Settings):
    headless: bool = Field(False, description="Keep the flash schedule, but open no window.")
    scripted: bool = Field(
        False, description="Show the flashes of `sim/flash_script`, for the recorded rider."
    )
    seed: int = Field(-1, ge=-1, lt=2**32, description="Seeds the flash order; -1 is random.")
    screen: int = Field(0, ge=0, description="Which monitor.")
    fullscreen: bool = Field(False, description="Fill the monitor.")
    width_px: int = Field(1280, ge=LEAST_WIDTH_PX, le=3840, description="Width of the picture.")
    height_px: int = Field(720, ge=360, le=2160, description="Height of the picture.")
    large_flashes: bool = Field(
        False, description="Flash as large an area as the paper did, even over the WCAG limit."
    )
    screen_delay_s: float = Field(
        0.0,
        ge=-0.1,
        le=0.5,
        description="Added to each flash's stamp; `p300-nav latency` measures it.",
    )
    timing: Timing = Timing()
    photodiode: Photodiode = Photodiode()
    colours: Colours = Colours()
    sound: Sound = Sound()
