"""What is asked for, whether by flags or by launch arguments."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from bci_nodes.eeg.readers import ReadOptions
from p300_core.settings import Settings


class RunRequest(Settings):
    """The fields are named as the flags are. None leaves a matter to the parameter file."""

    paradigm: str | None = None
    preset: Literal["default", "paper"] = "default"
    params: Path | None = None
    flags: dict[str, Any] = Field(default_factory=dict)
    """Those that paradigms declare, by their names."""
    part: Literal["all", "bci", "navigation", "nav2"] = "all"
    """`nav2` is the BCI with its adapter to a Nav2 that runs already."""
    log: str | None = None
    no_log: bool = False
    headless: bool = False
    allow_network: bool = False

    simulator: Literal["builtin", "gazebo", "harmonic"] | None = None
    """None for a real base. `gazebo` is Harmonic if that is installed, and else Gazebo 11."""
    world: str | None = None
    robot: str | None = None
    start: tuple[float, ...] | None = None
    goal: tuple[float, ...] | None = None
    seed: int | None = None
    map: str | None = None
    places: str | None = None
    keep_out: str | None = None
    slow_zones: str | None = None
    save_map: str | None = None
    stamped_cmd_vel: bool | None = None
    use_sim_time: bool | None = None

    stream: str | None = None
    board: str | None = None
    board_port: str | None = None
    board_address: str | None = None
    labels: tuple[str, ...] = ()
    """Of the live electrodes."""
    model: Path | None = None
    sound_model: str | None = None
    output: Path | None = None
    """The model to make. With it, the nodes calibrate and do not ride."""
    decoder: str | None = None
    stand_ins: dict[str, str] = Field(default_factory=dict)
    earlier: tuple[Path, ...] = ()
    others: tuple[Path, ...] = ()
    read_options: ReadOptions = ReadOptions()

    simulated_rider: bool = False
    demo: bool = False
    """Whether that rider is calibrated even if a model is named, and its ride is kept short."""
    rider_train: tuple[Path, ...] = ()
    rider_test: tuple[Path, ...] = ()
    missions: int | None = None
    posture: str | None = None
    brake_after: float | None = None
    shuffle_labels: bool = False

    @property
    def has_bci(self) -> bool:
        return self.part != "navigation"

    @property
    def has_vehicle(self) -> bool:
        return self.part in ("all", "navigation") and not self.output
