"""What happened in a run, under the names that exports and recordings give it."""

from collections.abc import Iterable

from bci_nodes.logged.trials import Trial


def annotations(
    trials: Iterable[Trial], commands: Iterable[tuple[float, str]]
) -> list[tuple[float, str]]:
    """In order of time. A slash separates tags, by which MNE selects epochs."""
    found, state = [(time_s, f"command/{option}") for time_s, option in commands], None
    for trial in trials:
        if trial.offer.state is not state:
            state = trial.offer.state
            found.append((trial.start_s, f"state/{state.value}"))
        for flash in trial.flashes:
            found.append((flash.onset_s, "/".join(("flash", *flash.options))))
            if (target := trial.is_target(flash)) is not None:
                found.append((flash.onset_s, "target" if target else "nontarget"))
        found += [(time_s, f"selection/{made.option}") for time_s, made in trial.selections]
    return sorted(found)
