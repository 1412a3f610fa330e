from django.db import migrations, models

from marketops.encryption.fields import EncryptedField


def encrypt_secrets(apps, editor):
    """The field reads a plain secret as it is, and encrypts whatever it writes."""
    for webhook in apps.get_model("webhooks", "Webhook").objects.all():
        webhook.save(update_fields=["signing_secret", "old_secret"])


class Migration(migrations.Migration):
    dependencies = [
        ("webhooks", "0002_gone_status"),
    ]

    operations = [
        migrations.AlterField(model_name="webhook", name="signing_secret", field=EncryptedField()),
        migrations.AlterField(
            model_name="webhook", name="old_secret", field=EncryptedField(null=True)
        ),
        migrations.AlterField(
            model_name="webhookattempt",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("delivered", "Delivered"),
                    ("refused", "Answered with a status other than 2xx"),
                    ("timed_out", "No answer in time"),
                    ("unreachable", "Could not connect"),
                    ("untrusted", "The TLS handshake or certificate failed"),
                    ("broken", "The answer was cut short or was not HTTP"),
                    ("barred", "Not sent: the address is not allowed"),
                    ("no_key", "Not sent: the server's key does not open the secret"),
                ],
                max_length=12,
                verbose_name="outcome",
            ),
        ),
        migrations.RunPython(encrypt_secrets),
    ]
