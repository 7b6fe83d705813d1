"""The decoders that can be chosen by name: ours, and those of installed plug-ins."""

from functools import cache

from sklearn.base import BaseEstimator

from bci_nodes.decoding.papers.recipes import PAPER_DECODERS
from bci_nodes.decoding.recipe import EpochFormat, Recipe
from bci_nodes.decoding.shrinkage_lda import ShrinkageLda
from bci_nodes.eeg.epochs import Preprocessing
from p300_core.plugins import Plugins, installed


def _fusion(epochs: EpochFormat) -> BaseEstimator:
    # pyRiemann takes a second to import, which every node and verb would pay.
    from bci_nodes.decoding.fusion.estimator import Fusion

    return Fusion(epochs.rate_hz)


DEFAULT_DECODER = "fusion"
DECODERS = {
    "fusion": Recipe(Preprocessing(1.0, 16.0, 0.8, order=3), _fusion),
    "lda": Recipe(Preprocessing(1.0, 12.0, 0.8), lambda _: ShrinkageLda()),
    **PAPER_DECODERS,
}


@cache
def decoders() -> Plugins[Recipe]:
    found = Plugins(Recipe, "decoder", DECODERS)
    found.load(installed("p300_nav.decoders"))
    return found


def recipe(name: str) -> Recipe:
    """One of ours imports no plug-in."""
    return DECODERS.get(name) or decoders()[name]
