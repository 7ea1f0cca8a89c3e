"""Fractional Brownian motion by stochastic-rs, on one thread."""

import importlib
import os
from collections.abc import Callable

import numpy as np


def prepare(
    peer: str, values: np.ndarray, hurst: float, steps: int, paths: int
) -> Callable[[], np.ndarray]:
    os.environ["RAYON_NUM_THREADS"] = "1"  # Read when its pool of threads starts.
    process = importlib.import_module(peer).PyFbm(hurst, steps + 1, t=1.0, seed=1)
    return lambda: process.sample_par(paths)
