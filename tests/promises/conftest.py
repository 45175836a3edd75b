"""A test that takes `old` runs once for each release. tests/promises/run installs them all."""
import shutil
from contextlib import ExitStack

import pytest

from harness import Daemon
from installations import NEW, RELEASES


@pytest.fixture(scope="session", params=RELEASES, ids=lambda release: release.version)
def old(request):
    return request.param


@pytest.fixture(scope="session")
def new():
    return NEW


@pytest.fixture
def folder(tmp_path_factory):
    """A short path, which a Unix socket needs."""
    return tmp_path_factory.mktemp("t")


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """Makes a folder with one installation's clients, and beside them another's daemon."""
    def make(clients, daemon):
        programs = tmp_path_factory.mktemp("bin")
        for name in "jumble", "jumble-sums":  # a link would lead jumble back to its own jumbled
            shutil.copy(clients.bin / name, programs)
        (programs / "jumbled").symlink_to(daemon.bin / "jumbled")
        return programs
    return make


@pytest.fixture
def serve(tmp_path_factory):
    """Starts an installation's daemon on an empty database, until the test ends."""
    with ExitStack() as running:
        def start(installation, *options):
            daemon = Daemon(installation.bin, tmp_path_factory.mktemp("d")).start(*options)
            running.callback(daemon.stop)
            return daemon
        yield start
