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
