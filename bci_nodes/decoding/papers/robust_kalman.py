"""The robust Kalman filter: the stoplight paper, section 3, third experiment.

In the model x = A s + n, the output x is a whole epoch, with its channels end to end. The state s
has as many sources as there are training signals: two.

The paper does not print its learning rule. Our choices, beside those in `stoplight`:

- The paper gives no transition from sample to sample, and we add none.
- The states and A are learnt in turn from the two averages, scaled to a mean square of 1, in 200
  passes. Each takes 0.6 of its Kalman correction, and both have a decay of 0.3.
- An epoch's state is equation 4 with a prior of mean 0 and covariance I / 0.3.
- A sample is ignored if it is more than one standard deviation from both averages. The deviation is
  that of the calibration epochs, for each light and channel.
"""

import numpy as np
from numpy.typing import NDArray

from bci_nodes.decoding.papers.stoplight import StoplightDecoder, unit_length
from p300_core.geometry import Floats

_PASSES = 200


def learn_measurement(signals: Floats, gain: float, decay: float) -> Floats:
    """The measurement matrix A (value, source), from training signals (signal, value).

    States and matrix take turns, by the same rule. Both must decay, or the one would shrink for
    ever as the other grew.
    """

    def updated(old: Floats, known: Floats, output: Floats) -> Floats:
        """The old estimate plus the gain times the residual error, for output = known @ old."""
        inverse_n = known.T @ known + decay * np.eye(len(old))
        correction = known.T @ (output - known @ old) - decay * old
        return old + gain * np.linalg.solve(inverse_n, correction)

    # With a mean square of 1, the decay means the same in any unit.
    x = unit_length(signals.ravel()).reshape(signals.shape).T * np.sqrt(signals.size)
    measurement, states = x, np.eye(len(signals))
    for _ in range(_PASSES):
        states = updated(states, measurement, x)
        measurement = updated(measurement.T, states.T, x.T).T
    return measurement


def estimate_states(
    x: Floats, heeded: NDArray[np.bool_], measurement: Floats, decay: float | Floats
) -> Floats:
    """Equation 4, from outputs (epoch, value) to states (epoch, source).

    The prior has mean 0 and covariance M = I / decay; the inverse covariance of the noise is 1 for
    a value that is heeded and 0 for the rest. This is where the state's learning rule settles.
    """
    inverse_n = (measurement.T * heeded[:, None]) @ measurement
    inverse_n += decay * np.eye(measurement.shape[1])
    projected = np.where(heeded, x, 0) @ measurement
    return np.linalg.solve(inverse_n, projected[..., None])[..., 0].astype(float)


class RobustKalman(StoplightDecoder):
    """The signal is the filter's estimate A s, at the maximal P3 electrode.

    The filter ignores a sample more than `deviations` standard deviations from both averages.
    """

    averages_: Floats
    """Shape (light, channel, sample)."""
    tolerance_: Floats
    """Shape (light, channel, 1)."""
    measurement_: Floats
    """A, of shape (channel, sample, source)."""
    decay_: Floats

    def __init__(
        self,
        rate_hz: float = 500.0,
        eog_channels: int = 0,
        gain: float = 0.6,
        decay: float = 0.3,
        deviations: float = 1.0,
    ) -> None:
        super().__init__(rate_hz, eog_channels)
        self.gain = gain
        self.decay = decay
        self.deviations = deviations

    def _learn(self, eeg: Floats, red: NDArray[np.bool_], averages: Floats) -> None:
        variances = [eeg[light].var(axis=0).mean(axis=-1, keepdims=True) for light in (~red, red)]
        self.averages_ = averages
        self.tolerance_ = self.deviations * np.sqrt(variances)
        measurement = learn_measurement(averages.reshape(len(averages), -1), self.gain, self.decay)
        self.measurement_ = measurement.reshape(*averages.shape[1:], -1)
        self.decay_ = np.asarray(self.decay)

    def _signal(self, eeg: Floats) -> Floats:
        heeded = np.zeros(eeg.shape, dtype=bool)
        for average, tolerance in zip(self.averages_, self.tolerance_, strict=True):
            heeded |= np.abs(eeg - average) <= tolerance
        measurement = self.measurement_.reshape(-1, self.measurement_.shape[-1])
        flat = (len(eeg), len(measurement))
        states = estimate_states(eeg.reshape(flat), heeded.reshape(flat), measurement, self.decay_)
        return states @ self.measurement_[int(self.site_)].T
