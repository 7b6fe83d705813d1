"""The rider's screen. It flashes the options, and publishes each flash, stamped at its flip."""

import sys
import time
from collections.abc import Iterator
from itertools import repeat
from pkgutil import resolve_name

import numpy as np
from rclpy.executors import Executor

from bci_nodes.display.flash_check import FlashCheck
from bci_nodes.display.frame_count import FrameCount
from bci_nodes.display.speaker import Speaker
from bci_nodes.display.window import FrameClock, Window, rider_window
from bci_nodes.nodes.adapters import Scene
from bci_nodes.nodes.alarm import Alarm
from bci_nodes.nodes.conversions import from_evidence_msg, from_flash_msg, to_flash_msg
from bci_nodes.nodes.keys import Keys
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.paradigms.settings import DisplaySettings, extended
from bci_nodes.stimuli.offer import Flash, Offer, offer_from
from bci_nodes.stimuli.schedule import FlashScript, RandomSchedule
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_nav import msg


class DisplayNode(StackNode[DisplaySettings]):
    when_slow = "flashes may come late and the ride may halt"

    def __init__(self) -> None:
        super().__init__("display", extended(DisplaySettings))
        settings, paradigm = self.settings, self.settings.chosen
        self._window: Window | None = None
        self._timer = FrameClock()
        if not settings.headless:
            self._window = rider_window(settings)
            self._scene: Scene = resolve_name(paradigm.adapters).scene(self)
            self._keys = Keys(self, paradigm.keys)
            sys.setswitchinterval(0.0005)  # Or the drawing thread could delay a stamp by 5 ms.

        self._refresh_hz = (self._window or self._timer).refresh_hz
        self._count = FrameCount(self._refresh_hz)
        random = np.random.default_rng(None if settings.seed < 0 else [settings.seed, 4])
        self._schedule = RandomSchedule(settings.timing, self._refresh_hz, random)
        slot_frames = self._schedule.flash_frames + self._schedule.gap_frames
        self._check = FlashCheck(paradigm.screen, settings, self._refresh_hz / slot_frames)
        heard_timing = settings.timing
        if not paradigm.audible and paradigm.by_ear in paradigms():
            heard_timing = DisplaySettings(paradigm=paradigm.by_ear).timing
        self._sound_schedule = RandomSchedule(heard_timing, self._refresh_hz, random)
        self._speaker: Speaker | None = None
        if not (settings.scripted or paradigm.audible or paradigm.single_trial):
            self.get_logger().info(self._schedule.describe())
        self._alarm = Alarm(self)
        self._script = FlashScript(settings.timing.flash_s)
        self._offer: Offer | None = None
        self._frames: Iterator[tuple[tuple[str, ...], bool]] = repeat(((), False))
        self._flashes = self.create_publisher(msg.Flash, "bci/flash", qos.EVENTS)
        self.create_subscription(msg.ProtocolState, "bci/state", self._on_state, qos.LATCHED)
        if settings.scripted:
            self.create_subscription(
                msg.Flash,
                "sim/flash_script",
                lambda message: self._script.add(from_flash_msg(message)),
                qos.EVENTS,
            )
        else:
            self.create_subscription(
                msg.Evidence,
                "bci/steering",
                lambda message: self._schedule.hear(from_evidence_msg(message)),
                qos.NEWEST,
            )

    def health(self) -> Health:
        timer_paced = self._window is not None and not self._window.vsync
        warnings = (
            "many frames are dropped, so flashes come late" * self._count.dropping,
            "no vsync: flashes are paced by a timer" * timer_paced,
        )
        return Health(
            warning="; ".join(filter(None, warnings)),
            values={
                "frames": self._count.shown,
                "dropped_frames": self._count.dropped,
                "late_flashes": self._count.late_flashes,
                "refresh_hz": self._refresh_hz,
                "flash_frames": self._schedule.flash_frames,
                "gap_frames": self._schedule.gap_frames,
                "screen_delay_s": self.settings.screen_delay_s,
            },
        )

    def retune(self, settings: DisplaySettings) -> None:
        self.settings = settings
        if self._speaker:
            self._speaker.set_volume(settings.sound.volume)

    def turn(self, executor: Executor) -> None:
        """One frame."""
        executor.spin_once(timeout_sec=0)
        trial = self._offer.trial if self._offer else 0
        if self._offer and self._offer.audible:
            sounds, begins = next(self._frames)
            self._present(())
            begun = [Flash(trial, self._play(sounds), sounds)] if begins else []
        elif self.settings.scripted:
            # The person who was recorded saw these at the recorded times, so those are the stamps.
            lit, begun = self._script.frame(trial, self.now_s)
            self._present(lit)
        else:
            lit, begins = next(self._frames)
            self._present(lit)
            begun = [Flash(trial, self.now_s + self.settings.screen_delay_s, lit)] if begins else []
        self._count.flipped(time.monotonic(), bool(begun))
        for flash in begun:
            self._flashes.publish(to_flash_msg(flash))
        if warning := self._check.warning():
            self.get_logger().warning(warning)

    def close(self) -> None:
        self._check.close()
        if self._speaker:
            self._speaker.close()
        if self._window:
            self._scene.close()
            self._window.close()

    def _on_state(self, message: msg.ProtocolState) -> None:
        if message.paradigm not in (self.settings.paradigm, "") and message.paradigm in paradigms():
            raise InputError(
                f"display: paradigm: it is {self.settings.paradigm},"
                f" but the protocol's is {message.paradigm}"
            )
        before, offer = self._offer, offer_from(message)
        schedule = self._sound_schedule if offer.audible else self._schedule
        self._offer, self._frames = offer, schedule.frames(offer)
        self._check.consider(offer)
        self._alarm.see(offer)
        if offer.audible and not (self._speaker or self.settings.sound.mute):
            self._speaker = Speaker(self.settings.sound)
        # The rider hears once what is to be counted.
        if offer.audible and offer.cue and not (offer.flashing or (before and before.flashing)):
            self._play((offer.cue,))

    def _play(self, sounds: tuple[str, ...]) -> float:
        """Returns when they will be heard."""
        if self._speaker is None:
            return self.now_s
        self._speaker.play(sounds)
        return self.now_s + self._speaker.delay_s

    def _present(self, lit: tuple[str, ...]) -> None:
        if self._window is None:
            self._timer.wait()
            return
        patch_lit = bool(lit) if self.settings.photodiode.patch else None
        self._window.present(self._scene.picture(self._offer, lit), patch_lit)
        self._keys.report(self._window.pressed)
        self.ending = self._window.closed


if __name__ == "__main__":
    run_node(DisplayNode)
