"""Runs the peers for the benchmark: one JSON request a line in, one JSON answer a line out.

A suite is a module here with `prepare(peer, values, **parameters)`, which does what the peer may
cache and returns the call to be timed.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

calls: list[Callable[[], np.ndarray]] = []


def prepare(suite: str, peer: str, parameters: dict, exchange: str) -> int:
    """Reads the input from the file `exchange` and replaces it by the peer's first result."""
    path = Path(exchange)
    call = importlib.import_module(suite).prepare(peer, np.fromfile(path), **parameters)
    result = np.ascontiguousarray(call())
    result.astype(np.complex128 if np.iscomplexobj(result) else np.float64).tofile(path)
    calls.append(call)
    return len(calls) - 1


def measure(index: int, count: int) -> float:
    call = calls[index]
    start = time.perf_counter()
    for _ in range(count):
        call()
    return time.perf_counter() - start


def main() -> None:
    actions = {"prepare": prepare, "measure": measure, "clear": calls.clear}
    answers, sys.stdout = sys.stdout, sys.stderr  # Whatever a peer prints is not an answer.
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = {"value": actions[request.pop("action")](**request)}
        except Exception as error:  # A peer that fails is reported, and the others still run.
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
