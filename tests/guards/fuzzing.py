"""What the two fuzzers share: their size, their seed, and how a crash or a hang is caught."""

import os
import signal
from contextlib import contextmanager

from django.db import transaction

from marketops.db import sql

# Multiplies the number of cases.
EFFORT = int(os.environ.get("MARKETOPS_FUZZ_EFFORT", "1"))
SEED = int(os.environ.get("MARKETOPS_FUZZ_SEED", "1"))
HUNG_SECONDS = 120


@contextmanager
def trial():
    """Its writes are checked as a commit would check them, and then undone."""

    def give_up(*signalled):
        raise TimeoutError("It hangs")

    earlier = signal.signal(signal.SIGALRM, give_up)
    signal.alarm(HUNG_SECONDS)
    try:
        with transaction.atomic():
            yield
            sql.execute("SET CONSTRAINTS ALL IMMEDIATE")
            transaction.set_rollback(True)
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, earlier)
