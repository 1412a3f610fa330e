import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.db import connection

from tests.support.market import START
from tests.support.stack import Installation


@contextmanager
def fresh_sandbox(scratch: Path) -> Iterator[Installation]:
    """A running installation with no data, whose database this process reaches too."""
    shutil.rmtree(scratch / "data" / "postgres", ignore_errors=True)
    with Installation(scratch).sandbox(START) as installation:
        try:
            yield installation
        finally:
            connection.close()


def peak_megabytes(installation: Installation) -> float:
    """The most that any web or worker process has had in memory. Linux keeps the figure."""
    statuses = (
        Path(f"/proc/{each.pid}/status").read_text()
        for each in installation.processes()
        if "postgres" not in each.name()
    )
    return max(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) for status in statuses) / 1024
