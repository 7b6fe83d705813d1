"""Recordings in, models out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from bci_nodes import reading
from bci_nodes.decoding import model_file
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.model import Model
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording, join, refuse_overlap
from bci_nodes.paradigms.catalogue import DEFAULT_PARADIGM, paradigms
from bci_nodes.training import train
from p300_core.settings import validate

_LISTS = ("target", "non_target", "flash_codes", "labels", "xdf_streams")


def read_recording(path: str | PathLike, *more: str | PathLike, **options: Any) -> Recording:
    """Reads a file of any supported format, or joins several that tell their targets.

    Args:
        options: What the file does not say itself: `rate_hz`, `unit`, `labels`, `xdf_streams`,
            and the markers `target`, `non_target` and `flash_codes`.
    """
    for name in options.keys() & _LISTS:
        given = options[name]
        options[name] = [str(one) for one in ([given] if isinstance(given, str | int) else given)]
    how = validate(ReadOptions, options, "read_recording")
    paths = [Path(each).expanduser() for each in (path, *more)]
    return reading.read_labelled(paths, how) if more else reading.read_recording(paths[0], how)


def calibrate(
    recording: Recording,
    decoder: str = DEFAULT_DECODER,
    *,
    paradigm: str = DEFAULT_PARADIGM,
    earlier: Recording | None = None,
    electrodes: Mapping[str, str] | None = None,
    others: Sequence[Recording] = (),
) -> Model:
    """Trains as `p300-nav calibrate` does. The model's `auc` is cross-validated.

    Args:
        earlier: An earlier sitting of this person, so that less new EEG is needed.
        electrodes: Channels to use in place of those that the decoder names.
        others: One sitting each of other people on the same set-up, to the same end as `earlier`.
    """
    recording = join([recording])
    if earlier:
        refuse_overlap(earlier := join([earlier], recording), recording)
    for other in (others := [join([each], recording) for each in others]):
        refuse_overlap(other, recording)
    how = {"earlier": earlier, "others": others, "stand_ins": electrodes}
    model = train(recording, paradigms()[paradigm], "default", decoder, **how)[0].model
    return replace(model, screen_delay_s=recording.screen_delay_s)


def save_model(model: Model, path: str | PathLike) -> None:
    """An earlier model at `path` is kept under a numbered name."""
    model_file.save_model(model, Path(path).expanduser())


def load_model(path: str | PathLike, allow_unusable: bool = False) -> Model:
    """One that is too near chance to drive is refused, unless `allow_unusable`."""
    return model_file.load_model(Path(path).expanduser(), allow_unusable)
