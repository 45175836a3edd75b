"""Long calls: they keep no small one waiting, and an admin can see them and stop them."""
import random
import re
import signal
import sqlite3
from contextlib import closing

import h2.events
import pytest

from harness import Cli, Daemon, thue_morse, use_one_processor, wait_until
from http2 import Peer, framed, outcome

CROWD = 8  # on one processor
HARD = "len=1..,GC=50%,AG=75%,AC=75%"  # takes hours on a tandem array
EVERY_LENGTH = [{"first": 1, "last": 2 ** 64 - 1}]
# Each works for minutes before it has anything to say.
SILENT = {
    "count": ("Count", {"dataset": "tandem", "queries": [HARD]}),
    "count rows": ("CountRows", {"dataset": "tandem", "queries": [HARD], "per": "record"}),
    "find": ("Find", {"dataset": "tandem", "queries": [HARD], "merge": "MERGE_ALL"}),
    "profile": ("Profile", {"dataset": "ties"}),
    "profile rows": ("ProfileRows", {"dataset": "ties"}),
    "top": ("Top", {"dataset": "random", "queries": ["len=100.."], "by": "entropy"}),
    "screen": ("Screen", {"dataset": "random", "queries": ["len=100..,entropy=1.."]}),
}
# Each has more to say than its client takes.
TALKATIVE = {
    "distinct": ("Distinct", {"dataset": "random", "lengths": EVERY_LENGTH, "list": True}),
    "track": ("Track", {"dataset": "random", "measures": ["run"], "window": "100kb", "step": "1"}),
    "segments": ("Segments", {"dataset": "random", "by": "GC-2*AT"}),
    "masses": ("FindRows", {"dataset": "random", "queries": ["mass=1000000~1000"]}),
    "get": ("Get", {"dataset": "random"}),
    "backup": ("Backup", {}),
}
TINY = {"dataset": "tiny"}
SMALL = [
    ("Count", {**TINY, "queries": ["len=2,GC=1"]}), ("Find", {**TINY, "queries": ["len=2,GC=1"]}),
    ("Profile", {**TINY, "symbol_class": "GC", "where": True}),
    ("Distinct", {**TINY, "lengths": EVERY_LENGTH}),
    ("Track", {**TINY, "measures": ["GC"], "window": "2"}),
    ("Top", {**TINY, "queries": ["len=2"], "by": "entropy"}),
    ("Screen", {**TINY, "queries": ["len=2,GC=1"]}), ("Segments", {**TINY, "by": "GC-AT"}),
    ("FindRows", {**TINY, "queries": ["mass=600~50"]}), ("Get", TINY), ("Check", TINY),
    ("Info", TINY), ("List", {}), ("Status", {}),
]
UPLOAD = {"dataset": {"name": "new", "alphabet": "dna", "replace": True},
          "pieces": [{"record": "r", "sequence": b"ACGT"}]}
ALICE, BOB, NAMELESS = (f"{name}-0123456789abcdef" for name in ("alice", "bob", "nameless"))
TOKENS = f"read {ALICE} name=alice\nread {BOB} name=bob\nread {NAMELESS}\n"


@pytest.fixture(scope="module")
def send(stock):
    def send(peer, method, fields, **headers):
        kind = stock.pb.DESCRIPTOR.services_by_name["Jumble"].methods_by_name[method].input_type
        message = getattr(stock.pb, kind.name)(**fields).SerializeToString()
        return peer.send(framed(message), method=method, **headers)
    return send


@pytest.fixture(scope="module")
def crowded(build, tmp_path_factory):
    daemon = Daemon(build, tmp_path_factory.mktemp("t")).start(preexec_fn=use_one_processor)
    for name, text in {"tandem": "AAGC" * 2 ** 18, "ties": thue_morse(21), "tiny": "GATTACAGGC",
                       "random": "".join(random.Random(1).choices("ACGT", k=2 ** 20))}.items():
        daemon.cli.add(name, text, "--method", "scan")
    daemon.cli.add("bulk", random.Random(1).randbytes(2 ** 21), "--alphabet", "bytes",
                   "--method", "scan")
    yield daemon
    daemon.stop()


def calls_about(daemon, dataset):
    return [call for call in daemon.cli.json("calls") if call["dataset"] == dataset]


def assert_answered(send, peer, calls):
    for method, fields in calls:
        headers, _ = peer.reply(send(peer, method, fields), opens_window=True)
        assert outcome(headers) == (0, ""), method


def has_had_data(peer):
    peer.http.ping(b"12345678")
    peer.flush()
    events = (h2.events.DataReceived, h2.events.PingAckReceived)
    return isinstance(peer.wait_for(events), h2.events.DataReceived)


@pytest.mark.parametrize("kind", [*SILENT, *TALKATIVE])
def test_small_calls_finish_before_long_ones(crowded, send, kind):
    method, fields = {**SILENT, **TALKATIVE}[kind]
    greedy, other = Peer(crowded), Peer(crowded)
    with greedy.socket, other.socket:
        for _ in range(CROWD):
            send(greedy, method, fields)
        for _ in range(CROWD if kind in TALKATIVE else 0):
            greedy.wait_for(h2.events.ResponseReceived)
        wait_until(lambda: len(calls_about(crowded, fields.get("dataset", ""))) == CROWD)
        assert_answered(send, other, [*SMALL, ("Add", UPLOAD)])
        assert [call["method"] for call in crowded.cli.json("calls")] == [method] * CROWD
        assert kind in TALKATIVE or not has_had_data(greedy)
    wait_until(lambda: not crowded.cli.json("calls") and
               set(crowded.cli.job_states()) <= {"done", "cancelled"})


def test_small_calls_finish_before_writes_that_wait(crowded, send):
    greedy, other = Peer(crowded), Peer(crowded)
    with closing(sqlite3.connect(crowded.folder / "test.db", timeout=60)) as holder:
        holder.execute("BEGIN IMMEDIATE")
        streams = [send(greedy, "Add", UPLOAD) for _ in range(CROWD)]
        wait_until(lambda: len(calls_about(crowded, "new")) == CROWD)
        assert_answered(send, other, SMALL)
        assert not has_had_data(greedy)
    assert outcome(greedy.reply(streams[-1])[0]) == (0, "")


@pytest.fixture
def team(idle_daemon, folder):
    (folder / "tokens").touch(0o600)
    (folder / "tokens").write_text(TOKENS)

    def start(*options):
        idle_daemon.start("--tokens", "tokens", *options)
        idle_daemon.cli.add("x", "AAGC" * 2 ** 18, "--method", "scan")
        return idle_daemon
    return start


def as_user(daemon, token):
    cli = Cli(daemon.build, daemon.folder, "--server", f"127.0.0.1:{daemon.port}")
    cli.environment["JUMBLE_TOKEN"] = token
    return cli


def start_runaway(daemon, token):
    def running():
        return [call for call in calls_about(daemon, "x") if call["method"] == "Count"]

    before = len(running())
    process = as_user(daemon, token).start("count", "x", HARD, "len=1")
    wait_until(lambda: len(running()) > before)
    return process, running()[-1]


def last_words(process):
    message = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 1
    return message


def test_a_call_is_seen_and_stopped_by_an_admin_or_its_own_name(team):
    daemon = team()
    (first, call), (second, other) = start_runaway(daemon, ALICE), start_runaway(daemon, BOB)
    assert (call["token"], call["query"]) == ("alice", f"{HARD} and 1 more")
    assert call["seconds"] > 0 and call["peer"].startswith("127.0.0.1:")
    assert re.search(rf"^{call['id']} +alice +\S+ +Count +x +running +[\d.]+ +len=1",
                     daemon.cli.run("calls")[0], re.M)
    bob = as_user(daemon, BOB)
    assert [seen["id"] for seen in bob.json("calls")] == [other["id"]]
    assert "there is no call" in bob.fails(1, "cancel", "--call", call["id"])
    assert "one with a name" in as_user(daemon, NAMELESS).fails(1, "calls")
    bob.run("cancel", "--call", other["id"])
    daemon.cli.run("cancel", "--call", call["id"])
    assert "cancel --call" in last_words(first) and "cancel --call" in last_words(second)
    wait_until(lambda: not daemon.cli.json("calls"))
    assert "there is no call" in daemon.cli.fails(1, "cancel", "--call", call["id"])
    assert f"cancelled call {other['id']}, Count of 'x' by bob (token bob, from " in daemon.log()


def test_a_reader_cannot_stop_an_upload_of_its_own_name(team, folder):
    writer = "writer-0123456789abcdef"
    (folder / "tokens").write_text(f"{TOKENS}\nwrite {writer} name=bob\n")
    daemon = team()
    upload = as_user(daemon, writer).start("add", "up", "-", "--alphabet", "dna", "--method=scan")
    upload.stdin.write(b"ACGT" * 2 ** 20)
    upload.stdin.flush()
    call = wait_until(lambda: calls_about(daemon, "up"))[0]
    assert "may not stop it" in as_user(daemon, BOB).fails(1, "cancel", "--call", call["id"])
    upload.communicate(timeout=60)
    assert upload.returncode == 0


def test_calls_need_a_daemon_and_cancel_needs_one_thing(cli):
    for command in ["calls"], ["cancel", "--call", 1]:
        assert "--server" in cli.fails(2, *command)
    for command in ["cancel"], ["cancel", 1, "--call", 1]:
        assert "either" in cli.fails(2, *command)


@pytest.mark.parametrize("line", ["", f"read {ALICE} name=alice datasets=y"])
def test_revoking_a_token_ends_its_calls_alone(team, folder, line):
    daemon = team()
    (revoked, _), (kept, call) = start_runaway(daemon, ALICE), start_runaway(daemon, BOB)
    (folder / "tokens").write_text(f"{line}\nwrite {BOB} name=bob")
    daemon.process.send_signal(signal.SIGHUP)
    assert "revoked" in last_words(revoked)
    wait_until(lambda: [seen["id"] for seen in daemon.cli.json("calls")] == [call["id"]])
    with kept:
        kept.kill()


def test_max_query_time_ends_a_query_and_nothing_else(team, send):
    daemon = team("--max-query-time", "0.000001")
    assert "max-query-time" in as_user(daemon, ALICE).fails(1, "count", "x", HARD)
    wait_until(lambda: not daemon.cli.json("calls"))
    assert f"Count of 'x', is past max-query-time: '{HARD}' (token alice" in daemon.log()
    peer = Peer(daemon)
    stream = send(peer, "Backup", {})
    assert "max-query-time" in daemon.cli.fails(1, "count", "x", HARD)
    assert outcome(peer.reply(stream, opens_window=True)[0]) == (0, "")


def test_each_slow_query_is_one_line_of_the_log(team, send):
    daemon = team("--slow-query", "0.000000001")
    assert as_user(daemon, NAMELESS).count("x", "len=4,A=2") > 0
    peer = Peer(daemon)
    peer.reply(send(peer, "Count", {"dataset": "x", "queries": ["%s%n\u202e" + "é" * 500]}))
    daemon.cli.run("info", "x")
    whole, failed = re.findall("slow query: .*", daemon.log())
    assert re.fullmatch(r"slow query: call \d+, Count of 'x', took [\d.]+ s: 'len=4,A=2' "
                        r"\(token line:3, from [\d.:]+\)", whole)
    assert "cut short" in failed and r"'%s%n\xe2\x80\xaeéé" in failed and "é...'" in failed
