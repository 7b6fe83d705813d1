"""The board's port, the pace of a move, and the five servos."""

from pydantic import Field, model_validator

from p300_core.drone import JOINTS
from p300_core.settings import Settings

_CENTRE_US = 1500


class Servo(Settings):
    min_us: int = Field(800, ge=500, le=2500, description="The servo's shortest pulse.")
    max_us: int = Field(2200, ge=500, le=2500, description="The servo's longest pulse.")
    trim_us: int = Field(0, ge=-1000, le=1000, description="Added to the rest pulse of 1,500 µs.")
    reversed: bool = Field(False, description="Whether it turns the other way.")

    @model_validator(mode="after")
    def _check_rest(self) -> "Servo":
        if not self.min_us <= self.rest_us <= self.max_us:
            raise ValueError(
                f"its rest, {self.rest_us} µs, is outside its limits,"
                f" {self.min_us} to {self.max_us}"
            )
        return self

    @property
    def rest_us(self) -> int:
        return _CENTRE_US + self.trim_us


class BridgeSettings(Settings):
    port: str = Field("", description="The Arduino's serial port; empty for no board.")
    wait_s: float = Field(
        10.0, ge=3, description="How long to wait for the board's greeting at the start."
    )
    move_s: float = Field(
        5.0, ge=0.5, le=60, description="The duration of every move, whatever its distance."
    )
    leg_swing_deg: float = Field(40.0, gt=0, le=45, description="A leg's swing for a 4 m move.")
    pointer_swing_deg: float = Field(
        60.0, gt=0, le=90, description="The pointer's swing for a 180° turn."
    )
    us_per_degree: float = Field(
        10.0, ge=2, le=20, description="The change of pulse that turns a servo by one degree."
    )
    slew_us_s: int = Field(
        1500, ge=50, le=20_000, description="The most that a pulse changes in a second."
    )
    front_left: Servo = Servo()
    front_right: Servo = Servo()
    rear_left: Servo = Servo()
    rear_right: Servo = Servo()
    pointer: Servo = Servo()

    @property
    def servos(self) -> tuple[Servo, ...]:
        """In the order of the pins."""
        return tuple(getattr(self, joint) for joint in JOINTS)
