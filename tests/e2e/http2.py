"""A gRPC client at the level of HTTP/2 frames, which can be as slow or as wrong as a test needs."""
import socket
import struct
from urllib.parse import unquote

import h2.config
import h2.connection
import h2.events

from harness import PATIENCE

REQUEST = b"\x0a\x01x\x12\x02\x01\x01"  # dataset x, counts 1, 1
YES = b"\0\0\0\0\x03\x0a\x01\x01"
EACH_ZERO = b"\x0a\x01x\x12\x02\x01\x00"  # counts 1, 0: Find has a row per zero of x
HEALTH = {":path": "/grpc.health.v1.Health/Check"}


def framed(message, flag=0, size=None):
    return struct.pack(">BI", flag, len(message) if size is None else size) + message


def frame(kind, flags, stream, payload=b""):
    return struct.pack(">IBI", len(payload) << 8 | kind, flags, stream) + payload


def outcome(headers):
    return int(headers["grpc-status"]), unquote(headers.get("grpc-message", ""))


def dial(port):
    return socket.create_connection(("127.0.0.1", port), PATIENCE)


def read_to_end(link):
    data = b""
    try:
        while more := link.recv(65536):
            data += more
    except ConnectionResetError:
        pass
    return data


class Peer:
    """On the daemon's Unix socket, unless it is given another link. It opens no window unasked."""

    def __init__(self, daemon, link=None):
        self.socket = link or socket.socket(socket.AF_UNIX)
        if not link:
            self.socket.settimeout(PATIENCE)
            self.socket.connect(str(daemon.socket))
        self.http = h2.connection.H2Connection(h2.config.H2Configuration(header_encoding="ascii"))
        self.http.initiate_connection()
        self.unseen = []

    def flush(self):
        self.socket.sendall(self.http.data_to_send())

    def queue(self, *chunks, method="Exists", end=True, more=(), **changes):
        stream = self.http.get_next_available_stream_id()
        headers = {":method": "POST", ":scheme": "http", ":authority": "localhost",
                   ":path": f"/jumble.v1.Jumble/{method}", "content-type": "application/grpc",
                   **changes}
        self.http.send_headers(stream, [*headers.items(), *more])
        for chunk in chunks:
            self.http.send_data(stream, chunk)
        if end:
            self.http.end_stream(stream)
        return stream

    def send(self, *chunks, **options):
        stream = self.queue(*chunks, **options)
        self.flush()
        return stream

    def events(self):
        while True:
            while self.unseen:
                yield self.unseen.pop(0)
            try:
                data = self.socket.recv(65536)
            except ConnectionResetError:
                return
            if not data:
                return
            self.unseen = self.http.receive_data(data)

    def wait_for(self, kind):
        return next(event for event in self.events() if isinstance(event, kind))

    def reply(self, stream, until=h2.events.StreamEnded, opens_window=False):
        """Returns the headers and trailers together, and the body. Other streams are skipped."""
        headers, body = {}, bytearray()
        for event in self.events():
            if getattr(event, "stream_id", None) != stream:
                continue
            headers.update(getattr(event, "headers", []))
            body += getattr(event, "data", b"")
            if opens_window and isinstance(event, h2.events.DataReceived):
                self.http.acknowledge_received_data(event.flow_controlled_length, stream)
                self.flush()
            if isinstance(event, until):
                return headers, body
        raise AssertionError("the daemon hung up")

    def call(self, *chunks, until=h2.events.StreamEnded, **options):
        return self.reply(self.send(*chunks, **options), until)

    def outcome(self, *chunks, **options):
        return outcome(self.call(*chunks, **options)[0])

    def farewell(self):
        """Why the daemon closes the connection."""
        goaway = self.wait_for(h2.events.ConnectionTerminated)
        read_to_end(self.socket)
        return (goaway.additional_data or b"").decode()
