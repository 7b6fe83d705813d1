"""Plays the sounds, and says how long after the call each is heard."""

import os

import numpy as np

from bci_nodes.display.settings import Sound
from bci_nodes.display.sounds import ALARM, DESCRIPTIONS, RATE_HZ, sound_of, waveform
from bci_nodes.display.window import pygame
from p300_core.errors import InputError


class Speaker:
    """Raises InputError where nobody would hear it."""

    def __init__(self, settings: Sound) -> None:
        try:
            pygame.mixer.init(RATE_HZ, -16, 2, settings.buffer_samples, allowedchanges=0)
        except pygame.error as error:
            raise InputError(f"no sound can be played: {error}") from None
        if pygame.mixer.get_driver() == "dummy" and os.environ.get("SDL_AUDIODRIVER") != "dummy":
            self.close()
            raise InputError("no sound can be played: there is no sound card")
        self.set_volume(settings.volume)
        # SDL mixes a sound into its next buffer, half a buffer away on average, and that is
        # played after the one before it.
        self.delay_s = 1.5 * settings.buffer_samples / RATE_HZ + settings.card_delay_s

    def set_volume(self, volume: float) -> None:
        """The alarm stays as loud as it can be."""
        loudest = 1 / np.abs(waveform(ALARM)).max()
        gains = dict.fromkeys(DESCRIPTIONS, volume) | {ALARM: loudest}
        self._sounds = {
            name: pygame.mixer.Sound(
                buffer=(32767 * gain * waveform(name)).astype(np.int16).tobytes()
            )
            for name, gain in gains.items()
        }

    def play(self, options: tuple[str, ...]) -> None:
        for option in options:
            if sound := self._sounds.get(sound_of(option)):
                sound.play()

    def close(self) -> None:
        pygame.mixer.quit()
