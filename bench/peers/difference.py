"""Fractional differences by fracdiff."""

import importlib.metadata
import runpy
import warnings
from collections.abc import Callable

import numpy as np

warnings.filterwarnings("ignore", "numpy.core", DeprecationWarning)


def prepare(peer: str, values: np.ndarray, d: float, window: int) -> Callable[[], np.ndarray]:
    # Importing the package would need scikit-learn, which this function does not use.
    path = importlib.metadata.distribution(peer).locate_file("fracdiff/fdiff.py")
    fdiff = runpy.run_path(str(path))["fdiff"]
    return lambda: fdiff(values, d, window=window)
