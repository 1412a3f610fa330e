from django.db import migrations

from marketops.encryption import cipher


def encrypt_keys(apps, editor):
    with editor.connection.cursor() as cursor:
        cursor.execute("SELECT id, key FROM otp_totp_totpdevice")
        for device, key in cursor.fetchall():
            cursor.execute(
                "UPDATE otp_totp_totpdevice SET key = %s WHERE id = %s",
                [cipher.encrypt(bytes.fromhex(key)), device],
            )


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("otp_totp", "0003_add_timestamps"),
    ]

    operations = [
        migrations.CreateModel(
            name="Authenticator",
            fields=[],
            options={"proxy": True, "indexes": [], "constraints": []},
            bases=("otp_totp.totpdevice",),
        ),
        migrations.RunPython(encrypt_keys),
    ]
