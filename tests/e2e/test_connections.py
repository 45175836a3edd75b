"""What the client does when a connection ends, or nobody answers on it."""
import os
import random
import signal
import subprocess
import time
from contextlib import suppress

import pytest

from harness import PATIENCE, Cli, wait_until
from http2 import Peer
from scripted import Call, Scripted

SHARD = "shard behind it is down"


@pytest.fixture
def through(build, folder):
    return lambda server: Cli(build, folder, "--server", server.address)


@pytest.mark.parametrize("script", [[Call.go_away], [None], [Call.go_away, None, Call.go_away]])
def test_a_change_that_the_server_never_took_is_repeated(through, script):
    with Scripted(*script, Call.answer) as server:
        through(server).run("remove", "x")
    assert not server.script
    assert {bytes(call.body) for call in server.calls} == {b"\0\0\0\0\x03\x0a\x01x"}


def test_a_reset_that_refuses_is_believed_only_if_the_call_changes_nothing(through):
    with Scripted(Call.refuse, Call.answer, Call.refuse, Call.answer) as server:
        through(server).run("status")
        assert "the change may have been made" in through(server).fails(1, "remove", "x")
    assert len(server.calls) == 3


@pytest.mark.parametrize("step", [Call.hang_up, Call.reset, Call.go_away_after_it])
def test_a_call_that_the_server_may_have_taken_is_never_repeated(through, step):
    with Scripted(step, Call.answer) as server:
        assert SHARD not in through(server).fails(1, "remove", "x")
    assert len(server.calls) == 1


@pytest.mark.parametrize("step", [Call.refuse, Call.go_away, None])
def test_the_client_gives_up_and_blames_a_shard_only_for_refusals(through, step):
    with Scripted(*[step] * 3, Call.answer) as server:
        assert (SHARD in through(server).fails(1, "status")) == (step is Call.refuse)
    assert server.script == [Call.answer]


@pytest.mark.parametrize("step, size, taken", [
    (Call.go_away, 9, None), (Call.go_away, 2 ** 21, 1), (Call.go_away, 2 ** 21, 2 ** 20),
    (Call.refuse, 2 ** 21, 1), (Call.refuse, 2 ** 21, 2 ** 20)])
def test_an_upload_that_the_server_never_took_is_sent_again_whole(through, step, size, taken):
    text = bytes(random.Random(size).choices(b"ACGT", k=999)) * (size // 999) + b"GATTACA"
    with Scripted(Call.fail, (step, taken), Call.fail) as server:
        for _ in range(2):
            assert "seen" in through(server).fails(1, "add", "x", "-", stdin=text)
    undisturbed, _, repeated = server.calls
    assert repeated.body == undisturbed.body and len(repeated.body) > len(text)


def test_an_upload_whose_start_is_forgotten_is_not_repeated(through):
    def take_then_refuse(call):
        call.http.increment_flow_control_window(1, call.stream)
        call.refuse()

    with Scripted((take_then_refuse, 1), Call.fail) as server:
        assert SHARD in through(server).fails(1, "add", "x", "-", stdin=b"ACGT" * 2 ** 19)
    assert len(server.calls) == 1


def test_a_web_servers_404_does_not_pass_for_an_old_daemon(through):
    with Scripted(lambda call: call.answer_http(404)) as server:
        assert "HTTP status 404" in through(server).fails(1, "rename", "x", "y")


@pytest.mark.parametrize("tls", [False, True])
def test_max_idle_may_pass_between_two_calls(idle_daemon, certificates, folder, tls):
    token = "read-0123456789abcdef"
    (folder / "tokens").touch(0o600)
    (folder / "tokens").write_text(f"read {token}\n")
    Cli(idle_daemon.build, folder, "--db", "test.db").add("x", "GATTACA")
    secure = ("--tls-cert", certificates / "localhost.pem", "--tls-key",
              certificates / "localhost.key")
    daemon = idle_daemon.start("--max-idle", "0.3", "--tokens", "tokens", *secure * tls)
    cli = Cli(daemon.build, folder, "--server", f"localhost:{daemon.port}",
              *("--tls-ca", certificates / "ca.pem") * tls)
    os.mkfifo(folder / "queries")  # which it opens once it has asked for the alphabet
    with cli.start("count", "x", "--queries", "queries", env={"JUMBLE_TOKEN": token}) as process:
        with open(folder / "queries", "w") as queries:
            younger = Peer(daemon)
            younger.flush()
            assert "(max-idle)" in younger.farewell()
            queries.write("A=1\n")
        out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, out) == (0, b"A=1\t3\n"), err


def test_a_reply_that_is_still_in_the_kernel_outlasts_its_connection(daemon, folder):
    """Of 3.5 MB, which Linux's buffers for loopback hold."""
    daemon.cli.add("x", "01" * 220000, "--method", "scan")
    cli = Cli(daemon.build, folder, "--server", f"127.0.0.1:{daemon.port}")
    with cli.start("find", "x", "1,0", bufsize=0) as process:
        first = process.stdout.read(1)
        daemon.process.terminate()
        with suppress(subprocess.TimeoutExpired):  # with smaller buffers, the call goes on
            daemon.process.wait(1)
        rest, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, (first + rest).count(b"\n")) == (0, 220000), err
    daemon.process.wait(PATIENCE)


def test_a_reader_that_the_daemon_cuts_off_is_told_of_max_stall(idle_daemon):
    Cli(idle_daemon.build, idle_daemon.folder, "--db", "test.db").add("x", "01" * 2 ** 18)
    daemon = idle_daemon.start("--max-stall", "0.3")

    def message():
        with daemon.cli.start("find", "x", "1,0", "--connect-timeout", 0.1, bufsize=0) as process:
            if process.stdout.read(1):  # a busy machine may miss so short a connect time
                wait_until(lambda: "read nothing" in daemon.log())
                return process.communicate(timeout=PATIENCE)[1]
    assert b"max-stall" in wait_until(message)


@pytest.mark.parametrize("way", ["unix", "tcp", "tls"])
def test_a_stopped_daemon_is_given_up_and_does_nothing_later(daemon, way):
    daemon.cli.add("x", "GATTACA")
    address = {"unix": f"unix:{daemon.socket}", "tcp": f"127.0.0.1:{daemon.port}",
               "tls": f"tls://127.0.0.1:{daemon.port}"}[way]
    cli = Cli(daemon.build, daemon.folder, "--server", address, "--connect-timeout", "0.05")
    daemon.process.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.process.pid, os.WUNTRACED)
    try:
        for command in (["status"], ["remove", "x"]):
            assert "did not answer within 0.05 s" in cli.fails(1, *command)
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    assert daemon.cli.count("x", "A=1") == 3


def test_a_host_that_vanishes_is_given_up_and_a_silent_one_is_not(through):
    """They run together, since keep-alives count in whole seconds."""
    def start(server, *command):
        while True:  # a busy machine may miss so short a connect time
            process = through(server).start(*command, "--connect-timeout", 0.1)
            wait_until(lambda: server.calls or process.poll() is not None)
            if server.calls:
                return process
            assert b"did not answer" in process.communicate()[1]

    def answer_last(call):
        wait_until(lambda: len(lost) == 2)
        time.sleep(0.2)
        call.answer()

    def vanish_in_silence(call):
        call.link.sendall(call.http.data_to_send())
        call.vanish()

    lost = []
    with Scripted(answer_last) as silent, Scripted(vanish_in_silence) as waited_for, \
            Scripted((Call.vanish, 1)) as sent_to:
        (through(silent).folder / "big").write_text("ACGT" * 2 ** 19)
        patient = start(silent, "remove", "x")
        for process in [start(waited_for, "remove", "x"), start(sent_to, "add", "x", "big")]:
            lost.append((process.communicate(timeout=PATIENCE)[1], process.returncode))
        assert all(b"timed out" in message and status == 1 for message, status in lost), lost
        assert patient.communicate(timeout=PATIENCE) and patient.returncode == 0


def test_the_connect_time_must_make_sense(cli, daemon):
    assert "needs --server" in cli.fails(2, "list", "--connect-timeout", 1)
    assert "seconds above 0" in daemon.cli.fails(2, "list", "--connect-timeout", 0)
