"""gRPC's framing, with HTTP/2 written by hand, malformed or merely unusual."""
from urllib.parse import unquote

import grpc
import h2.events
import pytest

from harness import ENDLESS, ENDLESS_OPTIONS, wait_until
from http2 import EACH_ZERO, REQUEST, YES, Peer, framed


@pytest.fixture
def peer(daemon):
    daemon.cli.add("x", "0011")
    peer = Peer(daemon)
    yield peer
    peer.socket.close()


def test_unusual_but_valid_requests_are_answered(peer):
    whole = framed(REQUEST)
    for chunks, changes in [
        ([whole[i:i + 1] for i in range(len(whole))] + [b""], {}),
        ([framed(b"\x10\x01\x10\x01\x0a\x01x")], {}),  # unpacked, out of order
        ([framed(b"\x0a\x01x\x12\x01\x01\x12\x01\x01\x78\x05")], {}),  # split, and a new field
        ([whole], {":authority": "/run/jumble.sock"}),
        ([whole], {"grpc-timeout": "99999999H", "content-type": "application/grpc+proto"}),
    ]:
        headers, body = peer.call(*chunks, **changes)
        assert (headers["grpc-status"], body) == ("0", YES)


def test_malformed_requests_get_a_status_and_the_connection_goes_on(peer):
    good = framed(REQUEST)
    for data, changes, status, cause in [
        (b"", {}, 3, "exactly one message"),
        (good + good, {}, 3, "exactly one message"),
        (good[:3], {}, 3, "ends inside a message"),
        (good[:-1], {"method": "Add"}, 3, "ends inside a message"),
        (framed(b"\xff\xff\xff"), {}, 3, "not a valid jumble.v1.ExistsRequest"),
        (framed(b"\x0a\x01x\x12\x03\x01\x01\x80"), {}, 3, "not a valid"),
        (framed(b"\x0a\x01\xff"), {}, 3, "UTF-8"),
        (framed(REQUEST, flag=1), {}, 13, "compressed"),
        (framed(REQUEST, flag=9), {}, 3, "flag byte"),
        (framed(b"", size=2**32 - 1), {}, 8, "limit of 67108864"),
        (good, {"method": "Frobnicate"}, 12, "Frobnicate"),
        (good, {"grpc-encoding": "snappy"}, 12, "compressed"),
        (good, {"grpc-timeout": "soon"}, 3, "grpc-timeout"),
        (good, {"padding": "x" * 20000}, 8, "headers"),
    ]:
        headers, body = peer.call(data, **changes)
        assert (headers["grpc-status"], body) == (str(status), b""), cause
        assert cause in unquote(headers["grpc-message"])
        assert ("grpc-accept-encoding" in headers) == ("grpc-encoding" in changes)
    assert peer.call(good, **{"content-type": "text/html"})[0][":status"] == "415"
    assert peer.call(good, **{":method": "PUT"})[0][":status"] == "405"
    assert peer.call(good)[1] == YES


def test_an_early_error_stops_the_upload(peer):
    headers, _ = peer.call(framed(b"\xff"), method="Add", end=False, until=h2.events.StreamReset)
    assert headers["grpc-status"] == "3"


def test_the_server_enforces_deadlines(daemon, peer):
    daemon.cli.add("slow", ENDLESS, *ENDLESS_OPTIONS)
    headers, _ = peer.call(framed(b"\x08\x02"), method="Watch", **{"grpc-timeout": "50m"})
    assert headers["grpc-status"] == "4"


def test_broken_http2_closes_only_that_connection(daemon, peer):
    peer.call(framed(REQUEST))
    peer.socket.sendall(b"\0\0\x01\0\0\0\0\0\0x")  # DATA on stream 0
    assert [event.error_code for event in peer.events()
            if isinstance(event, h2.events.ConnectionTerminated)] == [1]
    stranger = Peer(daemon).socket
    stranger.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
    while stranger.recv(4096):
        pass
    assert "PROTOCOL_ERROR" in daemon.log() and "does not speak gRPC" in daemon.log()
    assert daemon.cli.count("x", "1,1") == 1


def test_a_client_that_does_not_read_gets_back_pressure(daemon, peer):
    daemon.cli.add("x", "0" * 20000000, "--replace", "--method", "scan")
    before = daemon.figure("status", "VmRSS")
    for _ in range(10):  # 160 MB of results each
        peer.send(framed(EACH_ZERO), method="Find")
    wait_until(daemon.is_idle)
    assert daemon.figure("status", "VmRSS") - before < 150000
    assert daemon.cli.count("x", "1,0") == 20000000


def test_stopping_sends_two_goaways(daemon, peer):
    peer.call(framed(REQUEST))
    daemon.stop()
    assert [event.last_stream_id for event in peer.events()
            if isinstance(event, h2.events.ConnectionTerminated)] == [2**31 - 1, 1]


def test_a_reply_is_headers_messages_and_trailers_and_an_early_error_only_trailers(peer):
    def frames(message):
        peer.send(framed(message))
        for event in peer.events():
            if isinstance(event, h2.events.StreamEnded):
                return
            if getattr(event, "stream_id", 0):
                yield type(event).__name__, "grpc-status" in dict(getattr(event, "headers", []))

    assert list(frames(REQUEST)) == [
        ("ResponseReceived", False), ("DataReceived", False), ("TrailersReceived", True)]
    assert list(frames(b"\xff")) == [("ResponseReceived", True)]


def test_a_status_message_is_percent_encoded_utf8_without_blanks_at_its_ends(peer):
    assert peer.call(framed(b"\x0a\x03\xc3\xa9%"))[0]["grpc-message"].endswith("'%C3%A9%25'")
    for path in ("é" * 99, "x" + "é" * 99, "x" * 108 + " cut at the blank"):
        message = peer.call(framed(b""), method=path)[0]["grpc-message"]
        assert message == message.strip() and path[:9] in unquote(message, errors="strict")


def test_unpacking_has_a_budget(daemon):
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        call = channel.stream_unary("/jumble.v1.Jumble/Add").future(iter([b"\x12\x00" * 2**22]))
        assert call.code() == grpc.StatusCode.RESOURCE_EXHAUSTED and "unpack" in call.details()


def test_the_schema_suits_protobuf_c(stock):
    def check(message, outer):
        assert message not in outer, f"{message.name} is recursive"
        for field in message.fields:
            assert not (field.containing_oneof and field.containing_oneof.name.startswith("_"))
            if field.message_type:
                check(field.message_type, [*outer, message])

    for message in stock.pb.DESCRIPTOR.message_types_by_name.values():
        check(message, [])
