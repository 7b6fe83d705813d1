"""LDA with a block-Toeplitz covariance: the noise is taken to be stationary within an epoch."""

import numpy as np
import scipy.linalg

from p300_core.geometry import Floats

_SHRINKAGE = 0.1


def block_toeplitz_covariance(noise: Floats) -> Floats:
    """Of (epoch, channel, bin) flattened to (epoch, channel * bin), tapered linearly with lag."""
    epochs, channels, bins = noise.shape
    spectra = np.fft.rfft(noise, 2 * bins).T
    by_lag = np.fft.irfft(spectra @ spectra.conj().swapaxes(-1, -2), axis=0) / (epochs * bins)
    lags = np.subtract.outer(np.arange(bins), np.arange(bins))
    return by_lag[lags].transpose(2, 0, 3, 1).reshape(channels * bins, -1)


def toeplitz_lda(
    noise: Floats, response: Floats, trials: float, prior: Floats
) -> tuple[Floats, Floats]:
    """The weights, and the posterior mean of the response that they detect; both (channel, bin).

    The arguments are those of `xdawn`, and `prior` is the covariance of the flattened response.
    """
    covariance = block_toeplitz_covariance(noise)
    covariance += _SHRINKAGE * np.diag(covariance).mean() * np.eye(len(covariance))
    observed = prior + covariance / trials
    denoised = prior @ scipy.linalg.solve(observed, response.ravel(), assume_a="pos")
    weights = scipy.linalg.solve(covariance, denoised, assume_a="pos")
    return weights.reshape(response.shape), denoised.reshape(response.shape)
