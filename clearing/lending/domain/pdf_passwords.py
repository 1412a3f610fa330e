"""Which passwords a PDF can take."""

from rest_framework.serializers import ValidationError

from marketops.i18n.messages import gettext as _

# PDF readers use only this many bytes. fpdf counts characters, and could make a locked file.
BYTES_MAX = 127


def check(password: str) -> None:
    # Imported at the top, it would add a fifth to every process's start.
    from fpdf.encryption import StandardSecurityHandler
    from fpdf.errors import FPDFException

    try:
        prepared = StandardSecurityHandler.prepare_string(password)
    except FPDFException:
        # The library's error would quote the password.
        prepared = b""
    if not 0 < len(prepared) <= BYTES_MAX:
        raise ValidationError(
            _("A PDF cannot take this password. Use Latin letters, digits and common signs.")
        )
