from django.apps import AppConfig


class EncryptionConfig(AppConfig):
    name = "marketops.encryption"
