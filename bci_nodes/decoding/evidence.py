"""The belief about what the rider wants, flash by flash."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats

_PRIORS = (0.2, 5.0)
_ONE_LATENCY = np.ones(1)


class Evidence:
    """A posterior over the options on offer, and the hypothesis that the rider is idle.

    Idling has prior 0.5, and the options share the rest. A wish may begin at any flash, so an
    option's odds against idling are raised to their prior before each flash of it is weighed (as in
    Page's cumulative sum). Time at rest therefore builds up nothing that a wish must overcome.
    """

    def __init__(
        self, offered: Sequence[str], priors: Sequence[float] = (), latencies: Floats = _ONE_LATENCY
    ) -> None:
        """
        Args:
            priors: They should average 1, so that an option with 1 keeps its usual share.
            latencies: The probability of each. The evidence is summed for each of them apart.
        """
        self.offered, self.latencies = tuple(offered), latencies
        self.log_priors = np.log(np.clip(np.nan_to_num(priors or 1.0, nan=1.0), *_PRIORS))
        self._settled = self.log_ratios = np.zeros((len(latencies), len(offered)))
        self._open: dict[int, tuple[NDArray[np.bool_], Floats]] = {}

    def add(
        self,
        lit: NDArray[np.bool_],
        log_ratios: Floats | float,
        floors: Floats | float = 0.0,
        flash: int = 0,
        final: bool = True,
    ) -> None:
        """Weighs one flash, in place of what was known of it. Flashes become final in order.

        Args:
            lit: A value for each option on offer.
            log_ratios: One for each latency; NaN leaves that one as it was.
            floors: One below 0 is the log of how much less likely a wish is to begin now than at
                the start.
        """
        before = self._open[flash][1] if flash in self._open else np.zeros(len(self.latencies))
        self._open[flash] = lit, np.where(np.isnan(log_ratios), before, log_ratios)
        if final:
            self._settled = _added(self._settled, *self._open.pop(flash), floors)
        self.log_ratios = self._settled
        for each in self._open.values():
            self.log_ratios = _added(self.log_ratios, *each, floors)

    def odds(self) -> float:
        """Of any wish, against idling, if all options were equally likely."""
        return float(np.mean(self.latencies @ np.exp(np.minimum(self.log_ratios, 600))))

    def posterior(self) -> Floats:
        """The probability of each option on offer, and last that of idling."""
        log_weights = self.log_ratios + self.log_priors
        most = max(log_weights.max(), 0)
        options = self.latencies @ np.exp(log_weights - most)
        weights = np.append(options, len(self.offered) * np.exp(-most))
        return weights / weights.sum()


def _added(sums: Floats, lit: NDArray[np.bool_], ratios: Floats, floors: Floats | float) -> Floats:
    return np.where(lit, np.maximum(sums, floors) + ratios[:, None], sums)
