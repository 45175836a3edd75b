"""What a cluster's nodes have: network file systems, poor locks, and control groups."""
import errno
import os
import sqlite3
from contextlib import closing

import grpc
import pytest

from harness import PATIENCE, Cli, wait_until
from injector import MockedMachine, faulty
from model import add, answers, count, observe
from test_operation import METRICS, get, metrics

SERVING = b"\x08\x01"


@pytest.fixture
def machine(build, folder):
    machine = MockedMachine(build, folder)
    machine.mock.is_network = 1
    yield machine
    machine.stop()


def stall_a_backup(cli, folder):
    cli.run(*add(folder, "kept", 0).arguments)
    cli.add("big", b"ACDEFGHI" * 2 ** 22, "--alphabet", "protein", "--method", "scan")
    backup = cli.start("backup", "-", bufsize=0)
    assert backup.stdout.read(100)
    return backup


@pytest.mark.parametrize("way", ["daemon", "command"])
def test_a_writer_that_waits_for_a_backup_holds_up_no_reader(machine, folder, way):
    cli = machine.serve(*METRICS) if way == "daemon" else machine.command
    backup = stall_a_backup(cli, folder)
    try:
        assert "deadline" in cli.fails(1, "remove", "kept", "--timeout", "0.1")
        writer = cli.start(*add(folder, "new", 1).arguments)
        if way == "daemon":
            wait_until(lambda: "an earlier backup" in cli.outcome("backup", "/dev/null")[2])
            assert get(machine.daemon, "/health") == (200, "ok\n")
            with grpc.insecure_channel(f"unix:{machine.daemon.socket}") as channel:
                check = channel.unary_unary("/grpc.health.v1.Health/Check")
                assert check(b"", timeout=PATIENCE) == SERVING
        for _ in range(3):
            assert count(cli, "kept") == answers(0) and cli.json("status")["datasets"] == 2
        assert cli.run("check") == ("", "") and writer.poll() is None
    finally:
        backup.communicate()
    assert writer.wait(PATIENCE) == 0
    cli.run("remove", "big")
    assert observe(cli) == {"kept": (0, "auto"), "new": (1, "auto")}


def test_a_locked_database_is_not_healthy_and_its_waits_end(machine, folder):
    cli = machine.serve(*METRICS)
    cli.add("x", "ACGT")
    with closing(sqlite3.connect(folder / "test.db", PATIENCE)) as stranger:
        stranger.execute("BEGIN EXCLUSIVE")
        for call in ("status",), ("remove", "x"):
            assert "deadline" in cli.fails(1, *call, "--timeout", "0.1")
        wait_until(lambda: metrics(machine.daemon)["jumble_calls"] == 0)
        machine.mock.seconds_ahead = 10
        assert get(machine.daemon, "/health") == (503, "the database does not answer\n")
        assert metrics(machine.daemon)["jumble_database_up"] == 0
    wait_until(lambda: get(machine.daemon, "/health") == (200, "ok\n"))
    cli.run("rename", "x", "y")


def assert_only_answers(machine, build, folder, cause):
    before = (folder / "test.db").read_bytes()
    for cli in machine.command, machine.serve():
        assert observe(cli) == {"x": (0, "auto")}
        cli.run("backup", "copy.db", "--replace")
        for change in ("remove", "x"), ("rebuild", "x"), add(folder, "y", 1).arguments:
            assert cause in cli.fails(1, *change)
    assert cause in machine.daemon.log()
    machine.stop()
    creator = Cli(faulty(build), folder, "--db", "new.db")
    assert cause in creator.fails(1, *add(folder, "y", 1).arguments,
                                  env=machine.command.environment)
    assert not (folder / "new.db").exists()
    assert [path.read_bytes() for path in folder.glob("test.db*")] == [before]
    assert observe(Cli(build, folder, "--db", "copy.db")) == {"x": (0, "auto")}


@pytest.mark.parametrize("cause", ["ENOSYS", "ENOLCK"])
def test_a_file_system_without_locks_only_answers(machine, build, folder, cause):
    machine.command.run(*add(folder, "x", 0).arguments)
    machine.mock.lock_error = getattr(errno, cause)
    assert_only_answers(machine, build, folder, "without locks")


@pytest.mark.parametrize("kind, local, shared", [("lustre", "localflock", "flock"),
                                                 ("nfs4", "local_lock=all", "local_lock=flock")])
def test_locks_of_one_node_need_a_promise(machine, build, folder, kind, local, shared):
    def mount(options):
        device = folder.stat().st_dev
        (machine.proc / "mountinfo").write_text(
            f"1 0 {os.major(device)}:{os.minor(device)} / /a rw - {kind} host:/a rw,{options},x\n"
            f"2 0 {os.major(device) + 1}:0 / /b rw - {kind} host:/b rw,{local}\n")

    mount(shared)
    machine.command.run(*add(folder, "x", 0).arguments)
    mount(local)
    assert_only_answers(machine, build, folder, "JUMBLE_ONE_NODE=1")
    machine.command.run("remove", "x", env={"JUMBLE_ONE_NODE": "1"})


def test_the_default_memory_is_the_control_groups(machine, folder):
    (machine.proc / "mountinfo").write_text(f"1 0 0:1 / {machine.proc} rw - cgroup c rw,memory\n")
    (machine.proc / "cgroup").write_text("4:memory:/job\n")
    (machine.proc / "memory.limit_in_bytes").write_text("1000000\n")
    upload = "add", "x", "-", "--alphabet", "protein", "--method", "scan"
    assert "limit is 976.6K" in machine.serve().fails(1, *upload, stdin=b"ACDEFGHI" * 2 ** 18)
    machine.serve("--memory", "100M").run(*upload, stdin=b"ACDEFGHI" * 2 ** 18)
