import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def build():
    return Path(os.environ.get("JUMBLE_BUILD", Path(__file__).parent.parent / "build"))


@pytest.fixture(scope="session")
def data():
    """The folder of real sequences, which tests/run fetches."""
    return Path(__file__).parent.parent / "data"
