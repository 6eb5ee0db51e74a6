"""Compile the search once, keep it on disk where that is possible, and say when it takes time."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event

from clrbte.estimation.compiled.profile import trace_profiles

_SIGNATURE = "(float64[::1], int8[::1], int64[::1], float64[::1], float64[:, ::1], boolean)"


class _Announcer(event.Listener):
    """Speaks when compiling begins, which it does not if the cache serves."""

    spoken = False

    def on_start(self, _: Any) -> None:
        if not self.spoken:
            self.spoken = True
            print("clrbte: compiling the fast search; later runs reuse it.", file=sys.stderr)

    def on_end(self, _: Any) -> None:
        pass


@cache
def kernel() -> Callable[..., Any]:
    """Return ``trace_profiles``, ready to run."""
    # Numba notices changes to this file only, and to the values that the function encloses.
    here = Path(__file__).parent
    files = [*sorted(here.glob("*.py")), here.parent / "criteria.py", here.parent / "sample.py"]
    fingerprint = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()

    def search(x: Any, status: Any, methods: Any, grid: Any, corners: Any, every: Any) -> Any:
        _ = fingerprint
        return trace_profiles(x, status, methods, grid, corners, every)

    with event.install_listener("numba:compile", _Announcer()):
        try:
            cached = njit(cache=True, nogil=True)(search)
            try:
                cached.compile(_SIGNATURE)
            except (pickle.UnpicklingError, EOFError):  # a damaged cache, which this clears
                cached.recompile()
                cached.compile(_SIGNATURE)
            return cached
        except (RuntimeError, OSError):  # there is nowhere to write a cache
            print("clrbte: set NUMBA_CACHE_DIR to a writable folder to keep it.", file=sys.stderr)
            return njit(_SIGNATURE, nogil=True)(search)
