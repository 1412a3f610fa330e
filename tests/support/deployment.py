"""The files in deploy/, with this machine's paths and ports in place of a server's."""

import shutil
import socket
import subprocess

from tests.support.needs import ROOT, _missing


def program(name):
    # Debian keeps daemons off a user's PATH.
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    return path or _missing(f"there is no {name} on PATH")


def moved(text, places):
    for there, here in places.items():
        text = text.replace(there, str(here))
    return text


def shipped(name, places):
    return moved((ROOT / "deploy" / name).read_text(), places)


def free_ports(count):
    probes = [socket.create_server(("127.0.0.1", 0)) for _port in range(count)]
    ports = [probe.getsockname()[1] for probe in probes]
    for probe in probes:
        probe.close()
    return ports


def new_key(file):
    """Writes the private key with age's own tool, and gives the public one."""
    subprocess.run([program("age-keygen"), "--output", file], check=True, capture_output=True)
    return subprocess.check_output([program("age-keygen"), "-y", file], text=True).strip()
