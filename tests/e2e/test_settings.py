"""The daemon's flags and config file, and the samples in config/."""
import re
import shutil
import subprocess

import pytest


@pytest.fixture
def sample(pytestconfig):
    return (pytestconfig.rootpath / "config/jumbled.conf").read_text()


@pytest.mark.parametrize("arguments, cause", [
    ("", "--db"), ("--db x --workers 0", "workers"), ("--db x --listen 7654", "HOST:PORT"),
    ("--db x --frob", "--frob"), ("--db x --max-idle soon", "max-idle takes seconds"),
    ("--db x --max-metadata 1M", "at most 64K"), ("--db x --max-message 1G", "twice max-message"),
    ("--db x --work 2", "did you mean --workers?"), ("--db x --work=2", "unknown option --work=2"),
    ("--db x --tls-key k", "go together"), ("--db x --max-name 1025", "from 1 to 1024"),
])
def test_wrong_flags_exit_2(idle_daemon, arguments, cause):
    assert cause in idle_daemon.refusal(2, "--listen", "unix:s", *arguments.split())


@pytest.mark.parametrize("line, cause", [
    ("wrkers = 2", "unknown setting 'wrkers'"), ("workers", "write 'name = value'"),
    ("db = y", "db is set twice"), ("  max-jobs = 0", "max-jobs must be a number"),
    ("allow-insecure = false", "allow-insecure takes yes or no"),
    ("tokens = " + "x" * 9000, "it is too long"),
    ("tokens = a\rworkers = 4", "it ends in a lone CR"),
    ("tokens = a ;b", "';b' may be a comment or the rest of the path"),
    ("metrics = unix:a ; b.sock", "'; b.sock' may be a comment"),
    ("tokens = my\u00a0tokens", "the path holds a no-break or invisible space after 'my'"),
    ('tokens = "a"', "write the value of tokens without quotes"),
], ids=lambda text: text[:24])
def test_a_wrong_line_is_named(idle_daemon, folder, line, cause):
    (folder / "bad").write_text(f"# {'long ' * 99}\ndb = x\n{line}\nworkers = 3\n")
    message = idle_daemon.refusal(2, "--config", "bad", "--listen", "unix:s")
    assert f"bad, line 3: {cause}" in message


def test_flags_beat_the_config_file(idle_daemon, folder, sample):
    (folder / "conf").write_text(sample.replace("workers = 2", "workers = 5  # more"),
                                 encoding="utf-8-sig", newline="\r\n")
    assert idle_daemon.start("--config", "conf").cli.json("status")["workers"] == 5
    assert idle_daemon.log().count("listening on") == 2


def test_pasted_blanks_and_comments_are_no_part_of_a_value(idle_daemon, folder):
    (folder / "conf").write_text("\u00a0workers\u00a0=\u202f3\u00a0;more\n; a note\n"
                                 "tokens =\u00a0keys\u00a0 ; who may ask\u00a0# and more\n")
    (folder / "keys").write_text("read token-of-the-reader\n")
    (folder / "keys").chmod(0o600)
    assert idle_daemon.start("--config", "conf").cli.json("status")["workers"] == 3
    assert "conf, line 3: tokens is 'keys', since ' ;' starts a comment" in idle_daemon.log()


def test_the_sample_and_the_manual_have_every_setting(build, pytestconfig, sample):
    usage = subprocess.check_output([build / "jumbled", "--help"], text=True)
    defaults = dict(re.findall(r"(?m)^  --(?!config|help)(\S+) .*?(?:\(default (\S+)\))?$", usage))
    shown = dict(reversed(re.findall(r"(?m)^#?(\S+) = (.*)", sample)))
    manual = "".join((pytestconfig.rootpath / "docs" / page).read_text()
                     for page in ("daemon.md", "operations.md"))
    assert shown.keys() == defaults.keys() and defaults["listen"].startswith("127.0.0.1:")
    for name, default in defaults.items():
        assert default in ("", shown[name])
        assert f"| `{name}` | " + (default and f"`{default}`") in manual


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="there is no systemd")
def test_the_unit_is_valid_and_hardened(build, folder, pytestconfig):
    unit = folder / "jumbled.service"
    unit.write_text((pytestconfig.rootpath / "config/jumbled.service.in").read_text()
                    .replace("@bindir@", str(build)))
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert verified.returncode == 0 and unit.name not in verified.stderr, verified.stderr
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=15", unit],
                   check=True)
