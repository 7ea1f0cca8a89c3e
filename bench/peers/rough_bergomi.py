"""The rough Bergomi model by the hybrid scheme, with its convolution by FFT."""

from collections.abc import Callable

import numpy as np
from scipy import fft

Array = np.ndarray

# Paths at a time, so that the arrays stay in the cache.
BLOCK = 128


def prepare(
    peer: str,
    values: Array,
    hurst: float,
    eta: float,
    xi: float,
    rho: float,
    end: float,
    steps: int,
    paths: int,
) -> Callable[[], Array]:
    """Gives the mean and the standard error of the call at the money."""
    h, gamma, random = end / steps, hurst + 0.5, np.random.Generator(np.random.SFC64(1))
    length = fft.next_fast_len(2 * steps, real=True)
    scale = eta * np.sqrt(2 * hurst) * h**hurst
    spectrum = fft.rfft(scale * np.diff(np.arange(steps + 1.0) ** gamma) / gamma, length)
    remainder = scale * np.sqrt(1 / (2 * hurst) - 1 / gamma**2)
    levels = np.log(xi * h) / 2 - eta**2 / 4 * (h * np.arange(steps)) ** (2 * hurst)

    # Once glibc has freed an array this large, it reuses its memory for smaller ones.
    np.ones(2**21).sum()

    def block() -> Array:
        own, rest, other = random.standard_normal((3, BLOCK, steps))
        rough = fft.irfft(fft.rfft(own, length) * spectrum, length)[:, : steps - 1]
        deviations = np.tile(levels, (BLOCK, 1))
        deviations[:, 1:] += (rough + remainder * rest[:, :-1]) / 2
        np.exp(deviations, out=deviations)
        shocks = rho * own + np.sqrt(1 - rho**2) * other - deviations / 2
        return np.maximum(np.exp(np.einsum("ij,ij->i", deviations, shocks)) - 1, 0)

    def run() -> Array:
        payoffs = np.concatenate([block() for _ in range(paths // BLOCK)])
        return np.array([payoffs.mean(), payoffs.std() / np.sqrt(payoffs.size)])

    return run
