"""When a selection ends."""

from typing import Literal

from pydantic import Field

from p300_core.settings import LIVE, Settings


class Stopping(Settings):
    rule: Literal["dynamic", "fixed"] = Field(
        "dynamic",
        description="`dynamic` stops when sure. `fixed` picks the best option after `sequences`, "
        "even if the rider attends to none.",
    )
    confidence: float = Field(
        0.995,
        gt=0.5,
        lt=1,
        description="The probability at which `dynamic` stops.",
        json_schema_extra=LIVE,
    )
    validation_confidence: float = Field(
        0.9995,
        gt=0.5,
        lt=1,
        description="Validating, pausing, waking and repeating need this probability as well.",
        json_schema_extra=LIVE,
    )
    sequences: int = Field(15, ge=1, le=100, description="After this many, `fixed` decides.")
    brake_confidence: float = Field(
        0.985, gt=0.5, lt=1, description="The probability at which the brake acts."
    )
