"""The files that describe a rider's home."""

from pathlib import Path

from pydantic import Field

from p300_core.files import built_in_or_path
from p300_core.settings import Settings


class HomeSettings(Settings):
    """All nodes share these."""

    map: str = Field("", description="A map_server map's YAML file, or `home`.")
    places: str = Field("", description="Named places; empty for NAME.places.yaml beside the map.")
    keep_out: str = Field("", description="A Nav2 keep-out mask's YAML file.")
    slow_zones: str = Field("", description="A Nav2 speed mask's YAML file.")
    save_map: str = Field("", description="At the end, save the ride's map as this YAML file.")

    @property
    def map_file(self) -> Path | None:
        return built_in_or_path(self.map, "worlds", ".yaml") if self.map else None

    @property
    def places_file(self) -> Path | None:
        """It need not exist yet."""
        if self.places:
            return Path(self.places)
        beside = self.map_file or (Path(self.save_map) if self.save_map else None)
        return beside and beside.with_name(f"{beside.stem}.places.yaml")
