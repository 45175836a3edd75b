"""Who may call what: tokens, roles, TLS, and addresses beyond loopback."""
import shutil
import signal
import socket
import ssl
import subprocess

import grpc
import pytest
from grpc import StatusCode

from harness import Cli, wait_until
from http2 import HEALTH, REQUEST, YES, Peer, dial, framed, outcome

ADMIN, READ, WRONG = "admin-0123456789abcdef", "read-0123456789abcdef", "wrong-0123456789abcdef"
TOKENS = ("--tokens", "tokens")
TLS = ("--tls-cert", "localhost.pem", "--tls-key", "localhost.key")
# Every other method of jumble.proto must refuse a reader who has no name.
FOR_READERS = {"Exists", "Count", "Find", "Profile", "Distinct", "Info", "List", "Jobs", "Watch",
               "Status", "ExistsRows", "CountRows", "FindRows", "ProfileRows", "Track", "Top",
               "Screen", "Get", "Segments", "Islands"}


@pytest.fixture(autouse=True)
def files(folder, certificates):
    shutil.copytree(certificates, folder, dirs_exist_ok=True)
    (folder / "tokens").touch(0o600)
    (folder / "tokens").write_text(f"# for tests\nadmin {ADMIN}\n\nread {READ}  # a reader\n")


def bearer(token):
    return {"authorization": f"Bearer {token}"}


def remote(daemon, *options, host="localhost"):
    return Cli(daemon.build, daemon.folder, "--server", f"{host}:{daemon.port}", *options)


def secure_link(daemon, protocols=("h2",), version=ssl.TLSVersion.TLSv1_3):
    context = ssl.create_default_context(cafile=daemon.folder / "ca.pem")
    context.set_alpn_protocols(protocols)
    context.maximum_version = version
    return context.wrap_socket(dial(daemon.port), server_hostname="localhost")


def test_every_rpc_is_refused_wherever_it_should_be(idle_daemon, stock):
    daemon = idle_daemon.start(*TLS, *TOKENS)
    methods = [method.name for method in stock.pb.DESCRIPTOR.services_by_name["Jumble"].methods]
    assert FOR_READERS < set(methods)
    trust = grpc.ssl_channel_credentials((daemon.folder / "ca.pem").read_bytes())
    options = [("grpc.enable_http_proxy", 0), ("grpc.ssl_target_name_override", "localhost")]
    with grpc.secure_channel(f"127.0.0.1:{daemon.port}", trust, options) as channel:
        def code(path, token):
            call = channel.unary_stream(path)(b"", metadata=token and list(bearer(token).items()))
            try:
                list(call)
            except grpc.RpcError:
                pass
            return call.code()

        served = {StatusCode.OK, StatusCode.INVALID_ARGUMENT, StatusCode.NOT_FOUND}
        paths = {f"/jumble.v1.Jumble/{name}": name in FOR_READERS for name in methods}
        for version in ("v1", "v1alpha"):
            paths[f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo"] = True
        for path, is_for_readers in paths.items():
            assert code(path, None) == code(path, WRONG) == StatusCode.UNAUTHENTICATED, path
            assert code(path, READ) in (served if is_for_readers
                                        else {StatusCode.PERMISSION_DENIED}), path
            assert code(path, ADMIN) in served, path
        assert code(HEALTH[":path"], None) == StatusCode.OK
        assert code("/jumble.v1.Jumble/Frobnicate", None) == StatusCode.UNAUTHENTICATED
    assert "needs a token" in daemon.log() and "0123456789abcdef" not in daemon.log()


def test_no_request_has_a_field_for_a_path(stock):
    def texts(message):
        for field in message.fields:
            if field.message_type:
                yield from texts(field.message_type)
            elif field.type in (field.TYPE_STRING, field.TYPE_BYTES):
                yield field.name

    methods = stock.pb.DESCRIPTOR.services_by_name["Jumble"].methods
    assert {name for method in methods for name in texts(method.input_type)} == {
        "alphabet", "breaks", "classes", "dataset", "name", "queries", "record", "sequence",
        "symbol_class", "by", "description", "labels", "lengths", "measures", "names", "new_name",
        "per", "records", "region", "show", "step", "window", "sum", "mean", "same", "tolerance",
        "mod", "variable_mod", "max_mods", "enzyme", "missed", "molecule", "ends",
        "file"}  # only the name to show for a record: the daemon opens nothing by it


def test_only_the_whole_token_counts_and_only_for_its_own_call(idle_daemon):
    daemon = idle_daemon.start(*TOKENS)
    daemon.cli.add("x", "0011")  # the socket's owner needs none
    peer = Peer(daemon, dial(daemon.port))
    assert peer.call(framed(REQUEST), authorization=f"bearer  {READ}")[1] == YES
    for headers in [{}, bearer(READ[:-1]), bearer(READ + "f"), bearer(READ.upper()),
                    {"authorization": "Bearer"}, {"authorization": READ},
                    {"authorization": f"Basic {READ}"},
                    {**bearer(WRONG), "more": bearer(READ).items()}]:
        assert peer.outcome(framed(REQUEST), **headers)[0] == 16, headers
    assert Peer(daemon).outcome(framed(b"\x0a\x01x"), method="Remove", **bearer(READ))[0] == 7


def test_a_stranger_can_cost_little_and_keeps_nobody_out(idle_daemon):
    daemon = idle_daemon.start(*TOKENS, "--max-connections", "1")
    peer = Peer(daemon, dial(daemon.port))
    assert "at most 1024 bytes" in peer.outcome(framed(b"", size=1025), **HEALTH)[1]
    streams = [peer.send(end=False, **HEALTH) for _ in range(9)]
    assert "at most 8 calls" in outcome(peer.reply(streams[-1])[0])[1]
    crowd = [dial(daemon.port) for _ in range(100)]
    assert "max-connections" in peer.farewell()
    assert remote(daemon).run("list", "--json", env={"JUMBLE_TOKEN": READ})[0].strip() == "[]"
    assert crowd[0].recv(1) == b""


def test_the_client_takes_its_token_from_a_file_or_a_variable(idle_daemon, folder):
    cli = remote(idle_daemon.start(*TLS, *TOKENS), "--tls-ca", "ca.pem")
    (folder / "mine").write_bytes(b"\xef\xbb\xbf" + ADMIN.encode() + b"\r\n")
    cli.add("x", "0011" * 500000, "--token-file", "mine", "--method", "scan")
    assert len(cli.rows("find", "x", "2,0", env={"JUMBLE_TOKEN": READ})) == 500000
    assert "needs a token" in cli.fails(1, "list")
    assert "needs an admin token" in cli.fails(1, "remove", "x", env={"JUMBLE_TOKEN": READ})
    assert "cannot read the token in none" in cli.fails(1, "list", "--token-file", "none")
    assert ADMIN not in cli.fails(2, "list", "--token-file", "tokens")
    cli.run("remove", "x", env={"JUMBLE_TOKEN_FILE": "mine"})


def test_the_client_verifies_the_certificate_and_its_name(idle_daemon):
    daemon = idle_daemon.start(*TLS)
    for host, options, cause in [
        ("tls://localhost", [], "cannot trust"),
        ("localhost", ["--tls-ca", "stranger.pem"], "cannot trust"),
        ("localhost", ["--tls-ca", "ca.pem", "--tls-name", "other"], "hostname mismatch"),
        ("127.0.0.1", ["--tls-ca", "ca.pem"], "IP address mismatch"),
        ("localhost", ["--tls-ca", "none"], "cannot read the certificates in none"),
        ("localhost", [], "tls://HOST:PORT"),
    ]:
        assert cause in remote(daemon, *options, host=host).fails(1, "list")
    assert remote(daemon, "--tls-ca", "ca.pem", "--tls-name", "localhost",
                  host="127.0.0.1").json("list") == []
    remote(daemon, host="tls://localhost").run("list", env={"SSL_CERT_FILE": "ca.pem"})


def test_the_client_trusts_an_intermediate_or_the_daemons_own_certificate(idle_daemon, folder):
    (folder / "chain.pem").write_text("".join((folder / f"{name}.pem").read_text()
                                              for name in ("below", "middle")))
    daemon = idle_daemon.start("--tls-cert", "chain.pem", "--tls-key", "below.key")
    for trusted in ("ca.pem", "middle.pem", "below.pem"):
        assert remote(daemon, "--tls-ca", trusted).json("list") == []
        assert "mismatch" in remote(daemon, "--tls-ca", trusted, "--tls-name", "y").fails(1, "list")
    assert "cannot trust" in remote(daemon, "--tls-ca", "localhost.pem").fails(1, "list")


def test_the_client_neither_falls_back_nor_sends_a_token_in_the_clear(daemon):
    assert "does it use TLS?" in remote(daemon, "--tls-ca", "ca.pem").fails(1, "list")
    cli = remote(daemon, host="0.0.0.0")  # not a loopback address, yet it leads to this machine
    assert "unencrypted" in cli.fails(2, "list", env={"JUMBLE_TOKEN": READ})
    cli.run("list", "--allow-insecure", env={"JUMBLE_TOKEN": READ})


def test_tls_agrees_on_h2_or_on_nothing(idle_daemon):
    daemon = idle_daemon.start(*TLS)
    for version in (ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3):
        link = secure_link(daemon, ["http/1.1", "h2"], version)
        assert link.selected_alpn_protocol() == "h2"
        assert Peer(daemon, link).outcome(framed(b""), **HEALTH) == (0, "")
    with pytest.raises(ssl.SSLError, match="(?i)application.protocol|1120"):
        secure_link(daemon, ["http/1.1"])


def test_openssl_is_loaded_only_when_it_is_needed(daemon, build):
    with open(f"/proc/{daemon.process.pid}/maps") as maps:
        assert "libcrypto" not in maps.read()
    assert b"libcrypto" not in subprocess.check_output(["ldd", build / "jumble"])


def test_beyond_loopback_needs_tls_and_tokens_or_a_flag(idle_daemon, folder):
    with socket.create_server(("127.0.0.1", 0)) as held:  # so that nothing is ever exposed
        everywhere = f"0.0.0.0:{held.getsockname()[1]}"
        listen = ("--db", "x", "--listen", everywhere)
        metrics = ("--db", "x", "--listen", "unix:s", "--metrics", everywhere)
        for options, lack in [((), "--tls-key and --tokens"), (TLS, "give --tokens"),
                              (TOKENS, "give --tls-cert and --tls-key")]:
            assert lack in idle_daemon.refusal(2, *listen, *options)
        assert "--allow-public-metrics" in idle_daemon.refusal(2, *metrics, "--allow-insecure")
        assert not (folder / "x").exists()
        for arguments in [(*listen, *TLS, *TOKENS), (*listen, "--allow-insecure"),
                          (*metrics, "--allow-public-metrics")]:
            assert f"cannot listen on {everywhere}" in idle_daemon.refusal(1, *arguments)


def test_bad_credentials_stop_the_start_and_no_token_is_quoted(idle_daemon, folder):
    start = ("--db", "x", "--listen", "unix:s")
    for text, cause in [
        ("# none\n", "holds no tokens"), (f"\n{ADMIN}\n", "line 2: write 'read TOKEN'"),
        (f"{ADMIN} admin", "line 1: write"), (f"read {READ} {ADMIN}", "line 1: write"),
        ("read short", "16 to 1024"), (f"read {READ}é", "ASCII"),
        (f"read {READ * 999}", "too long"),
        (f"read {READ}\nadmin {READ}", "line 2: an earlier line has the same token"),
    ]:
        (folder / "tokens").write_text(text)
        message = idle_daemon.refusal(1, *start, *TOKENS)
        assert cause in message and "0123456789abcdef" not in message
    for certificate, key, cause in [
        ("none", "localhost.key", "certificate in none"), ("localhost.pem", "ca.key", "not belong"),
        ("localhost.pem", "locked.key", "unencrypted"), ("expired.pem", "expired.key", "expired"),
    ]:
        assert cause in idle_daemon.refusal(1, *start, "--tls-cert", certificate, "--tls-key", key)
    assert not (folder / "x").exists()


def test_sighup_reloads_tokens_and_certificates_and_survives_bad_ones(idle_daemon, folder):
    daemon = idle_daemon.start(*TLS, *TOKENS)
    daemon.cli.add("x", "0011")
    peer = Peer(daemon, secure_link(daemon))
    assert peer.call(framed(REQUEST), **bearer(READ))[1] == YES

    (folder / "tokens").write_bytes(b"\xef\xbb\xbf" + f"read\t{WRONG}\r\n".encode())
    for kind in ("pem", "key"):
        shutil.copy(folder / f"renewed.{kind}", folder / f"localhost.{kind}")
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: " tokens" in daemon.log())
    assert peer.outcome(framed(REQUEST), **bearer(READ))[0] == 16
    assert peer.call(framed(REQUEST), **bearer(WRONG))[1] == YES

    (folder / "tokens").write_text("oops")
    (folder / "localhost.pem").write_text("oops")
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: "keeping the old tokens" in daemon.log())
    assert "keeping the old certificate" in daemon.log()
    remote(daemon, "--tls-ca", "ca.pem", "--tls-name", "renewed").run(
        "list", env={"JUMBLE_TOKEN": WRONG})
