"""By ear alone: the ambulatory paper's oddball, and an answer of yes or no."""

from bci_nodes.display.sounds import BUZZ, CHIME
from bci_nodes.paradigms.contract import Paradigm, Preset
from bci_nodes.paradigms.listening import machine
from bci_nodes.paradigms.listening.screen import listening_headline, listening_screen
from bci_nodes.paradigms.listening.settings import WithAuditory
from bci_nodes.stimuli.offer import SingleTrial

STIMULI = SingleTrial(CHIME, BUZZ, ("chimes", "buzzes"))
_COURSE = {"cues": (CHIME,), "sequences": machine.RUN_SEQUENCES, "most_targets": 3}

AUDITORY = Paradigm(
    layout=lambda _: machine.ODDBALL,
    screen=listening_screen,
    machine=lambda settings, trial: machine.OddballProtocol(settings.auditory, trial),
    headline=listening_headline,
    defaults={
        "timing": {"flash_s": 0.3, "gap_s": 0.7},
        "course": _COURSE | {"rests_after": (1, 2), "rest_s": 20.0},
    },
    settings=(WithAuditory,),
    paper=Preset("sffs", {"calibrator": {"course": {"good_auc": 1.0}}}),
    single_trial=STIMULI,
    audible=True,
    simulation="p300_sim.paradigms.listening:AUDITORY",
)
YES_OR_NO = Paradigm(
    layout=lambda _: machine.YES_NO,
    screen=listening_screen,
    machine=lambda _, trial: machine.YesNoProtocol(trial),
    headline=listening_headline,
    defaults={"timing": {"flash_s": 0.3, "gap_s": 0.1}},
    audible=True,
    by_ear="yes-no",
    simulation="p300_sim.paradigms.listening:YES_OR_NO",
)
