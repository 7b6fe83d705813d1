"""Calls a service again and again, without waiting for it."""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.task import Future

_LOST_S = 4.0


class Poll:
    """For a service whose request may be left empty. `heard` gets each answer."""

    def __init__(self, node: Node, kind: Any, name: str, heard: Callable[[Any], None]) -> None:
        self._client, self._heard = node.create_client(kind, name), heard
        self._pending: Future | None = None
        self._asked_s, self._waiting_since_s = -math.inf, math.inf

    @property
    def offered(self) -> bool:
        return self._client.service_is_ready()

    @property
    def unanswered_s(self) -> float:
        return max(time.monotonic() - self._waiting_since_s, 0.0)

    def ask(self, every_s: float) -> None:
        now_s = time.monotonic()
        if now_s - self._asked_s < (_LOST_S if self._pending else every_s) or not self.offered:
            return
        if self._pending:
            self._client.remove_pending_request(self._pending)
        self._asked_s, self._waiting_since_s = now_s, min(self._waiting_since_s, now_s)
        self._pending = self._client.call_async(self._client.srv_type.Request())
        self._pending.add_done_callback(self._on_answer)

    def _on_answer(self, answer: Future) -> None:
        self._pending, self._waiting_since_s = None, math.inf
        self._heard(answer.result())
