"""The scripts wait for apt's locks. The real apt-get runs here, on a scratch folder and offline."""
import fcntl
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LOCKS = ["var/lib/apt/lists/lock", "var/lib/dpkg/lock-frontend", "var/lib/dpkg/lock",
         "var/cache/apt/archives/lock"]
# The machine lacks this package, so it is asked for. The scratch apt has it, and has nothing to do.
PACKAGE = "jumble-scratch-package"


@pytest.fixture
def install(tmp_path):
    for folder in ("etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/apt/lists/partial",
                   "var/lib/dpkg", "var/cache/apt/archives/partial"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "etc/apt/sources.list").touch()
    (tmp_path / "var/lib/dpkg/status").write_text(
        f"Package: {PACKAGE}\nStatus: install ok installed\nVersion: 1\nArchitecture: all\n")
    (tmp_path / "config").write_text(
        f'Dir "{tmp_path}"; Dir::State::status "{tmp_path}/var/lib/dpkg/status";\n'
        'Dir::Bin::dpkg "/bin/true"; APT::Sandbox::User "root";\n')

    def start(package, seconds):
        # sudo would drop APT_CONFIG, and so reach the machine's own apt.
        script = f"""set -euo pipefail; source scripts/setup.sh
                     as_root() {{ "$@"; }}; BUILD_PACKAGES=(); install_packages {package}"""
        return subprocess.Popen(
            ["bash", "-c", script], cwd=ROOT, stderr=subprocess.PIPE, text=True,
            env={**os.environ, "APT_CONFIG": str(tmp_path / "config"), "APT_WAIT": str(seconds)})
    return start


def hold(path):
    file = open(path, "w")
    fcntl.lockf(file, fcntl.LOCK_EX)
    return file


@pytest.mark.parametrize("lock", LOCKS)
def test_a_script_says_what_it_waits_for_and_then_goes_on(install, tmp_path, lock):
    with hold(tmp_path / lock):
        process = install(PACKAGE, 600)
        assert process.stderr.readline() == f"Installing {PACKAGE}\n"
        assert process.stderr.readline().startswith(
            f"Waiting up to 600 s for apt's lock {tmp_path / lock}")
    assert process.stderr.read() == "" and process.wait() == 0


def test_the_wait_has_a_limit(install, tmp_path):
    with hold(tmp_path / LOCKS[0]):
        process = install(PACKAGE, 1)
        assert "Gave up on apt's lock after 1 s" in process.stderr.read()
        assert process.wait() == 100


def test_other_failures_are_not_tried_again(install):
    process = install(f"{PACKAGE}-unknown", 600)
    errors = process.stderr.read()
    assert "Unable to locate package" in errors and "Waiting" not in errors
    assert process.wait() == 100
