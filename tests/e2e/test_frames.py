"""gRPC's framing, with HTTP/2 written by hand, malformed or merely unusual."""
import socket
import struct
from urllib.parse import unquote

import h2.config
import h2.connection
import h2.events
import pytest

from harness import ENDLESS, ENDLESS_OPTIONS, PATIENCE, wait_until

REQUEST = b"\x0a\x01x\x12\x02\x01\x01"  # dataset x, counts 1, 1
YES = b"\0\0\0\0\x03\x0a\x01\x01"


def framed(message, flag=0, size=None):
    return struct.pack(">BI", flag, len(message) if size is None else size) + message


class Peer:
    def __init__(self, daemon):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(daemon.socket))
        self.http = h2.connection.H2Connection(h2.config.H2Configuration(header_encoding="ascii"))
        self.http.initiate_connection()

    def send(self, *chunks, method="Exists", end=True, **changes):
        stream = self.http.get_next_available_stream_id()
        headers = {":method": "POST", ":scheme": "http", ":authority": "localhost",
                   ":path": f"/jumble.v1.Jumble/{method}", "content-type": "application/grpc",
                   **changes}
        self.http.send_headers(stream, list(headers.items()))
        for chunk in chunks:
            self.http.send_data(stream, chunk)
        if end:
            self.http.end_stream(stream)
        self.socket.sendall(self.http.data_to_send())

    def events(self):
        while data := self.socket.recv(65536):
            yield from self.http.receive_data(data)

    def call(self, *chunks, until=h2.events.StreamEnded, **options):
        """Returns the reply's headers and trailers together, and its body."""
        self.send(*chunks, **options)
        headers, body = {}, b""
        for event in self.events():
            headers.update(getattr(event, "headers", []))
            body += getattr(event, "data", b"")
            if isinstance(event, until):
                return headers, body
        raise AssertionError("the daemon hung up")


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
        peer.send(framed(b"\x0a\x01x\x12\x02\x01\x00"), method="Find")
    wait_until(daemon.is_idle)
    assert daemon.figure("status", "VmRSS") - before < 150000
    assert daemon.cli.count("x", "1,0") == 20000000


def test_stopping_sends_two_goaways(daemon, peer):
    peer.call(framed(REQUEST))
    daemon.stop()
    assert [event.last_stream_id for event in peer.events()
            if isinstance(event, h2.events.ConnectionTerminated)] == [2**31 - 1, 1]
