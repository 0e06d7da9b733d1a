"""Runs the command line in a process of its own."""

import os
import subprocess
import sys

from tests.paths import ROOT


def in_a_process(*arguments, before="", after="", flags=(), **environment):
    program = f"{before}\nfrom astroorient.cli.main import main\ntry: main()\nfinally: {after or 0}"
    return subprocess.run(
        [sys.executable, *flags, "-c", program, *map(str, arguments)],
        capture_output=True,
        cwd=ROOT,
        env=os.environ | environment,
        check=False,
    )
