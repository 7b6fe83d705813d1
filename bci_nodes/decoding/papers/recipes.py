"""Each paper's decoder, with that paper's filter, epoch and electrodes."""

from bci_nodes.decoding.papers import nearest_neighbour, sffs
from bci_nodes.decoding.papers.correlation import Correlation
from bci_nodes.decoding.papers.ica import Ica
from bci_nodes.decoding.papers.robust_kalman import RobustKalman
from bci_nodes.decoding.papers.stoplight import StoplightDecoder
from bci_nodes.decoding.papers.swlda import Swlda
from bci_nodes.decoding.recipe import Recipe
from bci_nodes.eeg.epochs import Preprocessing


def _stoplight(method: type[StoplightDecoder]) -> Recipe:
    return Recipe(
        Preprocessing(0.1, 100.0, 1.0),
        lambda epochs: method(epochs.rate_hz, epochs.eog_channels),
        eog=True,
        own_threshold=True,
    )


PAPER_DECODERS: dict[str, Recipe] = {
    "swlda": Recipe(Preprocessing(0.5, 30.0, 1.0, notch_hz=50.0), lambda _: Swlda()),
    "nearest": Recipe(
        Preprocessing(0.1, 30.0, 1.0, notch_hz=50.0),
        lambda epochs: nearest_neighbour.NearestNeighbour(epochs.rate_hz),
        electrodes=nearest_neighbour.ELECTRODES,
        averaged=True,
    ),
    "correlation": _stoplight(Correlation),
    "ica": _stoplight(Ica),
    "kalman": _stoplight(RobustKalman),
    "sffs": Recipe(
        Preprocessing(1.0, 12.0, 0.6),
        lambda epochs: sffs.Sffs(epochs.rate_hz),
        electrodes=sffs.ELECTRODES,
    ),
}
