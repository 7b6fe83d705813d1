"""The navigator's settings."""

from pydantic import Field, model_validator

from navigation.sensors import SensingSettings

_MOST_CELLS_A_SIDE = 1500


class NavigatorSettings(SensingSettings):
    map_side_m: float = Field(20.0, ge=8, le=100, description="Side of the rolling map.")
    resolution_m: float = Field(0.05, ge=0.02, le=0.1, description="Side of a map cell.")
    goal_tolerance_m: float = Field(
        0.2, ge=0.1, le=5, description="Allowed position error at the goal."
    )
    heading_tolerance_deg: float = Field(
        3.0, ge=1, le=180, description="Allowed heading error at the goal."
    )
    security_m: float = Field(
        0.3, gt=0, le=2, description="Obstacles this near the footprint slow and deflect the chair."
    )
    patience_s: float = Field(
        15.0, ge=1, description="A mission that gets no nearer its goal for this long fails."
    )
    scan_matching: bool = Field(
        True, description="Correct the odometry by the laser. If not, `map` coincides with `odom`."
    )

    heartbeat_timeout_s: float = Field(
        0.3, ge=0.15, le=2, description="End the rider's mission if the BCI is silent this long."
    )
    publish_tf: bool = Field(
        True, description="Publish `map` to `odom` on TF. False takes it from SLAM or AMCL instead."
    )

    @model_validator(mode="after")
    def _check_size(self) -> "NavigatorSettings":
        if self.map_side_m / self.resolution_m > _MOST_CELLS_A_SIDE:
            raise ValueError(f"map_side_m / resolution_m must not exceed {_MOST_CELLS_A_SIDE}")
        return self
