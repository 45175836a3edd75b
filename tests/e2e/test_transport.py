"""The limits on what a client can cost: bytes, connections, streams and time."""
import os
import random
import resource
import signal
from contextlib import suppress

import h2.events
import h2.exceptions
import pytest

from harness import ENDLESS, PATIENCE, use_one_processor, wait_until
from http2 import (EACH_ZERO, HEALTH, REQUEST, YES, Peer, dial, frame, framed, outcome,
                   read_to_end)

ZEROS = "0" * 20000000 + "1"  # a Find for each zero has about 160 MB of results
TIGHT = ("--max-buffered", "16M", "--max-message", "4M")


def serve(daemon, *options, text="0011"):
    daemon.start(*options).cli.add("x", text, "--alphabet", "binary", "--method", "scan")
    return Peer(daemon)


def assert_refused(result, setting):
    assert result[0] == 8 and f"({setting})" in result[1], result


def padded(size):
    """A request of that size, with a field that the daemon does not know."""
    rest = size - len(REQUEST) - 3
    return REQUEST + bytes([0x7a, rest & 127 | 128, rest >> 7]) + bytes(rest)


def test_max_message_refuses_on_the_prefix_alone(idle_daemon):
    peer = serve(idle_daemon, "--max-message", "2K")
    assert peer.call(framed(padded(2048)))[1] == YES
    for method in ("Exists", "Add"):
        result = peer.outcome(framed(b"", size=2049), method=method, end=False)
        assert_refused(result, "max-message")
    assert "max-message" in idle_daemon.cli.fails(1, "add", "y", "-", stdin=b"ACGT" * 9999)


def test_max_metadata_is_enforced(idle_daemon):
    peer = serve(idle_daemon, "--max-metadata", "1K")
    assert peer.call(framed(REQUEST), padding="x" * 600)[1] == YES
    assert_refused(peer.outcome(framed(REQUEST), more=[("a", "b")] * 30), "max-metadata")
    assert peer.http.remote_settings.max_header_list_size == 1024


def test_max_connections_refuses_until_one_leaves(idle_daemon):
    daemon = idle_daemon.start("--max-connections", "2")
    peers = [Peer(daemon) for _ in range(3)]
    first, second, third = (peer.outcome(framed(b""), method="Status") for peer in peers)
    assert first == second == (0, "")
    assert_refused(third, "max-connections")
    assert peers[2].outcome(framed(b""), **HEALTH) == (0, "")
    assert "limit of 2 connections" in daemon.cli.fails(1, "list")
    peers[0].socket.close()
    wait_until(lambda: peers[2].outcome(framed(b""), method="Status") == (0, ""))


def test_max_streams_is_announced_and_enforced(idle_daemon):
    peer = serve(idle_daemon, "--max-streams", "2")
    first, _, third = (peer.send(framed(REQUEST), end=False) for _ in range(3))
    reset = peer.wait_for(h2.events.StreamReset)
    assert (reset.stream_id, reset.error_code) == (third, 7)  # REFUSED_STREAM
    assert peer.http.remote_settings.max_concurrent_streams == 2
    assert "(max-streams)" in idle_daemon.log()
    peer.http.end_stream(first)
    peer.flush()
    assert peer.reply(first)[1] == YES


def with_time_enough(daemon, setting, scenario):
    """Runs a scenario in which a good client must act within a time limit. A short limit keeps the
    test quick, but a busy machine may overrun it, so longer ones follow. A fault of the product
    fails at all of them."""
    for seconds in 0.5, 4:
        daemon.start(setting, str(seconds))
        with suppress(AssertionError, OSError, h2.exceptions.ProtocolError):
            return scenario()
        daemon.stop(signal.SIGKILL)
    daemon.start(setting, str(PATIENCE // 2))
    scenario()


def test_max_handshake_closes_only_a_connection_that_has_not_greeted(idle_daemon):
    def scenario():
        greeted = Peer(idle_daemon)
        greeted.flush()
        assert read_to_end(dial(idle_daemon.port)) == b""
        assert "(max-handshake)" in idle_daemon.log()
        assert greeted.outcome(framed(b""), method="Status") == (0, "")
    with_time_enough(idle_daemon, "--max-handshake", scenario)


def test_max_idle_closes_a_connection_without_calls(idle_daemon):
    def scenario():
        busy, idle = Peer(idle_daemon), Peer(idle_daemon)
        stream = busy.send(framed(b""), method="Status", end=False)
        idle.flush()
        assert "(max-idle)" in idle.farewell()
        busy.http.end_stream(stream)
        busy.flush()
        assert outcome(busy.reply(stream)[0]) == (0, "")
    with_time_enough(idle_daemon, "--max-idle", scenario)


def test_max_stall_ends_calls_whose_client_neither_sends_nor_reads(idle_daemon):
    serve(idle_daemon, text=ZEROS)
    idle_daemon.stop()
    daemon = idle_daemon.start("--max-stall", "0.3")
    sender, reader, deaf = (Peer(daemon) for _ in range(3))
    deaf.http.increment_flow_control_window(2**30)  # so it is its socket that fills
    deaf.http.increment_flow_control_window(2**30, deaf.queue(framed(EACH_ZERO), method="Find"))
    deaf.flush()
    reading = reader.send(framed(EACH_ZERO), method="Find")
    assert_refused(sender.outcome(framed(REQUEST)[:7], end=False), "max-stall")
    assert_refused(outcome(reader.reply(reading)[0]), "max-stall")
    wait_until(lambda: "read nothing" in daemon.log())
    assert len(read_to_end(deaf.socket)) < 2**22


def test_at_max_buffered_the_largest_holder_gives_way(idle_daemon):
    peer = serve(idle_daemon, *TIGHT, text=ZEROS)
    small = peer.send(framed(REQUEST), end=False)
    peer.http.increment_flow_control_window(2**30)  # each stream's own stays small
    for _ in range(100):
        peer.send(framed(EACH_ZERO), method="Find")
    ended = (event for event in peer.events() if isinstance(event, h2.events.TrailersReceived))
    for _ in range(30):
        assert_refused(outcome(dict(next(ended).headers)), "max-buffered")
    peer.http.end_stream(small)
    peer.flush()
    assert peer.reply(small)[1] == YES


def test_a_request_counts_as_it_is_unpacked(idle_daemon, stock):
    peer = serve(idle_daemon, *TIGHT, text=ZEROS)
    peer.call(framed(REQUEST))
    request = framed(stock.pb.FindRequest(dataset="x", counts=[1, 0] * 1100000).SerializeToString())
    chunks = (request[at:at + 2**18] for at in range(0, len(request), 2**18))
    assert_refused(peer.outcome(*chunks, method="Find"), "max-buffered")


def test_a_slow_reader_gets_all_of_its_reply_in_the_end(idle_daemon, stock):
    peer = serve(idle_daemon, text="0" * 500000)
    stream = peer.send(framed(EACH_ZERO), method="Find")
    wait_until(idle_daemon.is_idle)
    headers, body = peer.reply(stream, opens_window=True)
    starts = []
    while body:
        end = 5 + int.from_bytes(body[1:5], "big")
        starts += stock.pb.FindResponse.FromString(bytes(body[5:end])).matches[0].starts
        body = body[end:]
    assert outcome(headers) == (0, "") and starts == list(range(500000))


def test_windows_are_raised_and_stay_shut_while_a_call_is_busy(idle_daemon):
    peer = serve(idle_daemon, text=ZEROS)
    peer.call(framed(REQUEST))
    assert peer.http.outbound_flow_control_window > 2**25
    # Reflection answers each message, and this client reads no answer.
    stream = peer.send(end=False,
                       **{":path": "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"})
    window = peer.http.local_flow_control_window(stream)
    assert window == 2**22
    chunk = framed(b"\x22\x10jumble.v1.Jumble") * 1000
    for _ in range(window // len(chunk)):
        peer.http.send_data(stream, chunk)
        peer.flush()
    peer.http.ping(b"12345678")
    peer.flush()
    peer.wait_for(h2.events.PingAckReceived)
    assert peer.http.local_flow_control_window(stream) < len(chunk)


@pytest.mark.parametrize("how", ["deadline", "cancel", "close", "--timeout"])
def test_giving_up_stops_the_work(idle_daemon, how):
    peer = serve(idle_daemon, text=ENDLESS)
    request = framed(b"\x0a\x01x\x12\x0b\x08\x01\x10" + b"\xff" * 7 + b"\x01")  # every length
    if how == "--timeout":
        assert "deadline" in idle_daemon.cli.run("distinct", "x", "--lengths", "1..", how, 0.2,
                                                 status=1)[1]
    elif how == "deadline":
        assert peer.outcome(request, method="Distinct", **{"grpc-timeout": "200m"})[0] == 4
    else:
        stream = peer.send(request, method="Distinct")
        wait_until(lambda: not idle_daemon.is_idle())
        if how == "cancel":
            peer.http.reset_stream(stream, 8)
            peer.flush()
        else:
            peer.socket.close()
    wait_until(idle_daemon.is_idle)


@pytest.mark.parametrize("flood", ["resets", "continuations", "pings"])
def test_a_flood_of_frames_closes_only_that_connection(idle_daemon, flood):
    peer = serve(idle_daemon)
    peer.call(framed(REQUEST))
    frames = {
        "resets": b"".join(frame(1, 4, i, b"\x83") + frame(3, 0, i, b"\0\0\0\x08")
                           for i in range(3, 9000, 2)),
        "continuations": frame(1, 0, 3) + frame(9, 0, 3) * 100,
        "pings": frame(6, 0, 0, bytes(8)) * 100000,
    }
    try:
        peer.socket.sendall(frames[flood])
    except (BrokenPipeError, ConnectionResetError):
        pass
    read_to_end(peer.socket)
    assert "closing the connection" in idle_daemon.log()
    assert idle_daemon.cli.count("x", "1,1") == 1


def test_out_of_descriptors_the_listener_rests_and_recovers(idle_daemon):
    peer = serve(idle_daemon)
    peer.call(framed(REQUEST))
    process = idle_daemon.process.pid
    limits = resource.prlimit(process, resource.RLIMIT_NOFILE)
    resource.prlimit(process, resource.RLIMIT_NOFILE, (3, limits[1]))
    late = Peer(idle_daemon, dial(idle_daemon.port))
    wait_until(lambda: "Too many open files" in idle_daemon.log())
    wait_until(idle_daemon.is_idle)
    assert peer.call(framed(REQUEST))[1] == YES
    resource.prlimit(process, resource.RLIMIT_NOFILE, limits)
    assert late.call(framed(REQUEST))[1] == YES


def test_max_connections_is_lowered_to_fit_the_descriptors(idle_daemon):
    idle_daemon.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 1000)))
    assert "to fit the limit of 1000 open files" in idle_daemon.log()


def test_a_thousand_connections_during_a_build(idle_daemon):
    resource.setrlimit(resource.RLIMIT_NOFILE, [resource.getrlimit(resource.RLIMIT_NOFILE)[1]] * 2)
    daemon = idle_daemon.start("--max-handshake", "0", *TIGHT, preexec_fn=use_one_processor)
    daemon.cli.add("x", "0" * 999900 + "1" * 60)
    daemon.cli.add("y", ENDLESS, "--method", "prune", "--threads", 1, "--no-wait")
    wait_until(lambda: daemon.cli.json("jobs")[1]["progress"])
    before, chance = daemon.figure("status", "VmRSS"), random.Random(1)
    peers = [Peer(daemon, dial(daemon.port)) for _ in range(1000)]
    for peer in peers[0::10]:
        peer.send(framed(EACH_ZERO), method="Find")
    for peer in peers[1::10]:
        peer.send(framed(bytes(9999), size=2**20), method="Add", end=False)
    asked = [(peer, chance.randrange(1, 120)) for i, peer in enumerate(peers) if i % 10 > 2]
    streams = [peer.send(framed(REQUEST[:-1] + bytes([ones]))) for peer, ones in asked]
    for (peer, ones), stream in zip(asked, streams):
        assert peer.reply(stream)[1] == YES[:-1] + bytes([ones <= 60])
    assert len(os.listdir(f"/proc/{daemon.process.pid}/fd")) > 1000
    assert daemon.cli.job_states() == ["done", "running"]
    with open(f"/proc/{daemon.process.pid}/maps") as maps:
        if "san.so" not in maps.read():  # a sanitizer's own memory would be counted
            assert daemon.figure("status", "VmRSS") - before < 130000
    daemon.process.terminate()
    for peer in peers:
        peer.socket.close()
    daemon.process.wait(PATIENCE)
