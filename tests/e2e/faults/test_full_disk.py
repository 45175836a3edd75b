"""A small disk, filled by `add` or by another program. It must be possible to get out again."""
import signal

import pytest

from harness import Cli
from injector import MockedMachine
from model import add, answers, count, observe
from test_migration import OLD

MIB = 2 ** 20
PROTEIN = ("--alphabet", "protein", "--method", "scan")


@pytest.fixture
def machine(build, folder):
    machine = MockedMachine(build, folder)
    machine.mock.capacity = 12 * MIB
    yield machine
    machine.stop()


def reach(machine, way):
    machine.mock.is_network = way == "daemon without a log"
    return machine.command if way == "command" else machine.serve()


def used(machine):
    sizes = {path.name: path.stat().st_size for path in machine.folder.glob("test.db*")}
    sizes["test.db"] = max(sizes["test.db"], machine.mock.allocated)
    return sum(sizes.values())


def take_the_rest(machine):
    """As another program would."""
    machine.mock.capacity = used(machine)


def add_until_refused(cli):
    """The first is p0, of 3 MiB."""
    names = (f"p{number}" for number in range(100))
    for size in 3 * MIB, MIB // 2, MIB // 16:
        status = 0
        while status == 0:
            status, _, err = cli.outcome("add", next(names), "-", *PROTEIN,
                                         stdin=b"ACDEFGHI" * (size // 8))
        assert "disk is full: remove a dataset" in err


def assert_answers_and_backs_up(cli, build, folder):
    assert count(cli, "kept") == answers(0)
    cli.run("backup", "copy.db", "--replace")
    copy = Cli(build, folder, "--db", "copy.db")
    assert copy.run("check") == ("", "") and copy.run("list") == cli.run("list")


WAYS = ["daemon", "daemon without a log", "command"]


@pytest.mark.parametrize("disk", ["plain", "is_quota", "lacks_fallocate"])
@pytest.mark.parametrize("way", WAYS)
def test_a_full_disk_that_add_filled_can_be_emptied(machine, build, folder, way, disk):
    if disk != "plain":
        setattr(machine.mock, disk, 1)
    cli = reach(machine, way)
    cli.run(*add(folder, "kept", 0).arguments)
    add_until_refused(cli)
    stored = cli.json("status")["database_bytes"]
    assert stored > 9 * MIB and used(machine) < stored + 1.25 * MIB
    assert_answers_and_backs_up(cli, build, folder)
    cli.run("remove", "p0")  # all later pages must move for the file to shrink
    assert used(machine) < stored - 1.75 * MIB
    cli = reach(machine, way)
    assert_answers_and_backs_up(cli, build, folder)
    cli.add("again", b"ACDEFGHI" * (MIB // 16), *PROTEIN)


@pytest.mark.parametrize("way, end", [*((way, None) for way in WAYS), ("daemon", signal.SIGTERM),
                                      ("daemon", signal.SIGKILL), ("command", signal.SIGKILL)])
def test_a_full_disk_that_another_program_filled_can_be_emptied(machine, build, folder, way, end):
    cli = reach(machine, "daemon" if end else way)
    for name in "first", "second":
        cli.add(name, b"ACDEFGHI" * (MIB // 4), *PROTEIN)
    cli.run(*add(folder, "kept", 0).arguments)
    take_the_rest(machine)
    if end:
        machine.daemon.stop(end)
        take_the_rest(machine)
        cli = reach(machine, way)
    assert_answers_and_backs_up(cli, build, folder)
    assert "disk is full" in cli.fails(1, "add", "refused", "-", *PROTEIN, stdin=b"ACDEFGHI" * MIB)
    for name in "first", "second":
        take_the_rest(machine)
        cli.run("remove", name)
        assert used(machine) < machine.mock.capacity - 1.5 * MIB
    assert observe(cli) == {"kept": (0, "auto")}


@pytest.mark.parametrize("spare", [0, 20000])
@pytest.mark.parametrize("way", ["daemon", "command"])
def test_a_full_disk_needs_no_room_for_a_log(machine, build, folder, way, spare):
    """The file is in write-ahead mode, as release 1.0 leaves it when it stops on a full disk."""
    machine.command.run(*add(folder, "kept", 0).arguments)
    with open(folder / "test.db", "r+b") as file:
        file.seek(18)
        file.write(b"\2\2")
    machine.mock.capacity = used(machine) + spare
    cli = reach(machine, way)
    assert_answers_and_backs_up(cli, build, folder)
    cli.run("remove", "kept")


@pytest.mark.parametrize("way", WAYS)
def test_a_full_disk_lets_a_remove_migrate(machine, folder, way):
    (folder / "test.db").write_bytes(OLD)
    take_the_rest(machine)
    cli = reach(machine, way)
    before = cli.json("list")
    assert "disk is full" in cli.fails(1, "remove", "dna")  # release 1.0 kept no reserve
    assert cli.json("list") == before and cli.json("status")["format_version"] == 1
    machine.mock.capacity += MIB // 4
    cli.run("remove", "dna")
    assert cli.json("list") == [dataset for dataset in before if dataset["name"] != "dna"]
    assert cli.json("status")["format_version"] == 2 and cli.run("check") == ("", "")


def test_a_full_disk_with_a_log_that_cannot_be_folded_answers(machine, build, folder):
    """Release 1.0 left that behind when an add had filled the disk."""
    cli = machine.serve()
    cli.add("first", b"ACDEFGHI" * (MIB // 4), *PROTEIN)
    backup = cli.start("backup", "-", bufsize=0)  # it keeps the next adds in the log
    backup.stdout.read(100)
    cli.add("second", b"ACDEFGHI" * (MIB // 4), *PROTEIN)
    cli.run(*add(folder, "kept", 0).arguments)
    machine.daemon.stop(signal.SIGKILL)
    backup.communicate()
    machine.mock.allocated = 0
    take_the_rest(machine)
    assert count(machine.serve(), "kept") == answers(0)
    assert "too full to fold" in machine.daemon.log()
    machine.mock.capacity += (folder / "test.db-wal").stat().st_size
    cli.run("remove", "first")
    assert_answers_and_backs_up(cli, build, folder)
