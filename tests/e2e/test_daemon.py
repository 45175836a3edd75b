"""The daemon's life: addresses, background builds, and restarts."""
import fcntl
import os
import pty
import re
import signal
import stat
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

from harness import ENDLESS, ENDLESS_OPTIONS, PATIENCE, Cli, wait_until

OWNER_BYTE = 0x40001000  # which every command locks


def test_both_kinds_of_address_serve(daemon, build, folder):
    Cli(build, folder, "--server", f"localhost:{daemon.port}").add("x", "ACGT")
    assert daemon.cli.count("x", "A=1") == 1
    assert stat.S_IMODE(daemon.socket.stat().st_mode) == 0o600
    daemon.stop()
    assert sorted(path.name for path in folder.iterdir()) == ["log", "test.db"]


def test_a_second_daemon_takes_neither_file_nor_socket(daemon, folder):
    (folder / "notes").write_text("mine")
    assert "belongs to" in daemon.refusal(1, "--db", "test.db", "--listen", "unix:other")
    for path in (daemon.socket, "notes"):
        assert "in use" in daemon.refusal(1, "--db", "b.db", "--listen", f"unix:{path}")
    assert (folder / "notes").read_text() == "mine"
    assert daemon.cli.json("list") == []


def test_a_dataset_answers_while_it_builds_and_after_a_cancel(daemon):
    cli = daemon.cli
    assert "job 1" in cli.add("x", ENDLESS, *ENDLESS_OPTIONS)
    assert wait_until(lambda: cli.json("jobs")[0]["progress"]) < 1
    assert cli.json("info", "x")["state"] == "building"
    answers = [["502,500", "yes"], ["503,499", "no"]]
    assert cli.rows("exists", "x", "502,500", "503,499") == answers
    cli.add("other", "ACGT")
    cli.run("cancel", 1)
    wait_until(daemon.is_idle)
    assert cli.job_states() == ["cancelled", "done"]
    assert cli.json("info", "x")["state"] == "unindexed"
    assert cli.rows("exists", "x", "502,500", "503,499") == answers
    assert "already ended" in cli.fails(1, "cancel", 1)
    assert "no job 9" in cli.fails(1, "cancel", 9)


def test_the_old_index_stays_until_a_rebuild_is_done(idle_daemon):
    cli = idle_daemon.start("--workers", "1").cli
    cli.add("x", "0011")
    before = cli.json("info", "x")
    cli.add("blocker", ENDLESS, *ENDLESS_OPTIONS)
    waiter = cli.start("rebuild", "x", "--method", "scan")
    wait_until(lambda: cli.job_states() == ["done", "running", "queued"])
    assert cli.json("info", "x") == {**before, "state": "rebuilding"}
    assert cli.count("x", "1,1") == 1
    cli.run("cancel", 3)
    assert b"was cancelled" in waiter.communicate()[1] and waiter.returncode == 1
    assert cli.json("info", "x") == before


@pytest.mark.parametrize("command", [["remove", "x"], ["add", "x", "-", "--replace"]])
def test_removing_or_replacing_stops_the_build(daemon, command):
    daemon.cli.add("x", ENDLESS, *ENDLESS_OPTIONS)
    daemon.cli.run(*command, stdin=b"01")
    wait_until(daemon.is_idle)
    assert daemon.cli.job_states()[0] == "cancelled"


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_restart_keeps_indexes_and_resumes_jobs(idle_daemon, how):
    cli = idle_daemon.start("--workers", "1").cli
    cli.add("ready", "0011")
    before = cli.json("info", "ready")
    cli.add("running", ENDLESS, *ENDLESS_OPTIONS)
    cli.add("queued", "ACGT", "--no-wait")
    waiter = cli.start("rebuild", "queued")
    wait_until(lambda: cli.job_states() == ["done", "running", "queued", "queued"])
    idle_daemon.stop(how)
    assert waiter.wait(PATIENCE) == 1
    assert idle_daemon.socket.exists() == (how == signal.SIGKILL)

    idle_daemon.start("--workers", "1")
    wait_until(lambda: cli.job_states() == ["done", "running", "queued", "queued"])
    cli.run("cancel", 2)
    wait_until(lambda: cli.job_states() == ["done", "cancelled", "done", "done"])
    assert cli.rows("exists", "ready", "2,2") == [["2,2", "yes"]]
    assert cli.json("info", "ready") == before
    assert "'ready'" not in idle_daemon.log()


def test_a_terminal_gets_a_progress_bar(daemon, folder):
    (folder / "endless").write_text(ENDLESS)
    screen, terminal = pty.openpty()
    process = daemon.cli.start("add", "x", "endless", "--method", "prune", "--threads", 1,
                               stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"indexing  [" not in shown:
        shown += os.read(screen, 4096)
    daemon.cli.run("cancel", 1)
    assert process.wait(PATIENCE) == 1
    os.close(screen)


def test_a_sighup_during_the_wait_for_the_lock_reloads_after_it(cli, build, folder):
    cli.add("x", "ACGT")
    (folder / "tokens").write_text("admin " + "a" * 32)
    with open(folder / "log", "w") as log, open(folder / "test.db") as command:
        fcntl.lockf(command, fcntl.LOCK_SH, 1, OWNER_BYTE)
        process = subprocess.Popen([build / "jumbled", "--db", "test.db", "--listen", "unix:s",
                                    "--tokens", "tokens"], cwd=folder, stderr=log)
        try:
            wait_until(lambda: has_open(process.pid, folder / "test.db"))
            process.send_signal(signal.SIGHUP)
            command.close()
            wait_until(lambda: process.poll() or "reloaded" in (folder / "log").read_text())
            assert Cli(build, folder, "--server", "unix:s").count("x", "A=1") == 1
        finally:
            process.terminate()
    assert process.wait(PATIENCE) == 0


def has_open(pid, path):
    with suppress(FileNotFoundError):  # it may close one meanwhile
        return any(link.readlink() == path for link in Path(f"/proc/{pid}/fd").iterdir())


def test_a_daemon_with_tokens_warns_of_a_database_that_all_can_read(idle_daemon, build, folder):
    def advice(*options):
        idle_daemon.start("--db", database, *options).stop()
        return re.findall("warning: every user .* run (chmod .*)", idle_daemon.log())

    (folder / "tokens").write_text("admin " + "a" * 32)
    with tempfile.TemporaryDirectory(dir="/tmp") as shared:  # pytest's folders are private
        database = Path(shared, "our data.db")
        Cli(build, folder, "--db", str(database)).add("x", "ACGT")
        database.chmod(0o644)
        assert advice("--tokens", "tokens") == []
        os.chmod(shared, 0o755)
        assert advice() == []
        command, = advice("--tokens", "tokens")
        subprocess.run(command, shell=True, check=True)
        assert advice("--tokens", "tokens") == []
