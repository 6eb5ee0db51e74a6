"""Run the worker under limits of time and memory. This is no sandbox."""

import contextlib
import multiprocessing
import pickle
import sys
import time
from pathlib import Path

import psutil

from coursework import worker
from coursework.outcome import Outcome

MEMORY_LIMIT = 2 * 2**30

if sys.platform == "win32":
    CONTEXT = multiprocessing.get_context("spawn")
else:
    # Otter takes seconds to import, so every worker is forked from a server that has it.
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload([worker.__name__])


def supervise(notebook: Path, bundle: Path, folder: Path, timeout: float) -> Outcome:
    """Grade a notebook in another process, and end that process and all that it started."""
    process = CONTEXT.Process(target=worker.work, args=(notebook, bundle, folder))
    process.start()
    deadline = time.monotonic() + timeout
    started: set[psutil.Process] = set()
    result = folder / worker.OUTCOME
    try:
        while process.is_alive() and not result.exists():
            with contextlib.suppress(psutil.Error):
                root = psutil.Process(process.pid)
                started |= {root, *root.children(recursive=True)}
            if time.monotonic() > deadline:
                return Outcome("timed out", (f"It was still running after {timeout:g} seconds.",))
            if sum(map(_memory, started)) > MEMORY_LIMIT:
                note = f"It used more than {MEMORY_LIMIT / 2**30:g} GB of memory."
                return Outcome("crashed", (note,))
            process.join(0.2)
    finally:
        for each in started:
            with contextlib.suppress(psutil.Error):
                each.kill()
        process.kill()
        process.join()
    if not result.exists():
        return Outcome("crashed", (f"The grading process ended with status {process.exitcode}.",))
    return pickle.loads(result.read_bytes())


def _memory(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0
