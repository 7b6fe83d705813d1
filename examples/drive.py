"""Drives a robot, such as turtlesim's, by the commands of the drone or maze paradigm."""

import contextlib
import math
import os
import signal
import time

import rclpy
from geometry_msgs.msg import Twist, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from p300_nav.msg import Command, ProtocolState

SPEED = 0.5  # In m/s, or in rad/s.
WAYS = {Command.FORWARD: (1, 0), Command.BACKWARD: (-1, 0), Command.TURN: (0, 1)}
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Driver(Node):
    def __init__(self) -> None:
        super().__init__("driver")
        self.twist, self.until_s, self.heard_s, self.halted = Twist(), 0.0, -math.inf, True
        self.wheels = self.create_publisher(Twist, "turtle1/cmd_vel", 1)
        self.create_subscription(Command, "bci/command", self.on_command, 10)
        self.create_subscription(ProtocolState, "bci/state", self.on_state, LATCHED)
        self.create_subscription(String, "bci/eeg_fault", self.on_heartbeat, 1)
        self.create_timer(0.05, self.drive)

    def on_command(self, command: Command) -> None:
        ahead, left = WAYS.get(command.verb, (0, 0))  # Stop, like any other verb, ends the move.
        speed = math.copysign(SPEED, command.magnitude)
        self.twist = Twist(linear=Vector3(x=ahead * speed), angular=Vector3(z=left * speed))
        self.until_s = time.monotonic() + command.magnitude / speed

    def on_state(self, state: ProtocolState) -> None:
        self.halted = state.state == ProtocolState.HALTED
        self.drive()

    def on_heartbeat(self, _fault: String) -> None:
        self.heard_s = time.monotonic()  # A BCI that has died cannot say that it has halted.

    def drive(self) -> None:
        now_s = time.monotonic()
        if self.halted or now_s > self.until_s or now_s > self.heard_s + 1:
            self.twist = Twist()  # The move is dropped, and does not resume.
        self.wheels.publish(self.twist)


os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
rclpy.init(signal_handler_options=SignalHandlerOptions.NO)  # So that it can stop after Ctrl-C.
for number in (signal.SIGINT, signal.SIGTERM):  # A script's background job would ignore SIGINT.
    signal.signal(number, signal.default_int_handler)
driver = Driver()
with contextlib.suppress(KeyboardInterrupt):
    rclpy.spin(driver)
driver.wheels.publish(Twist())
time.sleep(1)  # Time for that stop to be delivered.
