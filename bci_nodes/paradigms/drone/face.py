"""The face that flashes: the user's picture, or one that is drawn here."""

import io
import warnings
from pathlib import Path

import cv2
import numpy as np
from PIL import Image as Pillow
from PIL import ImageOps, UnidentifiedImageError

from bci_nodes.display.drawing import Image, bgr, blank, circle, polygon, polyline
from p300_core.errors import InputError
from p300_core.files import read_bytes
from p300_core.geometry import Floats

_SIDE_PX = 720
_MOST_BYTES = 100_000_000


def load_face(name: str) -> Image:
    """`name` is a picture's file, or empty. Transparent parts come out white."""
    if not name:
        return _drawn_face()
    content = read_bytes(Path(name), _MOST_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Pillow.DecompressionBombWarning)
            picture = ImageOps.exif_transpose(Pillow.open(io.BytesIO(content)))
    except UnidentifiedImageError:
        raise InputError(
            f"{name}: not a picture that can be read; save it as PNG or JPEG"
        ) from None
    except (Pillow.DecompressionBombWarning, Pillow.DecompressionBombError):
        raise InputError(f"{name}: the picture has too many pixels; shrink it") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{name}: the picture is damaged: {error}") from None
    if picture.mode.startswith("I"):  # Pillow would clip 16 bits to 8, and leave it white.
        picture = Pillow.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    picture = picture.convert("RGBA")
    picture.thumbnail((_SIDE_PX, _SIDE_PX))
    on_white = Pillow.alpha_composite(Pillow.new("RGBA", picture.size, "white"), picture)
    return np.ascontiguousarray(np.asarray(on_white)[:, :, 2::-1])


def _drawn_face() -> Image:
    """Upright, looking at the rider, with strong eyes and mouth. It is nobody's portrait."""
    image = blank(_SIDE_PX, _SIDE_PX, bgr("#f4f6f8"))
    skin, shade, hair = bgr("#e9b891"), bgr("#c98f68"), bgr("#3a2a22")
    white, dark = bgr("#ffffff"), bgr("#1c1410")

    def arc(x: float, y: float, wide: float, high: float, start: int = 0, end: int = 360) -> Floats:
        """In hundredths of the side; angles run clockwise from the right."""
        angles = np.radians(np.linspace(start, end, 60))
        points = np.column_stack([x + wide * np.cos(angles), y + high * np.sin(angles)])
        return points * _SIDE_PX / 100

    unit = _SIDE_PX / 100
    polygon(image, arc(50, 108, 42, 18), bgr("#2f6f9f"))
    polygon(image, arc(50, 84, 12, 14), shade)
    polygon(image, arc(50, 36, 34, 32), hair)
    for x in (20.0, 80.0):
        polygon(image, arc(x, 52, 5, 8), shade)
    polygon(image, arc(50, 51, 30, 37), skin)
    polygon(image, np.vstack([arc(50, 38, 32, 29, 180, 360), arc(52, 41, 29, 16, 350, 190)]), hair)
    for x in (37.5, 62.5):
        polygon(image, arc(x, 48, 7, 4.2), white)
        circle(image, (x * unit, 48 * unit), 3.7 * unit, bgr("#4a6b3a"))
        circle(image, (x * unit, 48 * unit), 1.9 * unit, dark)
        circle(image, ((x + 1.2) * unit, 46.8 * unit), 0.7 * unit, white)
        polyline(image, arc(x, 48, 7, 4.2, 180, 360), dark, 1.1 * unit)
        polyline(image, arc(x, 43, 8.5, 4.5, 205, 335), hair, 2 * unit)
    polyline(image, arc(50, 60, 5, 3, 10, 170), shade, 1.3 * unit)
    polygon(image, arc(50, 69.5, 13, 9, 0, 180), bgr("#9c2f35"))
    polygon(image, arc(50, 70.2, 11, 3.6, 0, 180), white)
    return np.asarray(cv2.GaussianBlur(image, (0, 0), 1), np.uint8)
