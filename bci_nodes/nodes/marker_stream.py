"""Repeats what happens in a ride or a calibration as LSL markers, for a lab's own recorder."""

import os
import socket
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.logged import markers
from bci_nodes.logged.outlet import MarkerOutlet
from p300_core.nodes import qos
from p300_core.nodes.conversions import stamp_s
from p300_core.nodes.discovery import asks_for_network
from p300_core.nodes.runtime import StackNode, waiting_messages
from p300_nav import msg


class MarkerStream:
    """It only listens. The ride goes on if LSL cannot open an outlet."""

    def __init__(self, node: StackNode) -> None:
        self._node, self._screen_delay_s = node, 0.0
        self._outlet = _open(node)
        topics = (
            (msg.ProtocolState, "bci/state", qos.LATCHED_EVENTS, self._state),
            (msg.Flash, "bci/flash", qos.EVENTS, partial(self._plain, markers.FlashEvent)),
            (msg.Selection, "sim/wish", qos.EVENTS, partial(self._plain, markers.WishEvent)),
            (
                msg.Selection,
                "bci/selection",
                qos.EVENTS,
                partial(self._plain, markers.SelectionEvent),
            ),
            (msg.Command, "bci/command", qos.EVENTS, partial(self._plain, markers.CommandEvent)),
            (String, "bci/key", qos.EVENTS, self._key),
        )
        self._subscriptions = [
            node.create_subscription(kind, name, partial(self._push, convert), profile)
            for kind, name, profile, convert in topics
        ]
        self._reports = node.create_subscription(
            DiagnosticArray, "/diagnostics", self._on_report, qos.EVENTS
        )

    def close(self) -> None:
        for subscription in self._subscriptions:
            for message, _ in waiting_messages(subscription):
                subscription.callback(message)
        if self._outlet:
            self._outlet.close()

    def _push(self, convert: Callable[[Any], markers.Event], message: Any) -> None:
        try:
            event = convert(message)
        except ValueError:  # Another program's message, with a number that is none.
            return
        if self._outlet:
            self._outlet.push(event)

    def _plain(self, kind: type[markers.Event], message: Any) -> markers.Event:
        """The event's fields have the message's names. Another program's may have no stamp."""
        shared = kind.model_fields.keys() & message.get_fields_and_field_types().keys()
        values = {name: getattr(message, name) for name in shared}
        return kind(time_s=stamp_s(message.header) or self._node.now_s, **values)

    def _state(self, message: msg.ProtocolState) -> markers.Event:
        return markers.StateEvent(
            time_s=stamp_s(message.header),
            trial=message.trial,
            paradigm=message.paradigm,
            state=message.state,
            cue=message.cue,
            pending=message.pending,
            single_trial=message.single_trial,
            screen_delay_s=self._screen_delay_s,
            options=tuple(option.name for option in message.options),
            groups=tuple(tuple(group.options) for group in message.groups),
        )

    def _key(self, message: String) -> markers.Event:
        return markers.KeyEvent(time_s=self._node.now_s, key=message.data)

    def _on_report(self, message: DiagnosticArray) -> None:
        """Only the display knows what it adds to its stamps, and that never changes."""
        display = f"{self._node.get_namespace().rstrip('/')}/display"
        for pair in (
            p for status in message.status if status.name == display for p in status.values
        ):
            if pair.key == "screen_delay_s":
                self._screen_delay_s = float(pair.value)
                self._node.destroy_subscription(self._reports)


def _open(node: StackNode) -> MarkerOutlet | None:
    configure_lsl(asks_for_network(os.environ))
    name = "p300_nav" + node.get_namespace().rstrip("/")
    source = f"{name} on {socket.gethostname()} in domain {node.context.get_domain_id()}"
    try:
        return MarkerOutlet(name, source, lambda: node.now_s)
    except RuntimeError:
        node.get_logger().warning("no LSL markers are sent: LSL could not open an outlet")
        return None
