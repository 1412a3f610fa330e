"""The developers' guide, run as it is written."""

import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.support.needs import ROOT
from tests.support.stack import Installation

STEP = re.compile(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
MARK = "-- next step --\n"


def run(script, installation):
    program = installation.folder / "bin" / "marketops"
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nexec {shlex.join(installation.program)} "$@"\n')
    program.chmod(0o755)
    folders = [program.parent, Path(sys.executable).parent, os.environ["PATH"]]
    variables = {
        **installation.environment,
        "PATH": os.pathsep.join(map(str, folders)),
        "TMPDIR": str(installation.folder),
        "no_proxy": "*",
    }
    with installation.output.open("w") as output:
        shell = subprocess.Popen(
            ["bash", "-euo", "pipefail", "-c", script],
            env=variables,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        with suppress(subprocess.TimeoutExpired):
            shell.wait(900)
    finally:
        # A step that fails leaves the server and the receiver running, in the shell's own group.
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGTERM)
    return shell.wait(), installation.output.read_text()


def test_the_guides_commands_print_what_it_shows(unused_installation):
    installation = unused_installation
    guide = (ROOT / "docs" / "guide.md").read_text()
    commands, shown = zip(*STEP.findall(guide), strict=True)
    assert len(commands) + len([each for each in shown if each]) == guide.count("```") / 2 - 1

    status, printed = run(f"echo '{MARK.strip()}'\n".join(commands), installation)

    assert printed == MARK.join(shown)
    assert status == 0
    [log] = installation.folder.glob("*/serve.log")
    assert installation.processes() == []
    Installation(log.parent).verify()
