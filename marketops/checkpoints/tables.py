"""Copying every table into a checkpoint, and putting them back.

It goes by the database's own catalogue, not by the models, so that it also works before an upgrade.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import ProgrammingError, connection

from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict

# By the start of their names. These say nothing of the market, and are neither saved nor put back.
LEFT_ALONE = (
    *("auth_", "axes_", "checkpoints_", "django_", "encryption_", "otp_"),
    "webhooks_webhookattempt",
)
# The ways in. They stay as they are now, and only get back rows that an earlier return removed.
CREDENTIALS = ("access_connection", "access_user", "sso_", "webhooks_")
KEYS = "records_idempotencykey"
# These ids are never given again, because a credential or a request under way may still hold one.
NEVER_REUSED = (
    *(*LEFT_ALONE, *CREDENTIALS, KEYS),
    *("access_participant_id", "matching_command_id", "imports_importjob_id"),
)
# In place of a table's name, for the row that holds each sequence's next value.
SEQUENCES = "(sequences)"
ROWS_PER_PIECE = 10_000

LAYOUT = """
    SELECT md5(string_agg(app || '.' || name, ' ' ORDER BY app, name)) FROM django_migrations
"""
NAMES = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relkind = %s AND relnamespace = current_schema()::regnamespace ORDER BY 1
"""
SAVED = """
    SELECT unnest(texts) FROM checkpoints_savedrows
    WHERE checkpoint_id = %(checkpoint)s AND layout = %(layout)s AND table_name = '{table}'
"""
SAVED_DIGESTS = """
    SELECT table_name, sum(digest) FROM checkpoints_savedrows
    WHERE checkpoint_id = %(checkpoint)s AND layout = %(layout)s GROUP BY 1
"""
REFERENCES = """
    SELECT conrelid::regclass::text, own.attname, confrelid::regclass::text, theirs.attname
    FROM pg_constraint
    JOIN pg_attribute own ON (own.attrelid, own.attnum) = (conrelid, conkey[1])
    JOIN pg_attribute theirs ON (theirs.attrelid, theirs.attnum) = (confrelid, confkey[1])
    WHERE contype = 'f' AND conrelid = ANY(%s::regclass[])
"""
COLUMNS = "checkpoint_id, layout, table_name, digest, texts"
DIGEST = "sum(hashtextextended(whole_row::text, 0))"


def save(checkpoint_id: int) -> None:
    sql.execute(f"INSERT INTO checkpoints_savedrows ({COLUMNS}) {as_they_stand(checkpoint_id)}")


def as_they_stand(checkpoint_id: int) -> str:
    """A query for the rows to be saved. One statement sees one moment, so work may go on."""
    pieces = [
        f"""SELECT '{table}', {DIGEST}, array_agg(whole_row::text)
            FROM (SELECT whole_row, row_number() OVER () AS place FROM {table} whole_row) numbered
            GROUP BY place / {ROWS_PER_PIECE}"""
        for table in _saved_tables()
    ]
    pieces.append(f"SELECT '{SEQUENCES}', 0, ARRAY({_next_values()})")
    return f"SELECT {checkpoint_id}::bigint, ({LAYOUT}), * FROM ({' UNION ALL '.join(pieces)}) each"


def fits(checkpoint_id: int) -> bool:
    """Whether its rows were saved from tables of today's shape."""
    return bool(sql.rows(SAVED_DIGESTS, _which(checkpoint_id)))


def put_back(checkpoint_id: int) -> None:
    """In the caller's transaction, while nobody else writes. Only rows that differ are written."""
    which, tables = _which(checkpoint_id), _saved_tables()
    saved = dict(sql.rows(SAVED_DIGESTS, which))
    digests = (f"SELECT '{table}', {DIGEST} FROM {table} whole_row" for table in tables)
    changed = [
        name for name, now in sql.rows(" UNION ALL ".join(digests)) if now != saved.get(name)
    ]
    wanted = sql.column(SAVED.format(table=SEQUENCES), which)
    # Unlike `setval`, a restart is undone if the transaction is.
    restarts = [
        "ALTER SEQUENCE {} RESTART {}".format(*each.split())
        for each in sorted(set(wanted) - set(sql.column(_next_values())))
    ]
    with _without_triggers():
        if statements := [*(each for name in changed for each in _rewriting(name)), *restarts]:
            sql.execute(";".join(statements), which)
        _remove_orphans()


def _which(checkpoint_id: int) -> dict[str, object]:
    return {"checkpoint": checkpoint_id, "layout": sql.value(LAYOUT)}


def _saved_tables() -> list[str]:
    return [name for name in sql.column(NAMES, ["r"]) if not name.startswith(LEFT_ALONE)]


def _next_values() -> str:
    return " UNION ALL ".join(
        f"SELECT '{name} ' || last_value + is_called::int FROM {name}"
        for name in sql.column(NAMES, ["S"])
        if not name.startswith(NEVER_REUSED)
    )


def _rewriting(table: str) -> Iterator[str]:
    saved = SAVED.format(table=table)
    is_credential = table.startswith(CREDENTIALS)
    if not is_credential:
        # The request for this return keeps its key, so that its repeat is not a second return.
        spared = "AND ticket -> 'restores' IS NULL" if table == KEYS else ""
        yield f"DELETE FROM {table} whole_row WHERE whole_row::text NOT IN ({saved}) {spared}"
    yield f"""
        INSERT INTO {table}
        SELECT missing.* FROM ({saved} EXCEPT SELECT whole_row::text FROM {table} whole_row)
            AS lacking (written), unnest(ARRAY[lacking.written::{table}]) missing
        ORDER BY 1 {"ON CONFLICT DO NOTHING" if is_credential or table == KEYS else ""}
    """


@contextmanager
def _without_triggers() -> Iterator[None]:
    """Triggers guard history against change, and derive rows that the checkpoint already has."""
    try:
        sql.execute("SET LOCAL session_replication_role = replica")
    except ProgrammingError as error:
        detail = _("The database's administrator must first run: %(statement)s")
        user = connection.settings_dict["USER"]
        grant = f"GRANT SET ON PARAMETER session_replication_role TO {user}"
        raise Conflict(detail % {"statement": grant}) from error
    yield
    sql.execute("SET LOCAL session_replication_role TO DEFAULT")


def _remove_orphans() -> None:
    """A firm that the checkpoint does not have takes its tokens, logins and webhooks with it."""
    kept = [name for name in sql.column(NAMES, ["r"]) if name.startswith(CREDENTIALS + LEFT_ALONE)]
    statements = [
        f"DELETE FROM {table} WHERE {column} NOT IN (SELECT {key} FROM {target})"
        f" AND {column} IS NOT NULL"
        for table, column, target, key in sql.rows(REFERENCES, [kept])
        if target.startswith(("access_", *CREDENTIALS))
    ]
    while sum(map(sql.execute, statements)):
        pass
