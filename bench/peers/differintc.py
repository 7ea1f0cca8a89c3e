"""Loads differintC, compiling its source package if need be.

PyPI has no Linux wheel of it, and its source package builds only on Windows: it names a README in
the wrong case and bundles FFTW as a DLL. So its two C++ files are compiled here with its own flags,
against the system's FFTW (Debian: libfftw3-dev). The result stays in the benchmark's environment.
"""

import functools
import importlib
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from types import ModuleType

REQUIREMENT = "differintC==0.0.3"


def build(target: Path) -> None:
    import pybind11

    with tempfile.TemporaryDirectory() as folder:
        # pip unpacks the package before it fails on the metadata, and --no-clean keeps that.
        download = ["download", "--no-deps", "--no-clean", "--no-binary=differintC", "-d", folder]
        subprocess.run(
            [sys.executable, "-m", "pip", *download, REQUIREMENT],
            env={**os.environ, "TMPDIR": folder},
            capture_output=True,
            check=False,
        )
        module = next(Path(folder).glob("pip-download-*/*/python/module.cpp"), None)
        if module is None:
            raise RuntimeError(f"pip could not fetch {REQUIREMENT}")
        binding = module.read_bytes()  # Only MSVC resolves this overload.
        module.write_bytes(binding.replace(b"&differint::GLcoeffs,", b"&GLcoeffs<double>,"))
        root = module.parent.parent
        includes = [root / "include", pybind11.get_include(), sysconfig.get_paths()["include"]]
        command = ["c++", "-std=c++17", "-O3", "-march=native", "-ffast-math", "-fPIC", "-c"]
        command += [f"-I{path}" for path in includes]
        # Linked without -ffast-math, which would flush subnormals for every peer in this process.
        link = ["c++", "-shared", "module.o", "differint.o", "-lfftw3_threads", "-lfftw3"]
        for step in ([*command, module, root / "src/differint.cpp"], [*link, "-o", target]):
            done = subprocess.run(step, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                raise RuntimeError(f"it needs a C++ compiler and FFTW: {done.stderr[-200:]}")


@functools.cache
def compiled() -> ModuleType | str:
    target = Path(sysconfig.get_paths()["platlib"]) / "_differintC.so"
    try:
        if not target.exists():
            build(target)
            importlib.invalidate_caches()
        return importlib.import_module("_differintC")
    except (OSError, RuntimeError, ImportError) as error:
        return str(error)


def load() -> ModuleType:
    module = compiled()
    if isinstance(module, str):
        raise ImportError(module)
    return module
