"""A server at the level of HTTP/2 frames, which treats each call as a test tells it to."""
import ctypes
import socket
import struct
import threading
from contextlib import suppress

import h2.config
import h2.connection
import h2.events
import h2.settings

from harness import PATIENCE
from http2 import frame, framed

SO_ATTACH_FILTER = 26
GRPC = [(":status", "200"), ("content-type", "application/grpc")]


class Call:
    def __init__(self, link, http, stream):
        self.link, self.http, self.stream = link, http, stream
        self.body = bytearray()

    def answer(self):
        self.http.send_headers(self.stream, GRPC)
        self.http.send_data(self.stream, framed(b""))
        self.http.send_headers(self.stream, [("grpc-status", "0")], end_stream=True)

    def fail(self):
        self.http.send_headers(self.stream, [*GRPC, ("grpc-status", "6"), ("grpc-message", "seen")],
                               end_stream=True)

    def answer_http(self, status):
        self.http.send_headers(self.stream, [(":status", str(status))], end_stream=True)

    def refuse(self):
        self.http.reset_stream(self.stream, 7)

    def reset(self):
        self.http.reset_stream(self.stream, 2)

    def hang_up(self):
        self.link.shutdown(socket.SHUT_WR)

    def go_away(self, last=0):
        self.link.sendall(frame(7, 0, 0, struct.pack(">II", last, 0)))
        self.hang_up()

    def go_away_after_it(self):
        self.go_away(self.stream)

    def vanish(self):
        """Its kernel drops every packet of the connection from here on, and so sends none."""
        drop_all = ctypes.create_string_buffer(struct.pack("HBBI", 6, 0, 0, 0))
        self.link.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                             struct.pack("HP", 1, ctypes.addressof(drop_all)))


class Scripted:
    """Each step of the script is a function of one Call. It runs when the request has ended, or
    after so many of its bytes if it is paired with a number. Only a call that is to fail may
    send more than 1 MiB. None closes a connection in place of greeting it."""

    def __init__(self, *script):
        self.script, self.calls = list(script), []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.links, self.threads = [], []
        self.in_thread(self.accept)

    def in_thread(self, work, *arguments):
        def run():
            with suppress(OSError):  # the client has gone, or the test has ended
                work(*arguments)
        self.threads.append(threading.Thread(target=run, daemon=True))
        self.threads[-1].start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for link in [self.listener, *self.links]:
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)
        for thread in self.threads:
            thread.join(PATIENCE)
        for link in [self.listener, *self.links]:
            link.close()

    def accept(self):
        while True:
            link = self.listener.accept()[0]
            if self.script[:1] == [None]:
                self.script.pop(0)
                link.close()
            else:
                self.links.append(link)
                self.in_thread(self.serve, link)

    def serve(self, link):
        http = h2.connection.H2Connection(h2.config.H2Configuration(client_side=False))
        http.initiate_connection()
        http.update_settings({h2.settings.SettingCodes.INITIAL_WINDOW_SIZE: 2 ** 20})
        http.increment_flow_control_window(2 ** 30)
        call = step = None
        while data := link.recv(65536):
            for event in http.receive_data(data):
                if isinstance(event, h2.events.RequestReceived):
                    call, step = Call(link, http, event.stream_id), self.script.pop(0)
                    self.calls.append(call)
                    step, enough = step if isinstance(step, tuple) else (step, None)
                    if step is Call.fail:
                        http.increment_flow_control_window(2 ** 30, call.stream)
                if not step or getattr(event, "stream_id", None) != call.stream:
                    continue
                call.body += getattr(event, "data", b"")
                if isinstance(event, h2.events.StreamEnded) or enough and len(call.body) >= enough:
                    step(call)
                    step = None
            with suppress(BrokenPipeError):  # after hanging up, it reads until the client does
                link.sendall(http.data_to_send())
