from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("records", "0002_auditentry_told")]

    operations = [migrations.RenameField("auditentry", "told", "reason_shown")]
