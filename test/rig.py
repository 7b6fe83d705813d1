"""The real navigator and safety nodes, on a simulated base that a test steps and tampers with.

The base owns /clock and waits for the nodes, so a busy machine changes no distance or delay.
"""

import math
import sys

from diagnostic_msgs.msg import DiagnosticArray, KeyValue
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from rosgraph_msgs.msg import Clock

from forking import Fork
from p300_core.geometry import Pose, Velocity
from p300_core.nodes import qos
from p300_core.nodes.conversions import (
    from_twist,
    message_type,
    stamp_s,
    to_header,
    to_pose_stamped,
    to_twist,
)
from p300_core.robot import Laser, load_robot
from p300_nav.action import Navigate
from p300_sim.chair import ChairSettings
from p300_sim.nodes.conversions import to_cloud_msg, to_odometry_msg, to_scan_msg
from p300_sim.unreliable import UnreliableChair

TICK_S, START_S = 0.05, 100.0


class Rig:
    """`robot` is the nodes'. The base has the first `sensors` of it, changed as `laser` says."""

    def __init__(self, lab, world, robot="wheelchair", sensors=1, laser=None, **settings):
        self.lab, node = lab, lab.node
        words = ("--ros-args", "-p", "use_sim_time:=true", "-p", f"robot:={robot}")
        given = {name: ("-p", f"{name}:={value}") for name, value in settings.items()}
        own = given.pop("publish_tf", ())
        words += sum(given.values(), ())
        self.navigator = self._run_module("navigation.nodes.navigator", *words, *own)
        stamped = ("-p", "stamped_cmd_vel:=true")
        self.safety = self._run_module("navigation.nodes.safety", *words, *stamped)
        robot = load_robot(robot)
        robot = robot.remounted(robot.laser.model_copy(update=laser or {}))
        self.chair = UnreliableChair(robot, world, Pose(), ChairSettings(), START_S)
        self.chair.sensors = self.chair.sensors[:sensors]
        self.ticks, self.outcome, self.in_step = 0, None, True

        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._odometry = node.create_publisher(Odometry, "odom", 1)
        self._sensors = {
            s.topic: node.create_publisher(message_type(s), s.topic, 1) for s in self.chair.sensors
        }
        self._stick = node.create_publisher(Twist, "cmd_vel_attendant", 1)
        self._client = ActionClient(node, Navigate, "navigate")
        self._question = node.create_client(GetParameters, "navigator/get_parameters")
        self._wheels = lab.record(TwistStamped, "cmd_vel")
        self._poses = lab.record(PoseStamped, "pose")
        self._reports = lab.record(DiagnosticArray, "/diagnostics")
        self.maps = lab.record(OccupancyGrid, "map", qos.LATCHED)

    def start(self):
        heard = (self._clock, self._odometry, *self._sensors.values())
        self.lab.until(lambda: all(each.get_subscription_count() >= 2 for each in heard))
        self.lab.until(
            lambda: self._client.server_is_ready() and self._stick.get_subscription_count()
        )
        self.lab.until(self._question.service_is_ready)
        linked = KeyValue(key="safety node", value="heard")  # That may come seconds after the rest.
        while not (self._wheels and self._poses and linked in self._values()):
            self._publish()
            self.lab.listen(TICK_S)
        self.run(2.0)
        return self

    def _run_module(self, *words):
        return self.lab.start(sys.executable, "-m", *words)

    def _values(self):
        return [value for report in self._reports for s in report.status for value in s.values]

    @property
    def now_s(self):
        return START_S + self.ticks * TICK_S

    @property
    def command(self):
        return from_twist(self._wheels[-1].twist)

    @property
    def ended(self):
        return self.outcome is not None and self.outcome.done()

    @property
    def result(self):
        return self.outcome.result().result

    def go(self, goal, any_heading=True, frame="map"):
        request = Navigate.Goal(pose=to_pose_stamped(goal, 0, frame), any_heading=any_heading)
        self.outcome = self.lab.finish(self._client.send_goal_async(request)).get_result_async()

    def attend(self, velocity):
        self._stick.publish(to_twist(velocity))

    def tick(self):
        stamp = self._publish()
        self.lab.until(lambda: math.isclose(stamp_s(self._wheels[-1].header), stamp, abs_tol=0.02))
        if self.in_step and self.outcome and not self.ended:
            self.lab.until(lambda: stamp_s(self._poses[-1].header) > stamp - 0.22 or self.ended)
        elif self.in_step:  # With a fault it gives no pose, but it answers once it has caught up.
            self.lab.finish(self._question.call_async(GetParameters.Request()))
        self.chair.command(self.command, self.now_s)

    def run(self, duration_s, until=lambda: False, stick=None):
        for _ in range(round(duration_s / TICK_S)):
            if until():
                break
            if stick is not None:
                self.attend(stick)
            self.tick()
        return until()

    def finish(self, duration_s=90):
        """Until the mission has ended, and the chair has had time to stop or to set off again."""
        assert self.run(duration_s, lambda: self.ended), self.chair.pose
        self.run(3)
        assert self.chair.velocity == Velocity()
        return self.result

    def said(self, name):
        return ["ok", *(s.message for r in self._reports for s in r.status if s.name == name)]

    def assert_named(self, cause):
        """To whoever sent the goal, on a console, and on /diagnostics."""
        assert self.result.error_code == Navigate.Result.SENSOR_FAULT
        assert cause in self.result.error_msg
        self.lab.until(lambda: cause in self.safety.err + self.navigator.err)
        self.lab.until(lambda: any(cause in each for each in self.said("/navigator")))

    def _publish(self):
        self.ticks += 1
        chair = self.chair
        chair.advance(self.now_s)
        if odometry := chair.read_odometry():
            self._odometry.publish(to_odometry_msg(odometry))
        for sensor in chair.sensors:
            if self.ticks % round(1 / sensor.rate_hz / TICK_S):
                continue
            if isinstance(sensor, Laser) and (sweep := chair.sweep(sensor)):
                self._sensors[sensor.topic].publish(to_scan_msg(sweep, sensor))
            elif not isinstance(sensor, Laser) and (cloud := chair.read(sensor)):
                self._sensors[sensor.topic].publish(to_cloud_msg(cloud, sensor))
        self._clock.publish(Clock(clock=to_header(self.now_s + chair.clock_ahead_s).stamp))
        return self.now_s + chair.clock_ahead_s


class ForkedRig(Rig):
    """It starts in a fraction of the time. A test of how a node starts or ends needs a `Rig`."""

    def _run_module(self, *words):
        return self.lab.start(sys.executable, "-m", *words, popen=Fork)
