"""The drone's parts in the protocol, display and panel nodes."""

import math

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from bci_nodes.display.dashboard import VEHICLE_ROWS, Dashboard
from bci_nodes.display.drawing import Image
from bci_nodes.nodes.adapters import Adapters
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.standalone import SILENCE_S, Standalone
from bci_nodes.paradigms.drone.machine import DroneProtocol
from bci_nodes.paradigms.drone.nodes.camera import Camera
from bci_nodes.paradigms.drone.panel import draw_drone
from bci_nodes.paradigms.drone.screen import T9Screen, t9_caption, t9_headline
from bci_nodes.paradigms.drone.settings import WithDrone, WithDroneLook
from bci_nodes.paradigms.settings import PanelSettings
from bci_nodes.stimuli.offer import Offer
from p300_core.drone import JOINTS
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode


class Flight(Standalone):
    """It needs no bridge, since another program may fly the commands. Once heard, one must stay."""

    def __init__(self, node: StackNode[WithDrone], announcer: Announcer) -> None:
        super().__init__(node, announcer, DroneProtocol(node.settings.drone, announcer.first_trial))
        self._bridge_fault, self._bridge_heard_s = "", math.inf
        node.create_subscription(String, "drone/fault", self._on_bridge, qos.NEWEST)

    def _own_fault(self) -> str:
        silent = abs(self._node.now_s - self._bridge_heard_s) > SILENCE_S
        return "the bridge has fallen silent" if silent else self._bridge_fault

    def _on_bridge(self, message: String) -> None:
        self._bridge_fault, self._bridge_heard_s = message.data, self._node.now_s


class T9Scene:
    def __init__(self, node: StackNode[WithDroneLook]) -> None:
        look = node.settings.drone
        self._screen = T9Screen(node.settings)
        self._camera = None
        if look.centre == "camera":
            self._camera = Camera(node, look.camera_topic, self._screen.region_size)

    def picture(self, offer: Offer | None, lit: tuple[str, ...]) -> Image:
        return self._screen.picture(offer, lit, 0, self._camera.picture() if self._camera else None)

    def close(self) -> None:
        if self._camera:
            self._camera.close()


class ModelOverview:
    def __init__(self, node: StackNode[PanelSettings]) -> None:
        self._node = node
        self.dashboard = Dashboard(t9_headline, t9_caption)
        self._joints: dict[str, float] = {}
        self._heard_s = -math.inf
        self._velocity = (0.0, 0.0, 0.0)
        node.create_subscription(JointState, "drone/joint_states", self._on_joints, qos.NEWEST)
        node.create_subscription(TwistStamped, "drone/cmd_vel", self._on_twist, qos.NEWEST)

    def picture(self) -> Image:
        image = self.dashboard.without_vehicle(self._node.now_s)
        heard = abs(self._node.now_s - self._heard_s) <= SILENCE_S
        angles_rad = [self._joints.get(joint, 0.0) for joint in JOINTS]
        offer = self.dashboard.offer
        if not (offer and offer.electrodes):  # A calibration has no bridge to miss.
            draw_drone(image[VEHICLE_ROWS], angles_rad if heard else None, self._velocity)
        return image

    def _on_joints(self, message: JointState) -> None:
        self._joints = dict(zip(message.name, message.position, strict=False))
        self._heard_s = self._node.now_s

    def _on_twist(self, message: TwistStamped) -> None:
        twist = message.twist
        self._velocity = (twist.linear.x, twist.linear.z, twist.angular.z)


ADAPTERS = Adapters(Flight, T9Scene, ModelOverview)
