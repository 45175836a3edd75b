"""The database file: finding it, sharing it, and surviving faults."""
import os
import random
import resource
import signal
import sqlite3
from contextlib import closing

import pytest

from harness import ENDLESS, Cli, wait_until


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def random_dna(size):
    return "".join(random.Random(size).choices("ACGT", k=size))


def test_flags_beat_variables_and_the_default_is_announced(build, folder):
    bare = Cli(build, folder)
    assert "no database" in bare.fails(1, "list")
    assert not list(folder.iterdir())
    assert "created the database ./jumble.db" in bare.add("first", "AC")
    assert "created" not in bare.add("second", "AC")
    bare.run("add", "third", "-", stdin=b"AC", env={"JUMBLE_DB": "other.db"})
    both = {"JUMBLE_DB": "other.db", "JUMBLE_SERVER": "unix:nowhere"}
    assert "both set" in bare.fails(2, "list", env=both)
    assert "first" in bare.run("list", "--db", "jumble.db", env=both)[0]
    assert "cannot reach" in bare.fails(1, "list", env={"JUMBLE_SERVER": "unix:nowhere"})
    assert sorted(path.name for path in folder.iterdir()) == ["jumble.db", "other.db"]


@pytest.mark.parametrize("name", [":memory:", "file:x?mode=memory"])
def test_any_name_is_a_file(build, folder, name):
    cli = Cli(build, folder, "--db", name)
    cli.add("x", "AC")
    assert cli.count("x", "A=1") == 1


def test_a_query_changes_nothing(cli, folder):
    cli.add("x", "ACGT")
    before = (folder / "test.db").read_bytes()
    for command in ("count x A=1", "find x A=1", "profile x A", "list", "info x", "jobs", "status"):
        cli.run(*command.split())
    assert [path.read_bytes() for path in folder.iterdir()] == [before]


def test_closed_standard_streams_do_not_reach_the_database(cli, folder):
    cli.add("x", "000111")
    execute(folder / "test.db", "DELETE FROM chunks WHERE part = 'index'")  # so that it logs
    cli.run("rebuild", "x", preexec_fn=lambda: os.closerange(0, 3))
    assert cli.run("exists", "x", "0,3") == ("0,3\tyes\n", "")


def test_replace_and_remove_give_space_back(either):
    either.add("x", random_dna(1000000))
    assert "--replace" in either.fails(1, "add", "x", "-", stdin=b"AAC")
    full = either.json("status")["database_bytes"]
    either.add("x", "AAC", "--replace")
    assert either.count("x", "A=1") == 2
    assert either.json("status")["database_bytes"] < full / 2
    either.run("remove", "x")
    assert either.json("list") == []
    either.fails(1, "count", "x", "A=1")


def test_info_describes_the_build(cli):
    cli.add("x", random_dna(50000) + "N", "--alphabet", "gc")
    info = cli.json("info", "x")
    work = info["build"]
    assert info.items() >= {"alphabet": "gc", "records": 1, "length": 50001}.items()
    assert info["state"] == "ready"
    assert 0 < info["index_bytes"] < 50000 * 0.35 and work["seconds"] > 0
    assert work["pairs_pruned"] + work["pairs_direct"] == 50000 * 50001 // 2
    assert "50001" in cli.run("info", "x")[0]
    assert cli.run("list")[0].split()[6:9] == ["x", "gc", "1"]


def test_commands_may_create_a_file_together(cli, folder):
    (folder / "in.fa").write_text(random_dna(20000))
    creators = [cli.start("add", f"first{i}", "in.fa") for i in range(4)]
    assert [process.wait() for process in creators] == [0] * 4
    assert len(cli.json("list")) == 4


def test_a_listening_daemon_owns_its_file(daemon, cli):
    assert f"unix:{daemon.socket}" in cli.fails(1, "list")
    daemon.cli.add("x", "ACGT")
    daemon.stop(signal.SIGKILL)
    assert cli.count("x", "A=1") == 1
    cli.add("y", "ACGT")


def test_a_private_daemon_ends_with_its_command_and_runs_only_its_jobs(cli, folder, idle_daemon):
    (folder / "endless").write_text(ENDLESS)
    cli.add("small", "01")
    process = cli.start("add", "x", "endless", "--method", "prune", "--threads", "1")
    wait_until(lambda: cli.job_states() == ["done", "running"])
    cli.run("rebuild", "x", "--method", "scan")
    assert cli.job_states() == ["done", "running", "done"]
    assert cli.json("info", "x")["state"] == "rebuilding"
    process.kill()
    process.communicate()  # stderr ends when the daemon does
    cli.run("rebuild", "small")
    assert cli.job_states() == ["done", "queued", "done", "done"]
    assert "interrupted" in cli.json("jobs")[1]["reason"]
    assert cli.json("info", "x")["state"] == "ready"
    assert cli.count("x", "3,0") == 0
    server = idle_daemon.start().cli
    wait_until(lambda: server.job_states() == ["done", "running", "done", "done"])


def test_foreign_and_newer_files_are_refused_untouched(cli, folder):
    path = folder / "test.db"

    def refusal():
        before = path.read_bytes()
        message = cli.fails(1, "add", "y", "-", stdin=b"AC")
        assert [file.read_bytes() for file in folder.iterdir()] == [before]
        path.unlink()
        return message

    path.write_text(">a\nACGT\n")
    assert "not a Jumble database" in refusal()
    execute(path, "CREATE TABLE theirs (x)")
    assert "not a Jumble database" in refusal()
    cli.add("x", "AC")
    execute(path, "PRAGMA user_version = 99")
    assert "version 99" in refusal()


def test_a_full_disk_fails_one_add_and_the_daemon_goes_on(idle_daemon):
    size = 600000
    cli = idle_daemon.start(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))).cli
    cli.add("small", "ACGT")
    assert "database failed" in cli.fails(1, "add", "big", "-", stdin=b"ACGT" * size * 2)
    assert [dataset["name"] for dataset in cli.json("list")] == ["small"]
    cli.add("next", "ACGT")
