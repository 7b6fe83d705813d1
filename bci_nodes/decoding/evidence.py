"""The belief about what the rider wants, flash by flash."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats

_PRIORS = (0.2, 5.0)


class Evidence:
    """A posterior over the options on offer, and the hypothesis that the rider is idle.

    Idling has prior 0.5, and the options share the rest. A wish may begin at any flash, so an
    option's odds against idling are raised to their prior before each flash of it is weighed (as in
    Page's cumulative sum). Time at rest therefore builds up nothing that a wish must overcome.
    """

    def __init__(self, offered: Sequence[str], priors: Sequence[float] = ()) -> None:
        """`priors` should average 1, so that an option with 1 keeps its usual share."""
        self.offered = tuple(offered)
        self._log_priors = np.log(np.clip(np.nan_to_num(priors or 1.0, nan=1.0), *_PRIORS))
        self._log_ratios = np.zeros(len(offered))

    def add(self, lit: NDArray[np.bool_], log_ratio: float, floors: Floats | float = 0.0) -> None:
        """Weighs one flash; `lit` has a value for each option on offer.

        A floor below 0 is the log of how much less likely a wish is to begin now than at the start.
        """
        raised = np.maximum(self._log_ratios, floors)
        self._log_ratios[lit] = raised[lit] + log_ratio

    def posterior(self) -> Floats:
        """The probability of each option on offer, and last that of idling."""
        log_weights = np.append(self._log_ratios + self._log_priors, np.log(len(self.offered)))
        weights = np.exp(log_weights - log_weights.max())
        return weights / weights.sum()
