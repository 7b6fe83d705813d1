"""A ROS image's bytes as a picture of a given size."""

import array

import cv2
import numpy as np

from bci_nodes.display.drawing import Image, blank, text

_ENCODINGS = {
    "bgr8": (3, None),
    "rgb8": (3, cv2.COLOR_RGB2BGR),
    "bgra8": (4, cv2.COLOR_BGRA2BGR),
    "rgba8": (4, cv2.COLOR_RGBA2BGR),
    "mono8": (1, cv2.COLOR_GRAY2BGR),
    "yuv422": (2, cv2.COLOR_YUV2BGR_UYVY),
    "uyvy": (2, cv2.COLOR_YUV2BGR_UYVY),
    "yuv422_yuy2": (2, cv2.COLOR_YUV2BGR_YUY2),
    "yuyv": (2, cv2.COLOR_YUV2BGR_YUY2),
}
"""The bytes of a pixel, and how OpenCV converts it."""
_BLACK, _GREY = (0, 0, 0), (190, 190, 190)


def decode(data: bytes | array.array, encoding: str, shape: tuple[int, int], step: int) -> Image:
    """`step` is the bytes of a row, with any padding. Raises ValueError, with words to show."""
    if encoding not in _ENCODINGS:
        raise ValueError(f"Cannot show '{encoding:.16}'")
    (rows, columns), (depth, conversion) = shape, _ENCODINGS[encoding]
    half_a_pair = depth == 2 and columns % 2
    if not (rows and columns) or step < columns * depth or len(data) != rows * step or half_a_pair:
        raise ValueError("The camera's picture is damaged")
    pixels = np.frombuffer(data, np.uint8).reshape(rows, step)[:, : columns * depth]
    pixels = pixels.reshape(rows, columns, depth)
    return pixels if conversion is None else np.asarray(cv2.cvtColor(pixels, conversion), np.uint8)


def fitted(picture: Image, size: tuple[int, int]) -> Image:
    """All of it, undistorted, on black."""
    (width, height), (rows, columns, _) = size, picture.shape
    scale = min(width / columns, height / rows)
    columns, rows = max(round(columns * scale), 1), max(round(rows * scale), 1)
    image, left, top = blank(width, height, _BLACK), (width - columns) // 2, (height - rows) // 2
    image[top : top + rows, left : left + columns] = cv2.resize(
        picture, (columns, rows), interpolation=cv2.INTER_AREA
    )
    return image


def notice(words: str, size: tuple[int, int]) -> Image:
    image = blank(*size, _BLACK)
    text(image, words, (size[0] / 2, size[1] / 2), 0.05 * size[0], _GREY, 0.5)
    return image
