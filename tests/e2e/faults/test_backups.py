"""Backups, and databases on storage that cannot be written."""
import ctypes
import os
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import Cli, wait_until
from model import add, observe


def test_a_backup_during_changes_is_one_of_their_states(either, build, folder):
    either.run(*add(folder, "kept", 4).arguments)
    either.run(*add(folder, "x", 0).arguments)
    changes = [add(folder, "x", edition % 4, "auto", "--replace") for edition in range(1, 9)]
    copy = Cli(build, folder, "--db", "copy.db")
    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(lambda: [either.run(*change.arguments) for change in changes])
        for _ in range(4):
            assert either.run("backup", "copy.db", "--replace") == ("", "")
            seen = observe(copy)
            assert seen["kept"] == (4, "auto") and seen["x"][0] < 4
        writer.result()
    assert (folder / "copy.db").stat().st_mode & 0o077 == 0
    with open(folder / "copy.db", "wb") as out:
        either.run("backup", "-", stdout=out)
    assert observe(copy) == observe(either)
    copy.run("remove", "x")


def test_a_backup_harms_no_file(daemon, folder):
    cli = daemon.cli
    cli.add("x", "ACGT")
    (folder / "notes").write_text("mine")
    (folder / "old.db-journal").write_text("stale")
    assert "exists already" in cli.fails(1, "backup", "notes")
    assert "in use" in cli.fails(1, "backup", "test.db", "--replace")
    assert "earlier database" in cli.fails(1, "backup", "old.db")
    assert "No such file" in cli.fails(1, "backup", "nowhere/copy.db")
    assert "No space" in cli.fails(1, "backup", "/dev/full")
    assert (folder / "test.db").stat().st_mode & 0o077 == 0
    assert (folder / "notes").read_text() == "mine" and cli.run("check") == ("", "")


def test_a_stalled_backup_holds_up_no_writer(daemon, build, folder):
    cli = daemon.cli
    cli.add("big", b"ACDEFGHI" * 2 ** 22, "--alphabet", "protein", "--method", "scan")
    backup = cli.start("backup", "-", bufsize=0)
    start = backup.stdout.read(100)
    cli.run("remove", "big")
    cli.run(*add(folder, "x", 4).arguments)
    assert "an earlier backup" in cli.fails(1, "backup", "second.db")
    (folder / "copy.db").write_bytes(start + backup.communicate()[0])
    copy = Cli(build, folder, "--db", "copy.db")
    assert copy.run("check") == ("", "") and [row["name"] for row in copy.json("list")] == ["big"]
    cli.run("backup", "second.db")


def obey_permissions():
    """Root would not."""
    drop_from_bounding_set, override_permissions = 24, 1
    ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions)


class ObedientCli(Cli):
    def start(self, *arguments, **options):
        return super().start(*arguments, preexec_fn=obey_permissions, **options)


@pytest.mark.parametrize("origin", ["at rest", "crashed", "copied without its -shm"])
def test_read_only_storage_answers_queries(origin, idle_daemon, build, folder):
    cli = idle_daemon.start().cli
    cli.run(*add(folder, "x", 2).arguments)
    cli.run(*add(folder, "y", 0).arguments)
    state = observe(cli)
    idle_daemon.stop(signal.SIGTERM if origin == "at rest" else signal.SIGKILL)
    shelf = folder / "shelf"
    shelf.mkdir()
    for file in folder.glob("test.db*"):
        if origin == "crashed" or not file.name.endswith("-shm"):
            os.chmod(shutil.copy(file, shelf), 0o444)
    shelf.chmod(0o555)
    assert subprocess.run(["touch", shelf / "new"], preexec_fn=obey_permissions,
                          stderr=subprocess.DEVNULL).returncode != 0
    before = {file: file.read_bytes() for file in shelf.iterdir()}

    reader = ObedientCli(build, folder, "--db", "shelf/test.db")
    assert observe(reader) == state
    assert "read-only" in reader.fails(1, "remove", "x")
    idle_daemon.start("--db", "shelf/test.db", preexec_fn=obey_permissions)
    wait_until(lambda: "only answers queries" in idle_daemon.log())
    assert observe(cli) == observe(reader) == state
    for change in ("remove", "x"), ("rebuild", "x"), add(folder, "z", 0).arguments:
        assert "read-only storage" in cli.fails(1, *change)
    idle_daemon.stop()
    assert {file: file.read_bytes() for file in shelf.iterdir()} == before
    shelf.chmod(0o755)
