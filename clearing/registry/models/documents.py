"""Investors' documents: CPF, CNPJ (numeric or alphanumeric) and a non-resident's CVM code."""

import re

from django.db import models
from stdnum.br import cnpj, cpf

from marketops.i18n.messages import gettext_lazy as _


class Kind(models.TextChoices):
    CPF = "cpf", _("CPF")
    CNPJ = "cnpj", _("CNPJ")
    CVM = "cvm", _("CVM code")


def compact(text: str) -> str:
    return re.sub(r"[ ./-]", "", text).upper()


def kind_of(document: str) -> Kind:
    """Raises ValueError, with the cause, unless the compact document is valid."""
    if re.fullmatch(r"[0-9]{6}", document):
        return Kind.CVM
    if re.fullmatch(r"[0-9]{11}", document):
        kind, valid = Kind.CPF, cpf.is_valid(document)
    elif re.fullmatch(r"[0-9A-Z]{12}[0-9]{2}", document):
        kind, valid = Kind.CNPJ, cnpj.is_valid(document)
    else:
        raise ValueError(
            _("Give a CPF (11 digits), a CNPJ (14 characters) or a CVM code (6 digits).")
        )
    # One digit repeated passes the check, but is never issued.
    if not valid or len(set(document)) == 1:
        raise ValueError(
            _("This %(kind)s is not valid: look at its check digits.") % {"kind": kind.label}
        )
    return kind
