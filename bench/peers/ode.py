"""Adaptive and high-order peers for Caputo systems of an order below 1."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, special

Array = np.ndarray


def brusselator(y: Array) -> Array:
    """The state is the last axis."""
    reaction = y[..., 0] ** 2 * y[..., 1]
    return np.stack([1 - 4 * y[..., 0] + reaction, 3 * y[..., 0] - reaction], -1)


def brusselator_jacobian(y: Array) -> Array:
    mixed, square = 2 * y[..., 0] * y[..., 1], y[..., 0] ** 2
    return np.stack([mixed - 4, square, 3 - mixed, -square], -1).reshape(*y.shape, 2)


class Radau:
    """Radau collocation with the past in exponential modes, vectorised over the nodes."""

    count = 12

    def __init__(self, alpha: float, end: float, shortest: float) -> None:
        self.alpha = alpha
        self.nodes = np.append((1 + special.roots_jacobi(self.count - 1, 1, 0)[0]) / 2, 1)
        self.degrees = np.arange(self.count)
        self.analysis = linalg.inv(legendre.legvander(2 * self.nodes - 1, self.count - 1))
        jacobi = special.eval_jacobi(self.degrees, -alpha, alpha, 2 * self.nodes[:, None] - 1)
        scales = special.gamma(self.degrees + 1) / special.gamma(self.degrees + 1 + alpha)
        self.weights = self.nodes[:, None] ** alpha * scales * jacobi @ self.analysis
        spacing = math.log(2) / 3
        self.rates = np.exp(np.arange(-math.log(end) - 30, math.log(4e3 / shortest), spacing))
        self.shares = math.sin(math.pi * alpha) / math.pi * spacing * self.rates ** (1 - alpha)
        # The slowest mode stands for all below it.
        self.shares[0] /= -math.expm1((alpha - 1) * spacing)

    def step(self, h: float, past: Array, guess: Array, tolerance: float) -> Array | None:
        """y at the nodes by Newton's method, or None if that does not converge."""
        y, weights = np.tile(guess, (self.count, 1)), h**self.alpha * self.weights
        for _ in range(12):
            blocks = weights[:, None, :, None] * brusselator_jacobian(y).transpose(1, 0, 2)
            matrix = np.eye(y.size) - blocks.reshape(y.size, y.size)
            change = np.linalg.solve(matrix, (past + weights @ brusselator(y) - y).ravel())
            y += change.reshape(y.shape)
            if np.abs(change).max() ** 2 < 1e-2 * tolerance:
                return y
        return None

    def advance(self, modes: Array, h: float, y: Array) -> Array:
        half = np.minimum(self.rates * h / 2, 1e8)[:, None]
        gains = np.sqrt(math.pi * half / 2) * special.ive(self.degrees + 0.5, half)
        added = 2 * gains @ (self.analysis @ brusselator(y)) / self.rates[:, None]
        return np.exp(-self.rates * h)[:, None] * modes + added


def by_collocation(alpha: float, end: float, y0: Array, tolerance: float) -> Array:
    """The first step is a guess, and no error is checked but that of each later step."""
    h = 1e-3 * end * tolerance ** (0.5 / alpha)
    method = Radau(alpha, end, h / 16)
    t, y, modes = 0.0, y0, np.zeros((method.rates.size, y0.size))
    while end - t > 1e-14 * end:
        h = min(h, end - t)
        past = y0 + np.exp(-h * method.nodes[:, None] * method.rates) * method.shares @ modes
        values = method.step(h, past, y, tolerance)
        error = math.inf if values is None else np.abs(method.analysis[-2:] @ values).max()
        if t > 0 and error > tolerance:
            h /= 2
            continue
        t, y, modes = t + h, values[-1], method.advance(modes, h, values)
        h = min(3 * t, h * min(4, 0.9 * (tolerance / (error + 1e-300)) ** (1 / 11)))
    return y


def by_pycaputo(alpha: float, end: float, y0: Array, steps: int, implicit: bool) -> Array:
    from pycaputo.controller import make_fixed_controller
    from pycaputo.derivatives import CaputoDerivative
    from pycaputo.events import StepCompleted
    from pycaputo.fode import caputo
    from pycaputo.stepping import evolve

    def source(t: float, y: Array) -> Array:
        reaction = y[0] * y[0] * y[1]
        return np.array([1 - 4 * y[0] + reaction, 3 * y[0] - reaction])

    def jacobian(t: float, y: Array) -> Array:
        mixed, square = 2 * y[0] * y[1], y[0] * y[0]
        return np.array([[mixed - 4, square], [3 - mixed, -square]])

    shared = {
        "ds": (CaputoDerivative(alpha),) * 2,
        "control": make_fixed_controller(end / steps, tstart=0.0, nsteps=steps),
        "source": source,
        "y0": (y0,),
    }
    method = (
        caputo.Trapezoidal(**shared, source_jac=jacobian)
        if implicit
        else caputo.PECE(**shared, corrector_iterations=1)
    )
    events = evolve(method, dtinit=end / steps)
    return [event.y for event in events if isinstance(event, StepCompleted)][steps]


def prepare(
    peer: str, values: Array, alpha: float, end: float, effort: float
) -> Callable[[], Array]:
    """The Brusselator from `values`, at the last time. `effort` is a tolerance, or the steps."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "blas")
    if peer == "collocation in NumPy":
        return lambda: by_collocation(alpha, end, values, effort)
    return lambda: by_pycaputo(alpha, end, values, int(effort), "trapezoid" in peer)
