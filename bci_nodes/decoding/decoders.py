"""The decoders that can be chosen by name: ours, and those of installed plug-ins."""

from functools import cache

from bci_nodes.decoding.fusion.estimator import Fusion
from bci_nodes.decoding.papers.recipes import PAPER_DECODERS
from bci_nodes.decoding.recipe import Recipe
from bci_nodes.decoding.shrinkage_lda import ShrinkageLda
from bci_nodes.eeg.epochs import Preprocessing
from p300_core.plugins import Plugins, installed

DEFAULT_DECODER = "fusion"
DECODERS = {
    "fusion": Recipe(
        Preprocessing(1.0, 16.0, 0.8, order=3), lambda form: Fusion(form.rate_hz), bins=32
    ),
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
