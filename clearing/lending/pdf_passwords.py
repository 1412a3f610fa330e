"""Which passwords a PDF can take."""

from django.utils.translation import gettext as _
from rest_framework.serializers import ValidationError

# Readers use no more, but fpdf counts characters, so a longer one would open nothing.
BYTES_MAX = 127


def check(password: str) -> None:
    # Imported at the top, it would add a fifth to every process's start.
    from fpdf.encryption import StandardSecurityHandler
    from fpdf.errors import FPDFException

    try:
        prepared = StandardSecurityHandler.prepare_string(password)
    except FPDFException:
        # Its message quotes the password.
        prepared = b""
    if not 0 < len(prepared) <= BYTES_MAX:
        raise ValidationError(
            _("A PDF cannot take this password. Use Latin letters, digits and common signs.")
        )
