"""The base of each app's first migration."""

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import ProjectState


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
