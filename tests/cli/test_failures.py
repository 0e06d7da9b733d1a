"""A run that something outside it stops ends with 2 or 130, and never with a traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.processes import in_a_process
from tests.paths import FIELDSHEETS, ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")
SUN, MISSING = FIELDSHEETS / "sun.csv", FIELDSHEETS / "missing.csv"
COMMANDS = [("reduce", SUN), ("reduce", SUN, "--json"), ("reduce", MISSING, "--json"), ("--help",)]


def run(arguments, **streams):
    """With buffered output, as users have it."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "astroorient", *map(str, arguments)]
    streams = {"stderr": subprocess.PIPE} | streams
    return subprocess.run(command, cwd=ROOT, env=environment, check=False, **streams)


def is_one_message(done):
    return done.returncode == 2 and len(done.stderr.splitlines()) == 1


@posix
@pytest.mark.parametrize("arguments", [*COMMANDS, ("--version",)])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = run(arguments, stdout=pipe)
    assert done.returncode == 2
    assert b"pipe" not in done.stderr
    assert b"Traceback" not in done.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", COMMANDS)
def test_a_full_disk(arguments):
    with Path("/dev/full").open("wb") as full:
        assert is_one_message(run(arguments, stdout=full))
        assert run(arguments, stdout=full, stderr=full).returncode == 2


@posix
def test_closed_standard_output():
    done = run(("reduce", SUN, "--json"), preexec_fn=lambda: os.close(1))
    assert is_one_message(done)
    assert b"standard output is closed" in done.stderr


@posix
def test_closed_standard_error_costs_no_result():
    arguments = "adjust", FIELDSHEETS / "network.csv", "--json"
    done = run(arguments, stdout=subprocess.PIPE, preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout[:1]) == (0, b"{")


CTRL_C = """
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == "{module}":
            sys.meta_path.remove(self)
            {action}
class Dying:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def disguised():
    try: signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt: raise ImportError from None
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
"""


@posix
@pytest.mark.parametrize(
    ("module", "action"),
    [
        *((name, "signal.raise_signal(2)") for name in ("dataclasses", "typer", "skyfield")),
        ("numpy", "disguised()"),
        ("numpy", "Dying()"),
    ],
)
def test_ctrl_c_while_the_program_loads(module, action):
    done = in_a_process("reduce", SUN, before=CTRL_C.format(module=module, action=action))
    assert (done.returncode, done.stderr) == (130, b"")


def test_running_out_of_memory(cli, monkeypatch):
    monkeypatch.setattr("astroorient.network.determination.solve", lambda *_: bytearray(2**62))
    done = cli("adjust", FIELDSHEETS / "network.csv", "--json")
    assert (done.status, done.json["passed"]) == (2, False)
    assert "out of memory" in done.err
    assert "out of memory" in done.json["errors"][0]["message"]
