"""The daemon's limits on work and memory. Uploads here never end, so only a refusal ends them."""
import os
import resource
from contextlib import suppress

import pytest

from harness import ENDLESS, ENDLESS_OPTIONS, PATIENCE, fasta, use_one_processor, wait_until
from model import QUERIES, add, answers


@pytest.fixture
def capped(idle_daemon, build):
    """Starts a daemon that may have 1 GiB. Sanitizers reserve far more than they use."""
    def cap():
        use_one_processor()
        if build.name == "build":
            resource.setrlimit(resource.RLIMIT_DATA, (2 ** 30, 2 ** 30))
    return lambda *options: idle_daemon.start(*options, preexec_fn=cap).cli


@pytest.mark.parametrize("limit", ["--max-dataset", "--memory"])
def test_an_endless_upload_is_refused(capped, limit):
    cli = capped(limit, "4M")
    process = cli.start("add", "x", "-", "--alphabet", "dna")
    pieces = 0
    with suppress(BrokenPipeError):
        for pieces in range(1000):
            os.write(process.stdin.fileno(), b"ACGT" * 2 ** 18)
    assert limit in process.communicate(timeout=PATIENCE)[1].decode() and process.returncode == 1
    assert pieces < 100 and cli.json("list") == []
    cli.add("x", "ACGT")


def test_long_names_are_refused(capped):
    cli = capped("--max-name", "8")
    cli.add("n" * 8, fasta([("r" * 8, "ACGT")]))
    assert "--max-name, 8" in cli.fails(1, "add", "n" * 9, "-", stdin=b"ACGT")
    assert "--max-name, 8" in cli.fails(1, "add", "x", "-", stdin=b">rrrrrrrrr\nACGT")


@pytest.mark.parametrize("command", ["exists", "count", "find"])
def test_a_large_batch_is_refused(capped, command):
    cli = capped("--max-batch", "3")
    cli.add("x", "ACGT")
    assert len(cli.rows(command, "x", "like=A", "like=C", "like=T")) == 3
    assert "--max-batch" in cli.fails(1, command, "x", "like=A", "like=C", "like=T", "like=G")
    assert "--max-batch" in cli.fails(1, command, "x", "len=1", "len=2", "len=3", "len=4")


def test_a_full_queue_refuses_jobs(capped):
    cli = capped("--max-jobs", "2", "--workers", "1")
    cli.add("x", ENDLESS, *ENDLESS_OPTIONS)
    cli.add("y", "ACGT", "--no-wait")
    assert "--max-jobs" in cli.fails(1, "add", "z", "-", stdin=b"ACGT")
    assert "--max-jobs" in cli.fails(1, "rebuild", "y")
    cli.run("cancel", 2)
    cli.add("z", "ACGT", "--no-wait")
    cli.run("cancel", 1)
    wait_until(lambda: cli.job_states() == ["cancelled", "cancelled", "done"])


def test_idle_indexes_are_unloaded(capped, idle_daemon, folder, build):
    cli = capped()
    names = [f"x{i}" for i in range(24)]
    for name in names:
        cli.run(*add(folder, name, 4).arguments)
    total = sum(dataset["index_bytes"] for dataset in cli.json("list"))
    idle_daemon.stop()
    capped("--memory", str(total // 6))
    cli.run("count", names[0], *QUERIES)
    start = idle_daemon.figure("status", "RssAnon")
    for name in [*names, names[0]]:
        before = idle_daemon.figure("io", "rchar")
        out, err = cli.run("count", name, *QUERIES, "--explain")
        assert out == answers(4) and "popular" in err
    assert idle_daemon.figure("io", "rchar") - before > total // len(names)  # it was read again
    if build.name == "build":
        assert (idle_daemon.figure("status", "RssAnon") - start) * 1024 < total // 2


def test_an_index_that_does_not_fit_is_done_without(capped, idle_daemon, cli, folder):
    cli.run(*add(folder, "x", 4).arguments)
    cli = capped("--memory", "300K")
    cli.run("count", "x", "like=A")
    assert "does not fit --memory" in idle_daemon.log()
    assert cli.run("count", "x", *QUERIES) == (answers(4), "")
    idle_daemon.stop()
    cli = capped("--memory", "20K")
    assert "raise the daemon's --memory" in cli.fails(1, "count", "x", "len=1")


def test_a_count_does_without_the_table_that_does_not_fit(capped, cli):
    questions = [(command, "x", "len=100..,A=50%..", *options) for command in ("exists", "count")
                 for options in ([], ["--both-strands"], ["--per", "record"])]
    questions.append(("find", "x", "len=100..,A=50%..", "--merge"))
    cli.add("x", "ACGT" * 2 ** 14 + "A" * 200, "--alphabet", "dna", "--method", "scan")
    wanted = [cli.run(*question) for question in questions]
    cli = capped("--memory", "2M")
    assert [cli.run(*question) for question in questions] == wanted


@pytest.mark.parametrize("question", [("distinct", "x", "--lengths", "3000..4000", "--list"),
                                      ("profile", "x", "GC")])
def test_stalled_queries_stay_within_memory(capped, folder, question):
    cli = capped("--memory", "2M")
    cli.run(*add(folder, "x", 4, "scan").arguments)
    stalled = []
    while (process := cli.start(*question)).stdout.read(1000):
        stalled.append(process)
        assert len(stalled) < 4
    assert "--memory" in process.communicate()[1].decode() and stalled
    for process in stalled:
        process.kill()
        process.communicate()
    assert cli.rows("distinct", "x", "--lengths", 1)[1] == ["1", "4"]
    assert len(cli.rows("profile", "x", "GC", "--lengths", "1..40")) == 41


def test_a_job_waits_for_memory_that_is_in_use(capped, cli, folder):
    cli.add("x", "ACDEFGHI" * 2 ** 19, "--alphabet", "protein", "--method", "scan")
    cli = capped("--memory", "8M")
    upload = cli.start("add", "y", "-", "--alphabet", "protein", "--method", "scan")
    upload.stdin.write(b"ACDEFGHI" * 5 * 2 ** 17)
    upload.stdin.flush()
    wait_until(lambda: "other work" in cli.outcome("count", "x", "like=A")[2])
    cli.run("rebuild", "x", "--method", "scan", "--no-wait")
    assert "other work" in cli.fails(1, "count", "x", "like=A")  # which outlasts the job's own try
    upload.kill()
    upload.communicate()
    wait_until(lambda: cli.job_states()[1] in ("done", "failed"))
    assert cli.job_states()[1] == "done"


@pytest.mark.parametrize("origin", ["uploaded", "loaded"])
def test_memory_returns_when_datasets_go(idle_daemon, plain_build_only, origin):
    """Every fourth stays, so that the heap cannot simply shrink from its top."""
    cli = idle_daemon.start().cli
    names = [f"p{number}" for number in range(16)]
    for name in names:
        cli.add(name, b"ACDEFGHI" * 2 ** 18, "--alphabet", "protein", "--method", "scan")
    if origin == "loaded":
        idle_daemon.stop()
        idle_daemon.start()
    for name in names:
        assert cli.count(name, "A=1") == 2 ** 18
    before = idle_daemon.figure("status", "RssAnon")
    for name in set(names) - set(names[3::4]):
        cli.run("remove", name)
    assert before - idle_daemon.figure("status", "RssAnon") > 12 * 2048 * 0.7  # in KiB
