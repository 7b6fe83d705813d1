"""The `bci/choose` action server."""

import math
import time
from dataclasses import dataclass, field

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.standalone import Standalone
from bci_nodes.paradigms.menu.layout import entries
from bci_nodes.paradigms.menu.machine import MenuProtocol
from bci_nodes.paradigms.menu.request import Menu
from bci_nodes.paradigms.menu.settings import WithMenu
from bci_nodes.stimuli.offer import ENDED, Command, State
from p300_core.errors import InputError
from p300_core.nodes.runtime import StackNode
from p300_nav.action import Choose

_FEEDBACK_S, _FAREWELL_S = 1.0, 0.2
_UNHEARD_S = 3.0
"""A new client's goal may arrive before DDS has told of its subscription."""


@dataclass
class _Client:
    """Whoever waits for the open menu's result. The times are monotonic."""

    handle: ServerGoalHandle
    seen_s: float
    result: Future = field(default_factory=Future)
    told: Choose.Feedback | None = None
    told_s: float = -math.inf


class MenuServer(Standalone):
    """Every goal is accepted, so that its result can say what was wrong with it."""

    def __init__(self, node: StackNode[WithMenu], announcer: Announcer) -> None:
        self._menus = MenuProtocol(node.settings.menu, announcer.first_trial)
        super().__init__(node, announcer, self._menus)
        self._client: _Client | None = None
        self._ended = False
        self._name = node.resolve_topic_name("bci/choose")  # Jazzy does not remap an action.
        self._server = ActionServer(
            node, Choose, self._name, self._execute, cancel_callback=lambda _: CancelResponse.ACCEPT
        )
        node.get_logger().info(
            f"nothing flashes until a program sends a menu to the action {self._name},"
            " as examples/choose.py does"
        )

    def halt(self, reason: str) -> None:
        super().halt(reason)
        if reason != ENDED:
            return
        self._ended = True
        if self._client:
            self._give_up(Choose.Result.ENDED, "the BCI was shut down")
            until_s = time.monotonic() + _FAREWELL_S
            while time.monotonic() < until_s:  # Only the executor can send the result.
                self._node.executor.spin_once(timeout_sec=0.02)

    async def _execute(self, handle: ServerGoalHandle) -> Choose.Result:
        goal = handle.request
        try:
            menu = Menu(tuple(goal.options), goal.prompt, goal.timeout_s)
        except InputError as error:  # The menu that is open stays so.
            self._node.get_logger().warning(f"a menu was refused: {error}")
            return _failed(handle, Choose.Result.INVALID_MENU, str(error))
        if self._ended:
            return _failed(handle, Choose.Result.ENDED, "the BCI was shut down")
        self._give_up(Choose.Result.PREEMPTED, "a newer menu took over")
        self._client = client = _Client(handle, time.monotonic())
        self._menus.open(menu, self._node.now_s)
        self._node.get_logger().info(f"a menu of {len(menu.options)} options is open")
        self._step()
        return await client.result

    def _step(self) -> None:
        if self._ended:
            return
        if self._client:
            self._watch(self._client)
        super()._step()
        if self._client:
            self._tell(self._client)

    def _announce(self, command: Command) -> None:
        super()._announce(command)
        client, self._client = self._client, None
        assert client, "only an open menu gives a command"
        client.handle.succeed()
        chosen, confidence = command.option, command.confidence
        client.result.set_result(
            Choose.Result(option=chosen.name, index=int(chosen.magnitude), confidence=confidence)
        )

    def _watch(self, client: _Client) -> None:
        """ROS does not say who sent a goal, so a client is missed only when no other is left."""
        if self._node.count_subscribers(f"{self._name}/_action/feedback"):
            client.seen_s = time.monotonic()
        if client.handle.is_cancel_requested:
            self._give_up(Choose.Result.CANCELLED, "it was cancelled")
        elif self._menus.overdue(self._node.now_s):
            why = f"nothing was chosen within {client.handle.request.timeout_s:g} s"
            halt = f"; the BCI is halted: {self.offer.reason}" * (self.offer.state is State.HALTED)
            self._give_up(Choose.Result.TIMED_OUT, why + halt)
        elif time.monotonic() - client.seen_s > _UNHEARD_S:
            self._give_up(Choose.Result.CANCELLED, "the program that sent it has gone")

    def _tell(self, client: _Client) -> None:
        offer = self.offer
        feedback = Choose.Feedback(
            state=offer.state.value, reason=offer.reason * (offer.state is State.HALTED)
        )
        if offer.state is State.WAITING_VALIDATION:
            names = [option.name for option in entries(offer.options)]
            feedback.pending = client.handle.request.options[names.index(offer.pending)]
        if feedback != client.told or time.monotonic() - client.told_s >= _FEEDBACK_S:
            client.told, client.told_s = feedback, time.monotonic()
            client.handle.publish_feedback(feedback)

    def _give_up(self, code: int, why: str) -> None:
        client, self._client = self._client, None
        if client:
            self._menus.close()
            self._node.get_logger().info(f"the menu is closed: {why}")
            client.result.set_result(_failed(client.handle, code, why))


def _failed(handle: ServerGoalHandle, code: int, why: str) -> Choose.Result:
    if handle.is_cancel_requested:
        handle.canceled()
    else:
        handle.abort()
    return Choose.Result(error_code=code, error_msg=why)
