"""The settings of the adapter to Nav2."""

from pydantic import Field

from p300_core.robot import RobotSettings


class Nav2Settings(RobotSettings):
    base_frame: str = Field(
        "base_link", min_length=1, description="The robot's frame on TF: Nav2's `robot_base_frame`."
    )
    heartbeat_timeout_s: float = Field(
        0.3, ge=0.15, le=2, description="Cancel Nav2's goal if the BCI is silent this long."
    )
