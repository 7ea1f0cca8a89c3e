"""The Brusselator by PECE, and a linear fractional SDE by Euler-Maruyama."""

import math
from collections.abc import Callable

import numpy as np

Array = np.ndarray


def by_pycaputo(alpha: float, end: float, steps: int) -> Array:
    from pycaputo.controller import make_fixed_controller
    from pycaputo.derivatives import CaputoDerivative
    from pycaputo.events import StepCompleted
    from pycaputo.fode.caputo import PECE
    from pycaputo.stepping import evolve

    def source(t: float, y: Array) -> Array:
        reaction = y[0] * y[0] * y[1]
        return np.array([1 - 4 * y[0] + reaction, 3 * y[0] - reaction])

    method = PECE(
        ds=(CaputoDerivative(alpha),) * 2,
        control=make_fixed_controller(end / steps, tstart=0.0, nsteps=steps),
        source=source,
        y0=(np.array([1.2, 2.8]),),
        corrector_iterations=1,
    )
    events = evolve(method, dtinit=end / steps)
    return np.array([event.y for event in events if isinstance(event, StepCompleted)])[: steps + 1]


def by_fdeint(alpha: float, end: float, steps: int) -> Array:
    import torch
    from FDEint import FDEint

    def source(t: torch.Tensor, y: torch.Tensor) -> torch.Tensor:
        reaction = y[:, 0] * y[:, 0] * y[:, 1]
        return torch.stack([1 - 4 * y[:, 0] + reaction, 3 * y[:, 0] - reaction], 1)

    torch.set_num_threads(1)
    double = torch.float64
    times = torch.linspace(0, end, steps + 1, dtype=double).reshape(1, -1, 1)
    y0, order = torch.tensor([[1.2, 2.8]], dtype=double), torch.tensor([alpha], dtype=double)
    with torch.inference_mode():
        return FDEint(source, times, y0, order, end / steps, dtype=double)[0].numpy()


def sde_weights(alpha: float, steps: int) -> Array:
    """Those of the drift and of a standard normal shock in turn, from the longest lag down."""
    k, h = np.arange(steps, 0, -1.0), 1 / steps
    drift = h**alpha * (k**alpha - (k - 1) ** alpha) / math.gamma(alpha + 1)
    power = 2 * alpha - 1
    shock = np.sqrt(h**power * (k**power - (k - 1) ** power) / power) / math.gamma(alpha)
    return np.column_stack([drift, shock]).ravel()


def by_numpy(weights: Array, normals: Array) -> Array:
    """Blocks of steps take their far history in one matrix product, and the rest step by step."""
    steps, paths = normals.shape
    block, x, terms = 32, np.ones(paths), np.empty((2 * steps, paths))
    for first in range(0, steps, block):
        rows = [weights[2 * (steps - n - 1) :][: 2 * first] for n in range(first, first + block)]
        far = np.array(rows) @ terms[: 2 * first] + 1
        for n in range(first, first + block):
            np.negative(x, out=terms[2 * n])
            np.multiply(0.3 * x, normals[n], out=terms[2 * n + 1])
            x = far[n - first] + weights[2 * (first - n - 1) :] @ terms[2 * first : 2 * n + 2]
    return x


def by_numpy_steps(weights: Array, normals: Array) -> Array:
    """The usual way: one matrix-vector product over the whole history at each step."""
    steps, paths = normals.shape
    x, terms = np.ones(paths), np.empty((2 * steps, paths))
    for n in range(steps):
        np.negative(x, out=terms[2 * n])
        np.multiply(0.3 * x, normals[n], out=terms[2 * n + 1])
        x = 1 + weights[-2 * n - 2 :] @ terms[: 2 * n + 2]
    return x


def compile_numba(threads: int) -> Callable[[Array, Array], Array]:
    import numba

    @numba.njit(parallel=True, fastmath=True)
    def kernel(weights: Array, normals: Array) -> Array:
        steps, paths = normals.shape
        final = np.empty(paths)
        for path in numba.prange(paths):
            x, terms = 1.0, np.empty(2 * steps)
            for n in range(steps):
                terms[2 * n], terms[2 * n + 1] = -x, 0.3 * x * normals[n, path]
                latest, x = weights[2 * (steps - n - 1) :], 1.0
                for j in range(2 * n + 2):
                    x += latest[j] * terms[j]
            final[path] = x
        return final

    def run(weights: Array, normals: Array) -> Array:
        numba.set_num_threads(threads)
        return kernel(weights, normals)

    return run


def prepare(
    peer: str, values: Array, alpha: float, steps: int, end: float = 1, threads: int = 1
) -> Callable[[], Array]:
    """An SDE's first run takes our normal numbers, to be compared. Timed runs draw their own."""
    if peer in ("pycaputo", "FDEint"):
        return lambda: (by_pycaputo if peer == "pycaputo" else by_fdeint)(alpha, end, steps)
    from threadpoolctl import threadpool_limits

    solve = {"numpy": by_numpy_steps, "numpy, blocked": by_numpy}.get(peer) or compile_numba(
        threads
    )
    given, random = [values.reshape(-1, steps).T.copy()], np.random.default_rng(1)

    def run() -> Array:
        normals = given.pop() if given else random.standard_normal((steps, values.size // steps))
        with threadpool_limits(threads, "blas"):
            return solve(sde_weights(alpha, steps), normals)

    return run
