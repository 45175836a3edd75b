import os
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ.get("JUMBLE_BUILD", Path(__file__).parent.parent / "build"))


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run the fault tests in their long form")
    parser.addoption("--cases", type=int, metavar="N",
                     help="of each end-to-end test, run at most N cases, spread evenly")


def pytest_collection_modifyitems(config, items):
    most = config.getoption("--cases")
    cases = {}
    for item in items if most else []:
        if "e2e" in item.path.parts:
            cases.setdefault((item.path, item.originalname), []).append(item)
    left_out = {item for own in cases.values()
                for item in set(own) - {own[i * len(own) // most] for i in range(most)}}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def pytest_generate_tests(metafunc):
    """A test that takes `lesser_level` runs at each SIMD level of this machine but its best."""
    if "lesser_level" in metafunc.fixturenames:
        levels = subprocess.check_output([BUILD / "tests/simd-levels"], text=True).split()
        metafunc.parametrize("lesser_level", levels[:-1])


@pytest.fixture(scope="session")
def long(pytestconfig):
    return pytestconfig.getoption("--long")


@pytest.fixture
def report(record_property):
    """Takes a line of figures, to print at the end of a long run."""
    return lambda line: record_property("figures", line)


def pytest_terminal_summary(terminalreporter, config):
    for passed in terminalreporter.getreports("passed") if config.getoption("--long") else []:
        for _, line in passed.user_properties:
            terminalreporter.write_line(f"{passed.head_line}: {line}")


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def data():
    """The folder of real sequences, which tests/run fetches."""
    return Path(__file__).parent.parent / "data"
