"""The `marketops` command: Django's command line, with the database started around it."""

import gc
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib.metadata import version

import django
from django.core.management import execute_from_command_line

from marketops.runtime import postgres
from marketops.runtime.collector import collect_seldom
from marketops.runtime.folder import DataFolder, StartupError, default_path
from marketops.runtime.processes import STOP_SIGNALS
from marketops.runtime.progress import show_progress

USAGE = """\
usage: marketops COMMAND [options]

  demo     run a sandbox with a populated, moving market
  setup    prepare a live venue: its name, two supervisors, every control on
  serve    run the web server, the workers and the scheduler
  token    print a new API token
  user     make a browser login
  import   load a B3 file or a participant list
  verify   check the books' invariants
  backup   write the whole data set to a file
  restore  load a backup into an empty data folder
  checkpoint  save a sandbox's whole market under a name, or return to it
  link     let a login sign in through its firm's identity provider
  reencrypt  move the stored secrets to a new secret key

`marketops COMMAND --help` lists a command's options, `marketops help` Django's own commands,
and `marketops --version` prints the version.
Data lives in MARKETOPS_DATA; DATABASE_URL and REDIS_URL name outside servers."""

SERVERS = {"serve", "demo"}
# Django's own options, which it must read before it loads any settings.
OTHER_SETTINGS = ("--settings", "--pythonpath")
WITHOUT_DATABASE = {"help", "check", "makemessages", "compilemessages", "spectacular"}


def main() -> None:
    arguments = sys.argv[1:]
    if not arguments or arguments[0] in ("-h", "--help"):
        print(USAGE)
        return
    if arguments[0] == "--version":
        print(version("marketops"))
        return
    if arguments[0] == "demo" and not os.environ.get("MARKETOPS_DATA"):
        os.environ["MARKETOPS_DATA"] = str(default_path("marketops-demo"))
    os.environ["DJANGO_SETTINGS_MODULE"] = "marketops.settings"
    # These unwind like Ctrl-C, so whatever was started is stopped. SIGINT is listed because a
    # shell has its background jobs ignore it.
    for number in STOP_SIGNALS:
        signal.signal(number, _interrupt)
    sys.unraisablehook = _interrupt_again
    collect_seldom()
    try:
        _run(arguments)
    except StartupError as error:
        sys.exit(f"marketops: {error}")
    except KeyboardInterrupt:
        sys.exit(0 if arguments[0] in SERVERS else 130)
    finally:
        # On its way out, Python would walk every object that the imports made.
        gc.freeze()


def _run(arguments: list[str]) -> None:
    wants_help = "--help" in arguments or "-h" in arguments
    needs_database = not wants_help and arguments[0] not in WITHOUT_DATABASE
    if arguments[0] == "check" and "--deploy" in arguments:
        # It reads the controls of a data set that exists, but never makes one.
        needs_database = (DataFolder.from_environment().path / "postgres" / "data").exists()
    with ExitStack() as stack, ThreadPoolExecutor(1) as aside:
        if needs_database and not os.environ.get("DATABASE_URL"):
            if arguments[0] in SERVERS:
                show_progress("Starting PostgreSQL.")
            # PostgreSQL starts while Django imports the product.
            server = postgres.running(DataFolder.from_environment())
            starting = aside.submit(stack.enter_context, server)
            if not any(each.startswith(OTHER_SETTINGS) for each in arguments):
                django.setup()
            starting.result()
        aside.shutdown()
        execute_from_command_line(["marketops", *arguments])


def _interrupt(number: int, frame: object) -> None:
    # A second Ctrl-C must not cut the shutdown short and leave servers behind.
    for other in STOP_SIGNALS:
        signal.signal(other, signal.SIG_IGN)
    raise KeyboardInterrupt


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python swallows an interrupt that lands in a fork hook or a finaliser."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        signal.signal(signal.SIGALRM, _interrupt)
        signal.setitimer(signal.ITIMER_REAL, 0.2)
    else:
        sys.__unraisablehook__(lost)
