"""The BCI: EEG, decoding, paradigms and screens. These names are its API, and need no ROS."""

from importlib import import_module
from typing import TYPE_CHECKING

from p300_core.errors import InputError

if TYPE_CHECKING:
    from bci_nodes.api.classifier import P300Classifier
    from bci_nodes.api.epochs import to_epochs
    from bci_nodes.api.models import calibrate, load_model, read_recording, save_model
    from bci_nodes.api.selector import OnlineSelector

__all__ = [
    "InputError", "OnlineSelector", "P300Classifier", "calibrate", "load_model", "read_recording",
    "save_model", "to_epochs",
]  # fmt: skip
_MODULES = {"P300Classifier": "classifier", "to_epochs": "epochs", "OnlineSelector": "selector"}


def __getattr__(name: str) -> object:
    """Or every node would pay for importing MNE and scikit-learn."""
    if name not in __all__:
        raise AttributeError(f"module 'bci_nodes' has no attribute '{name}'")
    return getattr(import_module(f"bci_nodes.api.{_MODULES.get(name, 'models')}"), name)


def __dir__() -> list[str]:
    return __all__
