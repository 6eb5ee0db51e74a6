import pytest

import clrbte


def pytest_sessionstart(session: pytest.Session) -> None:
    """Compile the search once, before the workers and the notebooks' kernels each set about it."""
    if not hasattr(session.config, "workerinput"):
        clrbte.fit(clrbte.load("failures"))
