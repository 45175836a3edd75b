"""add --append and rename."""
import json
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from harness import ENDLESS, ENDLESS_OPTIONS, fasta, wait_until
from proxy import CONFIG, Cluster, name_in


@pytest.fixture
def stub(daemon, stock):
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        yield stock.Stub(channel)


@pytest.mark.parametrize("letters, options", [
    ("ACGTacgtUN", ["--alphabet", "dna", "--circular", "--class", "GC"]),
    ("ACGTacgtK", ["--alphabet", "gc"]),
    ("QNACDEFq?", ["--alphabet", "protein", "--breaks", "?"]),
])
def test_appending_gives_what_one_add_would(either, folder, letters, options):
    generator = random.Random(letters)
    for name in "abc":
        (folder / name).write_text(fasta(
            (f"{name}{size} of {name}", "".join(generator.choices(letters, k=size)))
            for size in (300, 0, 7)))
    either.run("add", "whole", "a", "b", "c", *options)
    either.run("add", "parts", "a", *options)
    assert "appended to 'parts'" in either.run("add", "parts", "b", "--append")[1]
    either.run("add", "parts", "c", "--append", *options)
    for command, *rest in (["get"], ["distinct", "--lengths", "1..6"],
                           ["find", "len=5", "--show", "seq,file,description"],
                           ["count", f"like={letters[:2]}", "--explain"]):
        assert either.run(command, "parts", *rest) == either.run(command, "whole", *rest)
    assert either.run("check") == ("", "")


def test_what_conflicts_is_refused_and_changes_nothing(either):
    either.add("x", "ACGT", "--breaks", "?")
    before = either.json("list")
    for options, message in ((["--alphabet", "gc"], "has alphabet dna, not gc"),
                             (["--breaks", "!"], "breaks '?', not '!'"),
                             (["--circular", "--linear"], "not both"),
                             (["--replace"], "not both")):
        assert message in either.fails(2, "add", "x", "-", "--append", *options, stdin=b"ACGT")
    assert "'E' is not in alphabet dna" in either.fails(1, "add", "x", "-", "--append", stdin=b"EF")
    assert "leave out --append" in either.fails(1, "add", "y", "-", "--append", stdin=b"ACGT")
    assert either.json("list") == before
    either.add("x", "A?", "--append", "--breaks", "N?", "--alphabet", "DNA")


def test_a_repeated_name_is_kept_with_a_warning(cli):
    records = fasta((f"r{number}", "ACGT") for number in range(30))
    cli.add("x", records)
    assert "warning" not in cli.add("x", ">new\nAC\n", "--append")
    err = cli.add("x", records, "--append")
    assert err.count("both records are kept") == 10 and "further warnings" in err
    assert cli.json("info", "x")["records"] == 61


def test_the_last_options_are_kept_unless_given(cli):
    def last(*options):
        cli.add("x", "ACGTTGCA", *options)
        job = cli.json("jobs")[-1]
        assert sorted(cli.json("info", "x")["classes"]) == sorted(job["classes"])
        return job["method"], job["budget"], job["seed"], sorted(job["classes"])

    assert last("--method", "prune", "--seed", 5, "--class", "GC") == ("prune", 0, 5, ["GC"])
    assert last("--append") == ("prune", 0, 5, ["GC"])
    assert last("--append", "--budget", "8K", "--class", "AG") == ("prune", 8192, 5, ["AG", "GC"])
    assert last("--append", "--method", "auto") == ("auto", 8192, 5, ["AG", "GC"])
    assert last("--append", "--method", "scan") == last("--append") == ("scan", 8192, 5, [])


def test_an_append_takes_over_from_a_build_and_never_uses_the_old_index(daemon):
    cli = daemon.cli
    cli.add("x", "0101", "--class", "1")
    cli.add("x", ENDLESS[:2 ** 23], "--append", *ENDLESS_OPTIONS)
    assert cli.json("info", "x")["state"] == "building"
    assert cli.rows("exists", "x", "0,2")[0][1] == "yes"
    waiting = cli.start("rebuild", "x", "--method", "prune")
    wait_until(lambda: len(cli.job_states()) == 3)
    assert cli.json("jobs")[2]["classes"] == ["1"]
    cli.add("x", "111", "--append", "--method", "scan")
    assert b"records were appended" in waiting.communicate()[1] and waiting.returncode == 0
    assert cli.job_states() == ["done", "cancelled", "cancelled", "done"]
    assert cli.count("x", "0,3") == 1


def test_appends_at_once_lose_nothing_while_it_answers(either):
    either.add("x", ">first\nAAAA\n")
    done = threading.Event()

    def ask():
        seen = []
        while not done.is_set():
            ones, twos = (int(row[1]) for row in either.rows("count", "x", "like=C", "like=GG"))
            assert ones == twos
            seen.append(ones)
        assert seen == sorted(seen)

    with ThreadPoolExecutor(9) as pool:
        asking = pool.submit(ask)
        try:
            list(pool.map(lambda number: either.add("x", f">c{number}\nC\n>g{number}\nGG\n",
                                                    "--append"), range(16)))
        finally:
            done.set()
    asking.result()
    info = either.json("info", "x")
    assert (info["records"], info["state"]) == (33, "ready") and either.count("x", "like=C") == 16


def test_calls_that_belong_together_end_on_the_old_records(daemon, stub, stock):
    def count(dataset_id):
        request = stock.pb.CountRequest(dataset="x", counts=[1, 0, 0, 0], dataset_id=dataset_id)
        return stub.Count(request).ListFields()[0][1][0]

    daemon.cli.add("x", "ACGT")
    old = daemon.cli.json("info", "x")["id"]
    daemon.cli.add("x", "AA", "--append")
    assert (count(old), count(0), count(daemon.cli.json("info", "x")["id"])) == (1, 3, 3)
    daemon.cli.add("x", "AAAA", "--replace")
    with pytest.raises(grpc.RpcError, match="ABORTED"):
        count(old)


def test_an_upload_joins_the_dataset_as_it_is_at_the_end(daemon, stub, stock):
    def append(meanwhile, **options):
        def messages():
            yield stock.pb.AddRequest(dataset=stock.pb.NewDataset(name="x"))
            for _ in range(40):  # more than the connection holds, so the daemon has begun
                piece = stock.pb.Piece(record="r", sequence=b" " * 2 ** 20)
                yield stock.pb.AddRequest(pieces=[piece])
            meanwhile()
        return stub.Append(messages(), **options).dataset.records

    daemon.cli.add("x", "ACGT")
    assert append(lambda: daemon.cli.add("x", ">s\nAA\n", "--append")) == 42
    late = threading.Event()
    with pytest.raises(grpc.RpcError, match="DEADLINE_EXCEEDED"):
        append(late.wait, timeout=0.2)
    late.set()
    assert daemon.cli.json("info", "x")["records"] == 42
    with pytest.raises(grpc.RpcError, match="replaced during the upload"):
        append(lambda: daemon.cli.add("x", "0101", "--replace"))


def test_the_limits_cover_the_whole_dataset(idle_daemon):
    cli = idle_daemon.start("--max-dataset", "10", "--max-name", "5").cli
    cli.add("x", "ACGTAC")
    assert "--max-dataset" in cli.fails(1, "add", "x", "-", "--append", stdin=b"ACGTA")
    assert "--max-name" in cli.fails(1, "rename", "x", "longer")
    cli.add("x", "ACGT", "--append")


def test_a_rename_keeps_all_but_the_name(either):
    either.add("x", ">r one\nacgtGGCC\n", "--class", "GC")
    either.add("x", ">s two\nGG\n", "--append")
    either.add("taken", "AAAA")
    before = either.json("info", "x"), either.run("get", "x")
    assert "already a dataset named 'taken'" in either.fails(1, "rename", "x", "taken")
    assert "no dataset named 'y'" in either.fails(1, "rename", "y", "z")
    assert "control characters" in either.fails(2, "rename", "x", "a\tb")
    assert either.run("rename", "x", "y") == ("", "")
    assert ({**either.json("info", "y"), "name": "x"}, either.run("get", "y")) == before
    assert "route=boundary" in either.run("exists", "y", "len=5,GC=5", "--explain")[1]
    assert [job["dataset"] for job in either.json("jobs")] == ["y", "y", "taken"]
    assert "no dataset named 'x'" in either.fails(1, "count", "x", "len=1")
    assert either.run("check") == ("", "")


def test_jobs_follow_a_rename(idle_daemon):
    cli = idle_daemon.start("--workers", "1").cli
    cli.add("slow", ENDLESS[:2 ** 23], *ENDLESS_OPTIONS)
    cli.add("x", "000111", "--no-wait")
    cli.run("rename", "x", "y")
    cli.run("rename", "slow", "x")
    cli.add("slow", "01", "--no-wait")
    assert cli.job_states()[1:] == ["queued", "queued"]
    cli.run("remove", "x")
    wait_until(lambda: cli.job_states() == ["cancelled", "done", "done"])
    assert "route=boundary" in cli.run("exists", "y", "0,3", "--explain")[1]


@pytest.mark.usefixtures("plain_build_only")
def test_no_rename_loses_a_dataset_behind_the_proxy(build, folder):
    cluster = Cluster(build, folder)
    try:
        for shard in 1, 2, 3:
            cluster.start_shard(shard)
        cluster.start_proxy(CONFIG.read_text())
        cli = cluster.cli()
        name, near, far = name_in(0, 85), name_in(0, 85, "e"), name_in(86, 170)
        cli.add(name, "ACGT")
        assert "different daemons" in cli.fails(1, "rename", name, far)
        cli.run("rename", name, near)
        cli.add(near, ">r\nAA\n", "--append")
        assert cli.count(near, "like=A") == 3
        assert cluster.holdings() == {1: {near}, 2: set(), 3: set()}
    finally:
        cluster.stop()


def test_a_name_that_reverses_text_is_escaped_and_still_works(daemon):
    cli, name = daemon.cli, "a\u202eb"
    said = cli.add(name, "ACGT") + cli.add(name, "ACGT", "--append")
    said += "".join(cli.run("rebuild", "--all"))
    for command in ["list"], ["info", name], ["jobs"]:
        plain, as_json = cli.run(*command)[0], cli.run(*command, "--json")[0]
        assert r"a\xe2\x80\xaeb" in plain and json.dumps(name) in as_json
        said += plain + as_json
    cli.run("rename", name, name + "c")
    assert "\u202e" not in said + daemon.log()
    assert cli.job_states() == ["done"] * 3 and cli.count(name + "c", "len=4") == 2


def test_rebuild_keeps_its_options_or_says_that_it_does_not(either):
    def last(name):
        job = [job for job in either.json("jobs") if job["dataset"] == name][-1]
        return job["method"], job["budget"], job["classes"]

    either.add("x", "GATTACA" * 100, "--method", "prune", "--budget", "8K", "--class", "GC")
    either.add("y", "0011" * 100, "--method", "scan")
    either.add("z", "GATTACA")
    assert either.run("rebuild", "--all", "--keep-options") == ("", "")
    assert [last(name) for name in "xyz"] == [("prune", 8192, ["GC"]), ("scan", 0, []),
                                              ("auto", 0, [])]
    either.run("rebuild", "x", "--keep-options", "--budget", "16K", "--class", "A")
    assert last("x") == ("prune", 16384, ["A", "GC"])
    either.run("rebuild", "x", "--keep-options", "--method", "auto", "--drop-classes")
    assert last("x") == ("auto", 16384, [])
    of_x, of_y = either.run("rebuild", "--all")[1].splitlines()
    assert "'x' changes its budget from 16" in of_x and "to the default: --keep-options" in of_x
    assert "'y' changes its method from scan to auto" in of_y
    assert either.run("rebuild", "--all") == ("", "")
