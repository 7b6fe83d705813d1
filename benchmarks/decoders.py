"""The decoders on real recordings, each trained on the earlier part. Prints Markdown tables.

Usage: python benchmarks/decoders.py EEG_FOLDER

All decoders go through a ride's causal filter, artefact check, evidence and dynamic stopping. Only
`fusion` has stages, and its settings were chosen by cross-validation within the training parts.
`pyriemann` passes 1 to 12 Hz. An AUC is the mean over a set's recordings, artefacts included.

A block of `seven-commands` has 70 flashes, 219 ms apart. The set lacks POz and CPz, so STAND_INS
replace them. `competition-iib` trains on sessions 010 and 011 for 012, and on 010 for 011. The
control shuffles the labels of each of the 15 training parts 10 times.
"""

import logging
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.evaluation import Evaluation, evaluate, tally
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording, join, split
from bci_nodes.reading import read_labelled, read_recording
from peers import COMPARED
from tables import header, row

Pair = tuple[Recording, Recording]

SEVEN = ReadOptions(rate_hz=256, labels=("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz"))
STAND_INS = {"nearest": {"POz": "PO8", "CPz": "Pz"}, "sffs": {"CPz": "P3"}}
MATRIX = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"
SHUFFLES = 10


def spelling(path: Path, word: str) -> Recording:
    """A competition run that carries no labels, with those of its published word."""
    recording, blocks = read_recording(path), []
    for block, letter in zip(recording.blocks, word, strict=True):
        line, column = divmod(MATRIX.index(letter), 6)
        blocks.append(replace(block, targets=np.isin(block.codes, (column + 1, line + 7))))
    return replace(recording, blocks=tuple(blocks), labelled=True)


def data_sets(folder: Path) -> dict[str, list[Pair]]:
    def read(pattern: str, options: ReadOptions | None = None) -> Recording:
        return read_labelled(sorted(folder.glob(pattern)), options or ReadOptions())

    def each(pattern: str) -> list[str]:
        return [str(path.relative_to(folder)) for path in sorted(folder.glob(pattern))]

    words = {"AAS012R03.mat": "HAM", "AAS012R04.mat": "PIE"}
    last = join([spelling(folder / "competition-iib" / name, word) for name, word in words.items()])
    return {
        "`seven-commands`, run 1 to 2": [
            (read(f"{sitting}/run1.mat", SEVEN), read(f"{sitting}/run2.mat", SEVEN))
            for sitting in each("seven-commands/*")
        ],
        "`gtec-speller`, first 60%": [split(read(f), 0.6) for f in each("gtec-speller/*.mat")],
        "`competition-iib`, 010 and 011 to 012": [(read("competition-iib/AAS01[01]*"), last)],
        "`competition-iib`, 010 to 011": [(read("*-iib/AAS010*"), read("*-iib/AAS011*"))],
        "`spellers`, first 60%": [split(read(f), 0.6) for f in each("spellers/*")],
        "`muse/visual-good`, first half": [split(read("muse/visual-good/*"), 0.5)],
        "`muse/visual-chance`, first half": [split(read("muse/visual-chance/*"), 0.5)],
    }


def run(decoder: str, pairs: list[Pair]) -> tuple[list[Evaluation], int]:
    """And how many of the models are usable."""
    models = [calibrate(a, decoder, stand_ins=STAND_INS.get(decoder)).model for a, _ in pairs]
    results = [evaluate(m, later, Stopping()) for m, (_, later) in zip(models, pairs, strict=True)]
    return results, sum(model.usable for model in models)


def mean_auc(results: list[Evaluation]) -> str:
    return f"{fmean(result.auc for result in results):.4f}"


def selections(results: list[Evaluation]) -> list[object]:
    total = tally([outcome for result in results for outcome in result.outcomes])
    idle = total["idle"]
    at_rest = [f"{idle['fired']} of {idle['blocks']}", total["false_per_idle_minute"]]
    return [
        *total["selections"].values(),
        total["mean_flashes"] or "-",
        *at_rest * bool(idle["blocks"]),
    ]


def shortened(pairs: list[Pair]) -> None:
    """Sittings A1 to A3 are of one person. Each later one is calibrated on its first commands."""
    header("Commands in the new calibration", "AUC alone", "AUC with the sitting before")
    for commands in (3, 5, 7):
        aucs = []
        for before, (first, later) in pairwise(pairs[:3]):
            blocks = tuple(block for block in first.blocks if block.targets.any())[:commands]
            short = replace(first, blocks=blocks)
            models = (calibrate(short, "fusion", earlier=e).model for e in (None, join(before)))
            aucs.append([evaluate(model, later, Stopping()).auc for model in models])
        row(commands, *(f"{auc:.3f}" for auc in np.mean(aucs, axis=0)))


def main(folder: Path) -> None:
    logging.disable(logging.WARNING)
    sets = data_sets(folder)
    results = {name: {d: run(d, pairs) for d in COMPARED} for name, pairs in sets.items()}
    header("Set and split", *(f"`{decoder}`" for decoder in COMPARED), "Usable with `fusion`")
    for name, by_decoder in results.items():
        usable = f"{by_decoder['fusion'][1]} of {len(sets[name])}"
        row(name, *(mean_auc(by_decoder[decoder][0]) for decoder in COMPARED), usable)

    (seven, pairs), *_ = sets.items()
    counts = ("Right", "Wrong", "Undecided", "Flashes")
    header("Decoder", "AUC", "Usable", *counts, "Idle blocks fired", "False a minute")
    papers = {d: run(d, pairs) for d in ("sffs", "nearest", "correlation", "ica", "kalman")}
    for decoder, (evaluations, usable) in (results[seven] | papers).items():
        row(
            f"`{decoder}`",
            mean_auc(evaluations),
            f"{usable} of {len(pairs)}",
            *selections(evaluations),
        )

    header("Set and split", "Decoder", *counts)
    for name, by_decoder in list(results.items())[1:]:
        for decoder, (evaluations, _) in by_decoder.items():
            if any(evaluation.outcomes for evaluation in evaluations):
                row(name, f"`{decoder}`", *selections(evaluations))

    shortened(pairs)
    trained = [earlier for pairs in sets.values() for earlier, _ in pairs]
    models = [
        calibrate(r, "fusion", shuffle_seed=s).model for r in trained for s in range(SHUFFLES)
    ]
    aucs = [model.auc for model in models]
    print(
        f"\nShuffled labels: {sum(model.usable for model in models)} of {len(models)} usable;"
        f" mean AUC {fmean(aucs):.3f}, highest {max(aucs):.3f}"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
