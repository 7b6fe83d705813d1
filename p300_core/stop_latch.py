"""One emergency stop, in many hands."""

import math
from collections import deque
from dataclasses import dataclass

Publishers = frozenset[bytes]

_ONE_OFF_S, _MOST_REPEATS = 1.5, 5
"""A false is deliberate once its sender has left or been silent so long, after so few."""
_STREAM_S, _REGULAR = 2.5, 0.2
"""Falses are a button's habit if they come this close together, or this evenly."""
_MOST_SENDERS = 100


@dataclass(frozen=True)
class Word:
    """A message on `estop`, with what the middleware says of it."""

    stop: bool
    heard_s: float
    present: Publishers
    """All who publish on the topic just now. rclpy does not say which of them sent it."""
    number: int | None
    """Each publisher counts its own, where the middleware can."""
    sent_ns: int = 0


@dataclass(eq=False)
class _Sender:
    last: Word
    falses: float = 0
    """In a row; infinite once they are known to release no more."""
    asked_s: float = -math.inf
    gap_s: float = math.inf
    unconfirmed: bool = False


class StopLatch:
    """Each sender's false releases its own stop. A false that stands alone releases every stop.

    So a button that keeps saying false cancels nobody else's, while `ros2 topic pub --once` can.
    """

    def __init__(self) -> None:
        self._senders: list[_Sender] = []
        self._heard: deque[tuple[int | None, int]] = deque(maxlen=200)
        self._key_s: float | None = None

    @property
    def holds(self) -> bool:
        return self._key_s is not None or any(sender.last.stop for sender in self._senders)

    @property
    def pending(self) -> bool:
        """Whether `review` has anything to decide."""
        return any(0 < sender.falses <= _MOST_REPEATS for sender in self._senders)

    def key(self, stop: bool, now_s: float) -> None:
        """The release key undoes only the stop key."""
        self._key_s = now_s if stop else None

    def overhear(self, word: Word) -> None:
        """A true that came by best effort, or was latched. It may come in order too."""
        if (word.number, word.sent_ns) not in self._heard:
            self._add(_Sender(word, unconfirmed=True))

    def hear(self, word: Word) -> None:
        """Each publisher's words must come in order, with none left out."""
        self._heard.append(same := (word.number, word.sent_ns))
        self._senders = [
            s for s in self._senders if not s.unconfirmed or (s.last.number, s.last.sent_ns) != same
        ]
        if (sender := self._sender_of(word)) is None:
            self._add(_Sender(word, falses=int(not word.stop), asked_s=word.heard_s))
            return
        gap_s = word.heard_s - sender.last.heard_s
        if word.stop or sender.last.stop:
            sender.falses, gap_s = 0 if word.stop else math.inf, math.inf
        elif gap_s > _STREAM_S and not math.isclose(gap_s, sender.gap_s, rel_tol=_REGULAR):
            sender.falses, sender.asked_s = 1, word.heard_s
        else:
            sender.falses += 1
        sender.last, sender.gap_s, sender.unconfirmed = word, gap_s, False

    def review(self, now_s: float, present: Publishers) -> None:
        """Acts on each false that has proved to stand alone."""
        for sender in [each for each in self._senders if 0 < each.falses <= _MOST_REPEATS]:
            if now_s - sender.last.heard_s >= _ONE_OFF_S or not sender.last.present <= present:
                sender.falses = math.inf
                self._release_before(sender.asked_s)

    def _release_before(self, asked_s: float) -> None:
        """A button that is still held has said so again since."""
        self._senders = [s for s in self._senders if not s.last.stop or s.last.heard_s > asked_s]
        if self._key_s is not None and self._key_s <= asked_s:
            self._key_s = None

    def _sender_of(self, word: Word) -> _Sender | None:
        """In doubt, one that said the same before, or a stranger: neither releases at once."""

        def continues(last: Word) -> bool:
            numbered = word.number is not None and last.number is not None
            if numbered and word.number != (last.number or 0) + 1:
                return False
            if last.stop != word.stop and not numbered:
                return len(word.present) == 1 and word.present == last.present
            if last.stop and not word.stop:  # A newcomer's first messages may have been missed.
                return word.present <= last.present
            return bool(word.present & last.present) or not word.present

        likely = [sender for sender in self._senders if continues(sender.last)]
        return max(likely, key=lambda s: (s.last.stop == word.stop, s.last.heard_s), default=None)

    def _add(self, sender: _Sender) -> None:
        self._senders.append(sender)
        if len(self._senders) > _MOST_SENDERS:
            # The oldest that holds nothing; or if all hold, one that the others stand in for.
            self._senders.remove(
                min(self._senders[:-1], key=lambda s: (s.last.stop, s.last.heard_s))
            )
