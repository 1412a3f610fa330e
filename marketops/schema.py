"""Making a data set's tables quickly, and bringing them up to date."""

from collections.abc import Callable

from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, migrations, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState

from marketops.runtime.folder import StartupError


class FirstMigration(migrations.Migration):
    """Creates the app's tables whole, as its operations leave them. It may hold no data or SQL.

    Django rebuilds every related model after each operation, which here takes about a minute.
    """

    def apply(
        self,
        project_state: ProjectState,
        schema_editor: BaseDatabaseSchemaEditor,
        collect_sql: bool = False,
    ) -> ProjectState:
        unrendered = ProjectState(project_state.clone().models, project_state.real_apps)
        state = self.mutate_state(unrendered, preserve=False)
        for model in state.apps.get_app_config(self.app_label).get_models():
            if model._meta.managed and not model._meta.proxy:
                schema_editor.create_model(model)
        return state


def bring_up_to_date(
    say: Callable[[str], None], before_upgrade: Callable[[], None] = lambda: None
) -> None:
    """Create the tables, or run the migrations that they lack."""
    executor = MigrationExecutor(connection)
    loader = executor.loader
    _check_not_newer(set(loader.applied_migrations) - set(loader.disk_migrations))
    plan = [migration for migration, _back in executor.migration_plan(loader.graph.leaf_nodes())]
    if not plan:
        return
    if loader.applied_migrations:
        say(f"Upgrading the data set: {', '.join(map(str, plan))}.")
        before_upgrade()
        call_command("migrate", verbosity=0)
    else:
        say("Creating the data set's tables.")
        _create(executor, plan)


def _check_not_newer(unknown: set[tuple[str, str]]) -> None:
    ours = {
        app.label
        for app in apps.get_app_configs()
        if app.name.partition(".")[0] in ("marketops", "clearing", "matching")
    }
    if later := sorted(f"{app}.{name}" for app, name in unknown if app in ours):
        raise StartupError(
            f"a newer version has upgraded this data set ({later[0]}); install that version, "
            "or restore a backup from before the upgrade"
        )


@transaction.atomic
def _create(executor: MigrationExecutor, history: list[migrations.Migration]) -> None:
    """From today's models, so that a first start does not slow down with every new migration.

    Of the history it runs only the SQL that is not `elidable`, which makes views and first rows.
    """
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
    with connection.schema_editor() as editor:
        for migration in history:
            for operation in migration.operations:
                if isinstance(operation, migrations.RunSQL) and not operation.elidable:
                    state = ProjectState()
                    operation.database_forwards(migration.app_label, editor, state, state)
    executor.recorder.ensure_schema()
    applied = executor.recorder.Migration
    applied.objects.bulk_create(applied(app=each.app_label, name=each.name) for each in history)
    emit_post_migrate_signal(0, False, connection.alias)
