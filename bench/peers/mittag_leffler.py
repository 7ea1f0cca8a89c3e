"""The Mittag-Leffler function by pymittagleffler, whose Rust code has one thread."""

import itertools
from collections.abc import Callable

import numpy as np
from pymittagleffler import mittag_leffler


def prepare(peer: str, values: np.ndarray, kind: str, alpha: float) -> Callable[[], np.ndarray]:
    """Complex points come as their real parts, then their imaginary parts."""
    if kind == "scalar":
        orders, points = itertools.count(alpha, 1e-9), values.tolist()

        def one_by_one() -> np.ndarray:
            start = next(orders)
            return np.array(
                [mittag_leffler(z, start + 1e-3 * i, 1.0).real for i, z in enumerate(points)]
            )

        return one_by_one
    if kind == "real":
        return lambda: mittag_leffler(values, alpha, 1.0).real
    z = values[: values.size // 2] + 1j * values[values.size // 2 :]
    return lambda: mittag_leffler(z, alpha, 1.0)
