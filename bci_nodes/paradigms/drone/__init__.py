"""The T9 paper: the rider chooses a direction, and then how far to fly."""

from bci_nodes.paradigms.contract import ExtraNode, Paradigm
from bci_nodes.paradigms.drone.figures import ride_figures
from bci_nodes.paradigms.drone.layout import FIRST_STAGE
from bci_nodes.paradigms.drone.machine import SPACE
from bci_nodes.paradigms.drone.presets import PAPER
from bci_nodes.paradigms.drone.screen import T9Screen
from bci_nodes.paradigms.drone.settings import WithDrone, WithDroneLook
from p300_core.flags import Flag

_PORT = {"metavar": "DEVICE", "help": "the serial port of the drone model; default: no model"}
_BRIDGE = ExtraNode(
    "bridge",
    "drone_bridge.nodes.bridge",
    "drone_bridge.settings:BridgeSettings",
    "drone_bridge.port:check_port",
    ("drone/cmd_vel",),
)

DRONE = Paradigm(
    layout=lambda _: FIRST_STAGE,
    screen=T9Screen,
    defaults={"timing": {"flash_s": 0.03125, "gap_s": 0.09375, "steered": False}},
    settings=(WithDrone, WithDroneLook),
    flags=(Flag("--port", _PORT, "bridge.port"),),
    paper=PAPER,
    keys={SPACE: ""},
    nodes=(_BRIDGE,),
    logged={
        "drone/cmd_vel": "geometry_msgs.msg:TwistStamped",
        "drone/joint_states": "sensor_msgs.msg:JointState",
        "drone/imu": "sensor_msgs.msg:Imu",
    },
    figures=ride_figures,
    adapters=f"{__name__}.nodes:ADAPTERS",
    simulation="p300_sim.paradigms.drone:SIMULATION",
)
