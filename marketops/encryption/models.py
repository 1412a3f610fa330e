import secrets
from typing import Self

from django_otp.plugins.otp_totp.models import TOTPDevice

from marketops.access.models import User
from marketops.encryption import cipher

# The length that RFC 4226 recommends.
KEY_BYTES = 20


class Authenticator(TOTPDevice):  # type: ignore[misc]
    """django-otp's device, with its `key` encrypted."""

    class Meta:
        proxy = True

    @classmethod
    def issue(cls, user: User) -> Self:
        key = cipher.encrypt(secrets.token_bytes(KEY_BYTES))
        device: Self = cls.objects.create(user=user, name="authenticator", confirmed=False, key=key)
        return device

    @classmethod
    def model_label(cls) -> str:
        """Sessions name their device by this."""
        return str(TOTPDevice.model_label())

    @property
    def bin_key(self) -> bytes:
        is_encrypted = cipher.is_encrypted(self.key)
        return cipher.decrypt(self.key) if is_encrypted else bytes.fromhex(self.key)
