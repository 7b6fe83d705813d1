"""Between the BCI's messages and values."""

import array

import numpy as np

from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.offer import Belief, Command, Electrode, Flash, Offer, Option, State
from p300_core.errors import InputError
from p300_core.nodes.conversions import stamp_s, to_header, to_pose_stamped
from p300_nav import msg


def to_frame_msg(frame: Frame) -> msg.EegFrame:
    return msg.EegFrame(
        header=to_header(frame.start_s),
        labels=frame.labels,
        rate_hz=frame.rate_hz,
        samples_uv=array.array("f", frame.samples_uv.astype(np.float32).tobytes()),
    )


def from_frame_msg(message: msg.EegFrame) -> Frame:
    values, channels = np.array(message.samples_uv, float), len(message.labels)
    if not channels or len(values) % channels:
        raise InputError(f"eeg/frames: {len(values)} values do not fit {channels} labels")
    samples_uv = values.reshape(-1, channels)
    return Frame(stamp_s(message.header), message.rate_hz, tuple(message.labels), samples_uv)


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
        trial=offer.trial,
        flashing=offer.flashing,
        options=[msg.Option(**vars(o), offered=o.name in offer.offered) for o in offer.options],
        groups=[msg.FlashGroup(options=group) for group in offer.groups],
        pending=offer.pending,
        reason=offer.reason,
        command_sequence=offer.command_sequence,
        mission_failed=offer.mission_failed,
        cue=offer.cue,
        progress=offer.progress,
        electrodes=[msg.Electrode(**vars(electrode)) for electrode in offer.electrodes],
        sequences=offer.sequences,
        audible=offer.audible,
        single_trial=offer.single_trial,
        scene=offer.scene,
    )


def from_state_msg(message: msg.ProtocolState) -> Offer:
    return Offer(
        trial=message.trial,
        state=State(message.state),
        options=tuple(Option(o.name, o.verb, o.magnitude, o.bearing_rad) for o in message.options),
        groups=tuple(tuple(group.options) for group in message.groups),
        offered=tuple(option.name for option in message.options if option.offered),
        flashing=message.flashing,
        pending=message.pending,
        reason=message.reason,
        command_sequence=message.command_sequence,
        mission_failed=message.mission_failed,
        cue=message.cue,
        progress=message.progress,
        electrodes=tuple(Electrode(e.label, e.fault) for e in message.electrodes),
        sequences=message.sequences,
        audible=message.audible,
        single_trial=message.single_trial,
        scene=message.scene,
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
    )
    if command.goal:
        message.has_goal, message.goal = True, to_pose_stamped(command.goal, now_s)
    return message
