"""Where the live EEG comes from."""

from pydantic import Field, field_validator, model_validator

from p300_core.settings import Settings


class EegSettings(Settings):
    stream: str = Field("", description="The LSL stream's name; empty finds it by type, EEG.")
    wait_s: float = Field(10.0, gt=0, description="How long to wait for the stream at the start.")
    allow_network: bool = Field(False, description="Look for the stream on other machines too.")
    labels: tuple[str, ...] = Field(
        (), description="A name for every electrode, or for every column; `-` leaves one out."
    )
    microvolts_per_unit: float = Field(
        0.0, ge=0, description="The gain of raw counts; 0 infers it from the stream."
    )
    board: str = Field("", description="An amplifier to open through BrainFlow, such as cyton.")
    board_port: str = Field("", description="The board's serial port, or network port number.")
    board_address: str = Field(
        "", description="The board's Bluetooth or IP address, or serial number."
    )

    @field_validator("board_port", "board_address", mode="before")
    @classmethod
    def _take_a_number(cls, value: object) -> object:
        return str(value) if type(value) is int else value

    @model_validator(mode="after")
    def _check_board(self) -> "EegSettings":
        if (self.board_port or self.board_address) and not self.board:
            raise ValueError("a board's port or address is given, but no board")
        return self
