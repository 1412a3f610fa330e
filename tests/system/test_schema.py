"""A new data set is made from the models. It must equal one that went through every migration."""

from marketops.runtime import postgres
from marketops.runtime.folder import DataFolder
from tests.support.stack import Installation

OURS = "relnamespace = 'public'::regnamespace"
# Columns are compared in any order, since a migration can only add one at the end. The table
# left out is Django's own, whose migration gives it a wider id than its model does.
DEFINITIONS = f"""
    SELECT format('%s.%s %s', relname, attname, concat_ws(' ', format_type(atttypid, atttypmod),
        attnotnull, attidentity, attgenerated, attcollation, pg_get_expr(adbin, adrelid)))
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE {OURS} AND relkind IN ('r', 'p', 'v') AND attnum > 0 AND NOT attisdropped
        AND relname <> 'auth_group_permissions'
    UNION ALL SELECT format('%s %s %s', relname, conname, pg_get_constraintdef(pg_constraint.oid))
    FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid WHERE {OURS} AND contype <> 'n'
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT definition FROM pg_views WHERE schemaname = 'public'
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc
    WHERE pronamespace = 'public'::regnamespace
    UNION ALL SELECT app || ' ' || name FROM django_migrations
    UNION ALL SELECT codename FROM auth_permission
"""
TABLES = (
    f"SELECT relname FROM pg_class WHERE {OURS} AND relkind = 'r' AND relname !~ '^(django|auth)_'"
)


def contents(folder, command):
    (folder / "data").mkdir(parents=True)
    installation = Installation(folder)
    with postgres.running(DataFolder(folder / "data")):
        installation.command(command).check_returncode()
        with installation.database() as database:
            queries = [
                f"SELECT '{table} ' || to_jsonb(each)::text FROM {table} each"
                for (table,) in database.execute(TABLES)
            ]
            return {
                text for (text,) in database.execute(" UNION ALL ".join([DEFINITIONS, *queries]))
            }


def test_a_new_data_set_has_the_schema_and_rows_that_the_migrations_give(tmp_path):
    new, migrated = (contents(tmp_path / command, command) for command in ("verify", "migrate"))

    assert new == migrated
    assert [each for each in new if each.startswith("lending_lendingfee {")]
