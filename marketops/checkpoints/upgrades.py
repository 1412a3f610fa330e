"""Taking the checkpoints through an upgrade, so that they still open after it."""

import tempfile
from collections.abc import Callable
from typing import IO

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from marketops.checkpoints import tables
from marketops.db import sql

PIECE_BYTES = 2**20


def _migrate() -> None:
    # A table cannot be altered while an earlier migration's checks on it are still deferred.
    executor = MigrationExecutor(connection, lambda *progress: connection.check_constraints())
    executor.migrate(executor.loader.graph.leaf_nodes())


def carry_over(say: Callable[[str], None], migrate: Callable[[], None] = _migrate) -> None:
    """Each is put back, migrated and copied, in a transaction that is then undone.

    Its old rows stay until the next upgrade, so one that is cut short loses nothing.
    """
    if "checkpoints_savedrows" not in connection.introspection.table_names():
        return
    for key, name in sql.rows("SELECT id, name FROM checkpoints_checkpoint ORDER BY id"):
        if tables.fits(key):
            say(f"Upgrading the checkpoint {name}.")
            with tempfile.TemporaryFile() as copy:
                _rehearse(key, migrate, copy)
                _store(key, copy)


@transaction.atomic
def _rehearse(key: int, migrate: Callable[[], None], copy: IO[bytes]) -> None:
    tables.put_back(key)
    migrate()
    statement = f"COPY ({tables.as_they_stand(key)}) TO STDOUT"
    with connection.cursor() as cursor, cursor.copy(statement) as pieces:
        copy.writelines(pieces)
    transaction.set_rollback(True)


@transaction.atomic
def _store(key: int, copy: IO[bytes]) -> None:
    others = f"checkpoint_id = %s AND layout <> ({tables.LAYOUT})"
    sql.execute(f"DELETE FROM checkpoints_savedrows WHERE {others}", [key])
    copy.seek(0)
    statement = f"COPY checkpoints_savedrows ({tables.COLUMNS}) FROM STDIN"
    with connection.cursor() as cursor, cursor.copy(statement) as pieces:
        while piece := copy.read(PIECE_BYTES):
            pieces.write(piece)
