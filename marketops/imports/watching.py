"""A second connection beside a running job, whose own transaction nobody can see yet.

It publishes the job's progress, and ends the transaction if the market is waiting for its locks.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection

from marketops.db import sql
from marketops.db.locks import Lock
from marketops.imports import reading
from marketops.imports.models import ImportJob

LOOK_SECONDS = 0.5

# Skips the job's row if it is locked, as it is during the job's last write.
PUBLISH_PROGRESS = """
    UPDATE imports_importjob SET lines_done = %s, lines_total = %s WHERE id = (
        SELECT id FROM imports_importjob WHERE id = %s AND status = 'running'
        FOR NO KEY UPDATE SKIP LOCKED)
"""
# The sweep and the matching loop are recognised by the locks that they own. Either may be waiting
# behind a request that waits for the job.
GIVE_WAY = f"""
    WITH RECURSIVE awaited (pid) AS (
        SELECT unnest(pg_blocking_pids(pid)) FROM pg_locks
        WHERE NOT granted AND waitstart < clock_timestamp() - interval '2 seconds' AND pid IN (
            SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted
              AND classid IN ({Lock.SWEEP.value}, {Lock.PARTITION.value}))
        UNION SELECT unnest(pg_blocking_pids(pid)) FROM awaited)
    SELECT pg_terminate_backend(pid) FROM awaited WHERE pid = %s
"""

logger = logging.getLogger(__name__)


@contextmanager
def watched(job: ImportJob) -> Iterator[None]:
    def note(done: int, total: int) -> None:
        job.lines_done, job.lines_total = done, total

    finished = threading.Event()
    backend = sql.value("SELECT pg_backend_pid()")
    watcher = threading.Thread(target=_watch, args=(job, backend, finished), daemon=True)
    token = reading.progress.set(note)
    watcher.start()
    try:
        yield
    finally:
        reading.progress.reset(token)
        finished.set()
        watcher.join()


def _watch(job: ImportJob, backend: int, finished: threading.Event) -> None:
    while not finished.wait(LOOK_SECONDS):
        try:
            sql.execute(PUBLISH_PROGRESS, [job.lines_done, job.lines_total, job.pk])
            if sql.value(GIVE_WAY, [backend]):
                logger.warning("Import job %d gave way to the market, and starts again", job.pk)
        except Error:
            logger.exception("Import job %d could not be watched", job.pk)
            connection.close()
    connection.close()
