"""config/haproxy.cfg, and the procedures of docs/sharding.md."""
import os
import re
import shutil
import signal
import subprocess
import textwrap
import time
from contextlib import suppress
from types import SimpleNamespace
from urllib.parse import quote

import grpc
import pytest
from grpc import StatusCode
from h2.exceptions import ProtocolError

from harness import ENDLESS, ENDLESS_OPTIONS, PATIENCE, Cli, wait_until
from http2 import Peer, dial, framed
from proxy import CONFIG, Cluster, name_in, slot_of
from scripted import Call, Scripted

pytestmark = pytest.mark.usefixtures("plain_build_only")

SLOTS = {1: (0, 85), 2: (86, 170), 3: (171, 255)}
ON = {shard: name_in(*slots) for shard, slots in SLOTS.items()}
DOWN = "the server is unavailable"
MANUAL = CONFIG.parents[1] / "docs/sharding.md"


@pytest.fixture
def idle_cluster(build, folder):
    cluster = Cluster(build, folder)
    yield cluster
    cluster.stop()


@pytest.fixture
def cluster(idle_cluster):
    for shard in SLOTS:
        idle_cluster.start_shard(shard)
    idle_cluster.start_proxy(CONFIG.read_text())
    return idle_cluster


def channel_to(cluster):
    return grpc.insecure_channel(cluster.address(), [("grpc.enable_http_proxy", 0),
                                                     ("grpc.use_local_subchannel_pool", 1)])


@pytest.fixture
def stub(cluster, stock):
    with channel_to(cluster) as channel:
        yield stock.Stub(channel)


def to(name):
    return {"metadata": [("x-jumble-dataset", quote(name))], "timeout": PATIENCE}


def failure(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return caught.value.code(), caught.value.details()


def upload(pb, name, pieces):
    yield pb.AddRequest(dataset=pb.NewDataset(name=name, alphabet="dna"))
    for piece in pieces:
        yield pb.AddRequest(pieces=[pb.Piece(record="r", sequence=piece)])


def block(start):
    """The manual's indented block that begins with this text."""
    found = re.search(rf"\n\n( {{4}}{re.escape(start)}.*\n(?: {{4}}.*\n)*)", MANUAL.read_text())
    return textwrap.dedent(found[1])


def run_block(cluster, start):
    script = re.sub(r"\b770(\d)\b", lambda port: cluster.address(int(port[1])).split(":")[1],
                    block(start))
    environment = {**cluster.cli().environment,
                   "PATH": f"{cluster.build.resolve()}:{os.environ['PATH']}"}
    return subprocess.run(["bash", "-c", script], cwd=cluster.folder, env=environment,
                          capture_output=True, text=True, timeout=PATIENCE)


def test_a_name_has_one_shard_whichever_client_sends_it(cluster, stub, stock):
    edges = [name_in(slot, slot) for slots in SLOTS.values() for slot in slots]
    names = edges + ["a,b", "a,c", " blanks ", "50%", "%41", "é/雪", "a?b+c", "a?b+d", 'x"; y=\\']
    for size, name in enumerate(names, 1):
        cluster.cli().add(name, "A" * size)  # which also watches its job
    assert cluster.holdings() == {
        shard: {name for name in names if first <= slot_of(name) <= last}
        for shard, (first, last) in SLOTS.items()}
    for size, name in enumerate(names, 1):
        dataset = stub.Info(stock.pb.InfoRequest(dataset=name), **to(name))
        assert (dataset.length, dataset.state) == (size, stock.pb.DATASET_STATE_READY)
    assert failure(lambda: stub.Info(stock.pb.InfoRequest(dataset="no"), **to("no")))[0] == (
        StatusCode.NOT_FOUND)


def test_every_command_about_a_dataset_passes_through(cluster, data):
    name, cli = ON[2], cluster.cli()
    cli.run("add", name, data / "lambda_virus.fa.gz")
    cli.run("rebuild", name, "--class", "GC")
    for command in (["exists", "like=GATTACA"], ["count", "len=9,GC=4"], ["find", "len=9,GC=4"],
                    ["profile", "GC"], ["distinct", "--lengths", "1..9"], ["info"]):
        command.insert(1, name)
        assert cli.run(*command)[0] == cluster.shards[2].cli.run(*command)[0] != ""
    assert "already a dataset" in cli.fails(1, "add", name, "-", stdin=b"ACGT" * 2 ** 20)
    cli.run("check", name)
    cli.run("remove", name)
    assert cluster.holdings() == {1: set(), 2: set(), 3: set()}


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_dataset_on_a_stopped_shard_is_unavailable_and_never_absent(cluster, stub, stock, how):
    pb, cli, lost = stock.pb, cluster.cli(), ON[2]
    for name in ON.values():
        cli.add(name, "GATTACA")
    cluster.shards[2].stop(how)

    for call in (lambda: stub.Info(pb.InfoRequest(dataset=lost), **to(lost)),
                 lambda: list(stub.Find(pb.FindRequest(dataset=lost), **to(lost))),
                 lambda: stub.Count(pb.CountRequest(dataset=lost, counts=[1] * 99999), **to(lost)),
                 lambda: list(stub.Watch(pb.WatchRequest(job=1), **to(lost))),
                 lambda: stub.Add(upload(pb, lost, [b"A" * 2 ** 20] * 4), **to(lost))):
        assert failure(call)[0] == StatusCode.UNAVAILABLE
    for command in (["count", lost, "like=A"], ["remove", lost], ["add", lost, "-", "--replace"]):
        assert DOWN in cli.fails(1, *command, stdin=b"ACGT" * 2 ** 20)
    assert DOWN in cluster.cli(2).fails(1, "list")
    assert cluster.holdings() == {1: {ON[1]}, 3: {ON[3]}}
    assert cli.count(ON[1], "like=A") == cli.count(ON[3], "like=A") == 3

    cluster.start_shard(2)
    assert cli.count(lost, "like=A") == 3


def test_a_stream_that_loses_its_shard_does_not_pass_for_whole(cluster, stub, stock):
    name, pb = ON[1], stock.pb
    cluster.cli().add(name, "01" * 2 ** 16)
    every_window = pb.Range(lengths=pb.LengthRange(first=1, last=2 ** 17))
    pages = stub.Find(pb.FindRequest(dataset=name, ranges=[every_window]), **to(name))
    next(pages)
    with cluster.cli().start("find", name, "len=1..") as process:
        process.stdout.readline()
        cluster.shards[1].stop(signal.SIGKILL)
        assert b"without a status" in process.communicate(timeout=PATIENCE)[1]
        assert process.returncode == 1
    assert failure(lambda: list(pages))[0] in (StatusCode.UNKNOWN, StatusCode.CANCELLED)


def test_a_stream_that_is_not_read_holds_up_no_other_call(cluster, stub, stock):
    name, pb = ON[1], stock.pb
    cluster.cli().add(name, "01" * 2 ** 16)
    for _ in range(3):  # these leave a connection that HAProxy could share
        stub.Info(pb.InfoRequest(dataset=name), **to(name))
    every_window = pb.Range(lengths=pb.LengthRange(first=1, last=2 ** 17))
    pages = stub.Find(pb.FindRequest(dataset=name, ranges=[every_window]),
                      metadata=to(name)["metadata"])  # a deadline would end the stall
    next(pages)
    wait_until(cluster.shards[1].is_idle)
    assert stub.Info(pb.InfoRequest(dataset=name), **to(name)).length == 2 ** 17
    assert cluster.cli().count(name, "1,0") == 2 ** 16
    pages.cancel()


def test_the_proxy_keeps_a_connection_whose_reply_may_still_be_unread(cluster):
    cluster.start_proxy(CONFIG.read_text().replace("http-request 10s", "http-request 100ms"))
    cluster.cli(1).run("list")

    def survives():
        peer = Peer(None, dial(cluster.listeners[1].getsockname()[1]))
        with peer.socket, suppress(AssertionError, OSError, ProtocolError):
            peer.outcome(framed(b""), method="Status")  # a busy machine may be too late for this
            time.sleep(0.25)
            return peer.outcome(framed(b""), method="Status") == (0, "")
    wait_until(survives)


@pytest.mark.parametrize("command", [["find", "1,0"], ["get"], ["track", "1%", "--window", 4],
                                     ["find", "--queries", "many"]])
def test_a_slow_reader_gets_all_its_rows_across_a_reload(cluster, command):
    """The many queries have such long labels that they take two calls."""
    name, cli = ON[1], cluster.cli()
    size = {"get": 1500000, "track": 200000, "find": 1 if "many" in command else 100000}[command[0]]
    cli.add(name, "01" * size, "--method", "scan")
    (cluster.folder / "many").write_text("id,query\n" + "".join(
        f"{number:0250},like=0\n" for number in range(40000)))
    command = [command[0], name, *command[1:]]
    expected = cluster.shards[1].cli.run(
        *(cluster.folder / word if word == "many" else word for word in command))[0]
    with cli.start(*command, bufsize=0) as process:
        first = process.stdout.read(1)
        old = cluster.reload_proxy()
        rest, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, err
    assert (first + rest).decode() == expected and old.wait(PATIENCE) == 0


def test_an_upload_goes_on_across_a_reload_and_its_job_is_watched(cluster):
    with cluster.cli().start("add", ON[1], "-", "--method", "scan") as process:
        process.stdin.write(b"ACGT" * 2 ** 21)
        process.stdin.flush()
        cluster.reload_proxy()
        cluster.cli(1).run("list")
        err = process.communicate(b"GATTACA", PATIENCE)[1]
    assert process.returncode == 0, err
    assert cluster.cli().json("info", ON[1])["length"] == 2 ** 23 + 7


@pytest.mark.parametrize("step", [Call.hang_up, Call.reset, Call.go_away_after_it])
def test_the_proxy_never_has_a_call_repeated_that_a_shard_took(idle_cluster, step):
    with Scripted(*[step] * 3) as shard:
        idle_cluster.shards = dict.fromkeys(
            SLOTS, SimpleNamespace(port=shard.listener.getsockname()[1], process=None))
        idle_cluster.start_proxy(CONFIG.read_text())
        idle_cluster.cli().fails(1, "remove", "x")
    assert len(shard.calls) == 1


def test_the_proxy_gives_up_a_stopped_shard(cluster):
    cluster.start_proxy(CONFIG.read_text().replace("connect 5s", "connect 50ms"))
    daemon = cluster.shards[1].process
    daemon.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.pid, os.WUNTRACED)
    try:
        assert DOWN in cluster.cli(1).fails(1, "status")
    finally:
        daemon.send_signal(signal.SIGCONT)


def test_a_client_that_goes_away_stores_nothing_and_stops_its_work(cluster, stub, stock):
    name, shard = ON[3], cluster.shards[3]
    with cluster.cli().start("add", name, "-") as process:
        process.stdin.write(b"ACGT" * 2 ** 22)
        process.stdin.flush()
        process.kill()
    wait_until(shard.is_idle)
    assert cluster.holdings()[3] == set()

    cluster.cli().add(name, ENDLESS, "--method", "scan")
    with cluster.cli().start("distinct", name, "--lengths", "1..") as process:
        wait_until(lambda: not shard.is_idle())
        process.kill()
    wait_until(shard.is_idle)

    lengths = [stock.pb.LengthRange(first=1, last=len(ENDLESS))]
    call = stub.Distinct(stock.pb.DistinctRequest(dataset=name, lengths=lengths),
                         metadata=to(name)["metadata"])
    wait_until(lambda: not shard.is_idle())
    call.cancel()
    wait_until(shard.is_idle)


def test_a_call_without_a_dataset_is_never_sent_to_a_random_shard(cluster, stub, stock):
    for command in (["list"], ["jobs"], ["status"], ["cancel", 1], ["check"], ["backup", "b.db"],
                    ["rebuild", "--all"], ["calls"], ["cancel", "--call", 1]):
        assert "use that shard's port" in cluster.cli().fails(1, *command)
    info = stock.pb.InfoRequest(dataset="x")
    for call in (lambda: stub.Info(info),
                 lambda: stub.Info(info, metadata=[("x-jumble-dataset", "50%")]),
                 lambda: list(stub.List(stock.pb.ListRequest(), **to("x")))):
        assert failure(call)[0] == StatusCode.FAILED_PRECONDITION
    assert "this port is one shard's" in cluster.cli(1).fails(1, "add", ON[2], "-", stdin=b"ACGT")


def test_jobs_are_listed_and_cancelled_on_their_own_shard(cluster, stub, stock):
    for shard in (1, 2):
        cluster.cli().add(ON[shard], ENDLESS, *ENDLESS_OPTIONS)
        assert [(job["id"], job["dataset"]) for job in cluster.cli(shard).json("jobs")] == [
            (1, ON[shard])]
        if shard == 1:
            cluster.cli(1).run("cancel", 1)
        else:
            assert stub.Cancel(stock.pb.CancelRequest(job=1), **to(ON[2])).dataset == ON[2]
        assert cluster.cli(shard).job_states() == ["cancelled"]
    assert [cluster.cli(shard).json("status")["datasets"] for shard in SLOTS] == [1, 1, 0]


def test_health_is_that_of_any_shard_or_of_a_datasets_own(cluster):
    with channel_to(cluster) as channel:
        check = channel.unary_unary("/grpc.health.v1.Health/Check")
        cluster.shards[1].stop()
        cluster.shards[3].stop()
        assert {check(b"", timeout=PATIENCE) for _ in range(4)} == {b"\x08\x01"}  # SERVING
        assert failure(lambda: check(b"", **to(ON[1])))[0] == StatusCode.UNAVAILABLE
        cluster.shards[2].stop()
        assert failure(lambda: check(b"", timeout=PATIENCE))[0] == StatusCode.UNAVAILABLE


def test_the_manual_lists_all_shards_and_adds_one(cluster):
    names = {*ON.values(), name_in(171, 212), name_in(213, 213), name_in(214, 255),
             *(name_in(*slots, prefix="-é \\") for slots in ((171, 212), (213, 255)))}
    moved = {name for name in names if slot_of(name) >= 213}
    for name in names:
        cluster.cli().run("add", "--", name, "-", stdin=b"GATTACA")
    listing = run_block(cluster, "for port in")
    assert all(name in listing.stdout for name in names) and listing.returncode == 0

    assert run_block(cluster, "jumble --server 127.0.0.1:7703 backup").returncode == 0
    (cluster.folder / "4").mkdir()
    shutil.move(cluster.folder / "shard4.db", cluster.folder / "4/test.db")
    cluster.start_shard(4)
    config = CONFIG.read_text()
    for start in ("use_backend shard3 if", "bind 127.0.0.1:7703"):
        config = re.sub(rf"{start}.*\n", block(start), config)
    cluster.start_proxy(config + block("backend shard4"))
    assert all(cluster.cli().rows("count", "--", name, "A=1") == [["A=1", "3"]] for name in names)

    before = cluster.holdings()
    assert run_block(cluster, "drop()").returncode == 0
    assert cluster.holdings() == {**before, 3: before[3] - moved, 4: moved}
    assert all(cluster.cli().rows("count", "--", name, "A=1") == [["A=1", "3"]] for name in names)

    cluster.shards[2].stop()
    assert DOWN in run_block(cluster, "for port in").stderr


def test_tls_and_tokens_reach_across_the_proxy(idle_cluster, certificates, folder):
    cluster, token = idle_cluster, "admin-0123456789abcdef"
    (folder / "tokens").touch(0o600)
    (folder / "tokens").write_text(f"admin {token}\n")
    for shard in SLOTS:  # the third has a certificate for another name
        own = certificates / ("localhost" if shard < 3 else "renewed")
        cluster.start_shard(shard, "--tokens", folder / "tokens", "--tls-cert", f"{own}.pem",
                            "--tls-key", f"{own}.key")
    shutil.copy(certificates / "ca.pem", folder)
    (folder / "proxy.pem").write_text(
        "".join((certificates / f"localhost.{part}").read_text() for part in ("pem", "key")))
    bind, server = (line.split(maxsplit=words)[-1].replace("/etc/haproxy/", "") for line, words
                    in zip(block("bind :7700").splitlines(), (2, 3)))
    config = re.sub(r"(bind \S+) proto h2", rf"\1 {bind}", CONFIG.read_text())
    config = re.sub(r"(?m)^ +server .*", rf"\g<0> {server}", config)
    cluster.start_proxy(config.replace("db1.example.org", "localhost"))

    cli = Cli(cluster.build, folder, "--server", cluster.address(host="localhost"), "--tls-ca",
              "ca.pem")
    assert "token" in cli.fails(1, "info", ON[1])
    cli.environment["JUMBLE_TOKEN"] = token
    cli.add(ON[1], "GATTACA")
    assert cli.count(ON[1], "like=A") == 3
    assert DOWN in cli.fails(1, "info", ON[3])
