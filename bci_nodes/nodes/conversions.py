"""Between the BCI's messages and values."""

import array

import numpy as np

from bci_nodes.eeg.frame import Frame
from bci_nodes.stimuli.offer import PLAIN_FIELDS, Belief, Command, Flash, Offer
from p300_core import limits
from p300_core.errors import InputError
from p300_core.nodes.conversions import stamp_s, to_header, to_pose_stamped
from p300_nav import msg


def to_frame_msg(frame: Frame) -> msg.EegFrame:
    return msg.EegFrame(
        header=to_header(frame.start_s),
        labels=frame.labels,
        rate_hz=frame.rate_hz,
        after_gap=frame.after_gap,
        samples_uv=array.array("f", frame.samples_uv.astype(np.float32).tobytes()),
    )


def from_frame_msg(message: msg.EegFrame) -> Frame:
    values, channels = np.array(message.samples_uv, float), len(message.labels)
    if not channels or len(values) % channels:
        raise InputError(f"eeg/frames: {len(values)} values do not fit {channels} labels")
    if not 0 < message.rate_hz <= limits.RATE_HZ:
        raise InputError(f"eeg/frames: {message.rate_hz:g} Hz is no rate for EEG")
    start_s, samples_uv = stamp_s(message.header), values.reshape(-1, channels)
    return Frame(start_s, message.rate_hz, tuple(message.labels), samples_uv, message.after_gap)


def to_flash_msg(flash: Flash) -> msg.Flash:
    return msg.Flash(header=to_header(flash.onset_s), trial=flash.trial, options=flash.options)


def from_flash_msg(message: msg.Flash) -> Flash:
    return Flash(message.trial, stamp_s(message.header), tuple(message.options))


def from_evidence_msg(message: msg.Evidence) -> Belief:
    return Belief(message.trial, dict(zip(message.options, message.probabilities, strict=False)))


def to_state_msg(offer: Offer, paradigm: str, now_s: float) -> msg.ProtocolState:
    return msg.ProtocolState(
        header=to_header(now_s),
        paradigm=paradigm,
        state=offer.state.value,
        options=[msg.Option(**vars(o), offered=o.name in offer.offered) for o in offer.options],
        groups=[msg.FlashGroup(options=group) for group in offer.groups],
        electrodes=[msg.Electrode(**vars(electrode)) for electrode in offer.electrodes],
        **{name: getattr(offer, name) for name in PLAIN_FIELDS},
    )


def to_command_msg(command: Command, paradigm: str, now_s: float) -> msg.Command:
    message = msg.Command(
        header=to_header(now_s),
        sequence=command.sequence,
        paradigm=paradigm,
        option=command.option.name,
        verb=command.option.verb,
        magnitude=command.option.magnitude,
        confidence=command.confidence,
        place=command.place,
    )
    if command.goal:
        message.has_goal, message.goal = True, to_pose_stamped(command.goal, now_s)
    return message
