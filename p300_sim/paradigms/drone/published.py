"""Table 2 of the T9 paper, with the repetitions from the caption of its figure 7."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Participant:
    repetitions: int
    accuracy: float
    commands_a_minute: float
    bits_a_minute: float


PARTICIPANTS = (
    Participant(3, 0.938, 4.3, 24.0),
    Participant(15, 0.906, 1.5, 8.4),
    Participant(12, 0.966, 2.0, 11.2),
    Participant(10, 0.906, 2.0, 11.3),
    Participant(5, 0.936, 3.3, 18.6),
    Participant(20, 0.875, 1.1, 6.3),
    Participant(15, 0.875, 1.4, 7.9),
    Participant(20, 0.813, 1.0, 5.5),
    Participant(6, 0.969, 3.2, 17.9),
    Participant(12, 0.938, 1.9, 10.6),
)
