"""What an operator sees: health, reflection, metrics, logs, and stopping."""
import http.client
import os
import re
import signal
import subprocess
import time
from types import SimpleNamespace

import grpc
import h2.events
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from harness import PATIENCE, wait_until
from http2 import HEALTH, REQUEST, YES, Peer, dial, framed, outcome, read_to_end

METRICS = ("--metrics", "127.0.0.1:0")


def message_class(pool, name):
    return message_factory.MessageFactory(pool).GetPrototype(pool.FindMessageTypeByName(name))


@pytest.fixture(scope="session")
def standard(tmp_path_factory):
    """gRPC's own definitions, which ours must match."""
    out = tmp_path_factory.mktemp("standard") / "set"
    subprocess.run(["protoc", "-I/usr/share/grpc-proto", f"-o{out}", "grpc/health/v1/health.proto",
                    "grpc/reflection/v1/reflection.proto",
                    "grpc/reflection/v1alpha/reflection.proto"], check=True)
    files = descriptor_pb2.FileDescriptorSet.FromString(out.read_bytes()).file
    pool = descriptor_pool.DescriptorPool()
    for file in files:
        pool.Add(file)
    return SimpleNamespace(pool=pool, files=files)


@pytest.fixture
def channel(daemon):
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        yield channel


def pages_port(daemon):
    return int(re.search(r"/health on 127\.0\.0\.1:(\d+)", daemon.log())[1])


def get(daemon, path, method="GET"):
    connection = http.client.HTTPConnection("127.0.0.1", pages_port(daemon), PATIENCE)
    connection.request(method, path)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def metrics(daemon):
    """Each sample by its name and labels. The page must be in Prometheus's text format."""
    samples, family = {}, None
    for line in get(daemon, "/metrics")[1].splitlines():
        if line.startswith("#"):
            family = re.fullmatch(r"# (?:HELP|TYPE) (\w+) .+", line)[1]
            continue
        name, value = line.split(" ")
        assert re.fullmatch(family + r'\w*({(\w+="[^"]*",?)+})?', name) and name not in samples
        samples[name] = float(value)
    return samples


def test_health_follows_the_standard(daemon, channel, standard):
    request, response = (message_class(standard.pool, f"grpc.health.v1.HealthCheck{kind}")
                         for kind in ("Request", "Response"))
    codec = (request.SerializeToString, response.FromString)
    check = channel.unary_unary("/grpc.health.v1.Health/Check", *codec)
    watch = channel.unary_stream("/grpc.health.v1.Health/Watch", *codec)
    for service in ("", "jumble.v1.Jumble"):
        assert check(request(service=service)).status == response.SERVING
    assert check.future(request(service="other")).code() == grpc.StatusCode.NOT_FOUND
    known, unknown = watch(request()), watch(request(service="other"))
    assert next(known).status == response.SERVING
    assert next(unknown).status == response.SERVICE_UNKNOWN
    daemon.process.terminate()
    assert next(known).status == response.NOT_SERVING
    assert daemon.process.wait(PATIENCE) == 0


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_is_enough_to_make_a_call(daemon, channel, standard, version):
    package = f"grpc.reflection.{version}"
    request, response = (message_class(standard.pool, f"{package}.ServerReflection{kind}")
                         for kind in ("Request", "Response"))
    reflect = channel.stream_stream(f"/{package}.ServerReflection/ServerReflectionInfo",
                                    request.SerializeToString, response.FromString)

    def ask(field, *values):
        return list(reflect(request(**{field: value}) for value in values))

    services = [item.name for item in ask("list_services", "")[0].list_services_response.service]
    assert services[0] == "jumble.v1.Jumble" and len(services) == 4
    files = [descriptor_pb2.FileDescriptorProto.FromString(
        answer.file_descriptor_response.file_descriptor_proto[0])
        for answer in ask("file_containing_symbol", *services)]
    for ours, theirs in zip(files[1:], standard.files, strict=True):
        assert (ours.package, ours.message_type) == (theirs.package, theirs.message_type)
    found = ask("file_containing_symbol", "jumble.v1.Jumble.Find", "jumble.v1.Range.terms",
                "jumble.v1.MERGE_ALL") + ask("file_by_filename", *[files[0].name] * 100)
    assert [answer.HasField("file_descriptor_response") for answer in found] == [True] * 103
    missing = ask("file_containing_symbol", "jumble.v1.Jumb", "")
    missing += ask("file_by_filename", "test.db")
    assert [answer.error_response.error_code for answer in missing] == [5] * 3

    pool = descriptor_pool.DescriptorPool()
    pool.Add(files[0])
    daemon.cli.add("x", "0011")
    asked = message_class(pool, "jumble.v1.CountRequest")(dataset="x", counts=[1, 0])
    reply = channel.unary_unary("/jumble.v1.Jumble/Count")(asked.SerializeToString())
    assert message_class(pool, "jumble.v1.CountResponse").FromString(reply).windows == [2]


def test_metrics_count_what_happened(idle_daemon):
    daemon = idle_daemon.start(*METRICS)
    daemon.cli.add("x", "0011")
    peer = Peer(daemon)
    for message in [framed(REQUEST)] * 3 + [framed(b"", size=2**31)]:
        peer.call(message)
    peer.call(framed(b""), method='a"b')
    wait_until(lambda: metrics(daemon)["jumble_datasets"] == 1)
    seen, exists = metrics(daemon), 'service="jumble.v1.Jumble",method="Exists"'
    assert seen[f'jumble_calls_total{{{exists},code="OK"}}'] == 3
    assert seen[f'jumble_call_duration_seconds_bucket{{{exists},le="+Inf"}}'] == 4
    assert seen['jumble_calls_total{service="unknown",method="unknown",code="UNIMPLEMENTED"}'] == 1
    assert seen['jumble_refusals_total{limit="max-message"}'] == 1
    assert seen["jumble_connections"] == 1
    assert seen["jumble_calls"] == seen["jumble_buffered_bytes"] == 0


def test_the_pages_are_off_unless_asked_for(daemon):
    folder = f"/proc/{daemon.process.pid}"
    held = {os.readlink(f"{folder}/fd/{name}") for name in os.listdir(f"{folder}/fd")}
    with open(f"{folder}/net/tcp") as table:
        ports = [int(row[1][-4:], 16) for row in map(str.split, table)
                 if f"socket:[{row[9]}]" in held]
    assert ports == [daemon.port]


def test_the_pages_hold_little_for_any_visitor(idle_daemon):
    daemon = idle_daemon.start(*METRICS)
    assert get(daemon, "/health") == (200, "ok\n")
    assert get(daemon, "/health", "HEAD") == (200, "")
    assert (get(daemon, "/test.db")[0], get(daemon, "/health", "POST")[0]) == (404, 501)
    with dial(pages_port(daemon)) as link:
        link.sendall(b"GET /metrics HTTP/1.1\r\n\r\n" * 100)
        assert read_to_end(link).count(b"200 OK") == 1
    with dial(pages_port(daemon)) as link:
        link.sendall(b"GET /health HTTP/1.1\r\nlong: " + b"x" * 9000 + b"\r\n\r\n")
        assert b"400 Bad Request" in read_to_end(link)
    silent = [dial(pages_port(daemon)) for _ in range(200)]
    assert get(daemon, "/health")[0] == 200
    assert len(os.listdir(f"/proc/{daemon.process.pid}/fd")) < len(silent) // 2


def test_a_log_line_is_one_line_and_clients_cannot_flood_the_log(daemon):
    daemon.cli.add("a b", "0011")
    peer = Peer(daemon)
    started = time.monotonic()
    for _ in range(200):
        peer.call(framed(b"", size=2**31))
    seconds = time.monotonic() - started
    assert 0 < daemon.log().count("max-message") <= 10 * (seconds + 2)  # ten in each second
    for line in daemon.log().splitlines():
        assert re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ jumbled: ", line)
    message = daemon.refusal(1, "--db", "x", "--listen", "unix:t", "--tokens", "two\nlines\x1b")
    assert message.count("\n") == 1 and "\x1b" not in message


def test_a_closed_log_does_not_end_the_daemon(build, folder):
    with subprocess.Popen([build / "jumbled", "--db", "x", "--listen", "unix:s"],
                          cwd=folder, stderr=subprocess.PIPE) as process:
        process.stderr.readline()
        process.stderr.close()
        process.terminate()  # which it logs, and that raises SIGPIPE
    assert process.returncode == 0


def test_sigterm_lets_calls_end_and_takes_no_new_ones(idle_daemon):
    daemon = idle_daemon.start(*METRICS, "--max-drain", "0")
    daemon.cli.add("x", "0011")
    peer = Peer(daemon)
    stream = peer.send(framed(REQUEST), end=False)
    peer.call(framed(b""), **HEALTH)
    daemon.process.terminate()
    wait_until(lambda: get(daemon, "/health") == (503, "stopping\n"))
    assert "cannot reach" in daemon.cli.fails(1, "list")
    peer.http.end_stream(stream)
    peer.flush()
    assert YES in read_to_end(peer.socket)
    assert daemon.process.wait(PATIENCE) == 0


@pytest.mark.parametrize("seconds, signals", [("0.2", []), ("0", [signal.SIGINT])])
def test_max_drain_or_a_second_signal_ends_the_wait(idle_daemon, seconds, signals):
    daemon = idle_daemon.start("--max-drain", seconds)
    peer = Peer(daemon)
    peer.send(end=False)
    assert outcome(peer.call(framed(b""), **HEALTH)[0]) == (0, "")
    daemon.process.terminate()
    peer.wait_for(h2.events.ConnectionTerminated)
    for number in signals:
        daemon.process.send_signal(number)
    assert daemon.process.wait(PATIENCE) == 0
