"""A camera's newest picture, for a screen that cannot wait for it."""

import math
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.exceptions import NameValidationException
from sensor_msgs.msg import Image as ImageMessage

from bci_nodes.display.drawing import Image
from bci_nodes.paradigms.drone.camera_image import decode, fitted, notice
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode

_STALE_S = 1.0
"""A frozen picture would pass for a drone that hovers."""


class Camera:
    def __init__(self, node: StackNode, topic: str, size: tuple[int, int]) -> None:
        self._node, self._size = node, size
        self._worker = ThreadPoolExecutor(1)
        self._coming: Future[Image] | None = None
        self._shown = self._nothing = notice("No camera picture", size)
        self._heard_s = -math.inf
        try:
            node.create_subscription(ImageMessage, topic, self._on_image, qos.SENSOR)
        except NameValidationException:
            raise InputError(f"drone.camera_topic: '{topic}' is not a ROS name") from None

    def picture(self) -> Image:
        """The very same array as last time, if nothing has changed."""
        if self._coming and self._coming.done():
            self._shown, self._coming = self._coming.result(), None
        if abs(self._node.now_s - self._heard_s) > _STALE_S:
            self._shown = self._nothing
        return self._shown

    def close(self) -> None:
        self._worker.shutdown()

    def _on_image(self, message: ImageMessage) -> None:
        self._heard_s = self._node.now_s
        self._coming = self._coming or self._worker.submit(self._convert, message)

    def _convert(self, message: ImageMessage) -> Image:
        shape = (message.height, message.width)
        try:
            return fitted(decode(message.data, message.encoding, shape, message.step), self._size)
        except ValueError as error:
            return notice(str(error), self._size)
