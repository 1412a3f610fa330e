import subprocess
import sys

INTERRUPTED_WHILE_FORKING = """
import os, signal, sys, time
from marketops import cli

def run(arguments):
    os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGINT))
    if not os.fork():
        os._exit(0)
    time.sleep(30)

cli._run, sys.argv = run, ["marketops", "verify"]
cli.main()
"""


def test_an_interrupt_that_lands_in_a_fork_hook_still_stops_the_command():
    assert subprocess.run([sys.executable, "-c", INTERRUPTED_WHILE_FORKING]).returncode == 130
