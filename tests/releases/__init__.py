"""What each release offered and stored. A numbered folder is written once, by `record`."""

import json
import lzma
from pathlib import Path

FOLDER = Path(__file__).parent
RELEASES = sorted(int(each.name) for each in FOLDER.iterdir() if each.name.isdigit())


def read(release, name):
    return json.loads(lzma.decompress((FOLDER / str(release) / f"{name}.json.xz").read_bytes()))


def write(folder, name, content):
    (folder / f"{name}.json.xz").write_bytes(lzma.compress(json.dumps(content).encode()))
