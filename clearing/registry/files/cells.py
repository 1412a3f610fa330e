"""Documents, accounts and tickers as a table's cells give them."""

import re
from contextlib import suppress

from django.utils.translation import gettext as _

from clearing.registry import documents
from marketops.access.actors import Actor
from marketops.imports import columns
from marketops.inputs import quoted
from marketops.problems import Invalid

CVM_DIGITS, CPF_DIGITS, CNPJ_DIGITS = 6, 11, 14
TICKER_TITLES = ["ativo", "instrumento", "papel", "código de negociação", "symbol", "ticker"]


def ticker(text: str) -> str:
    return text.upper()


def document(text: str) -> str:
    """With the zeros that a spreadsheet dropped, where the check digits tell how many."""
    written = columns.code(text)
    if not re.fullmatch(r"[0-9]+", written) or _is_valid(written):
        return documents.compact(written)
    lengths = (CVM_DIGITS, CPF_DIGITS, CNPJ_DIGITS)
    fitting = [padded for size in lengths if _is_valid(padded := written.zfill(size))]
    # A CVM code has no check digits, so any short number would pass for one.
    if len(fitting) > 1 or len(written) < CVM_DIGITS:
        detail = _(
            "%(text)s is ambiguous: with leading zeros it could be %(documents)s. Write it in full."
        )
        raise Invalid(detail % {"text": quoted(text), "documents": ", ".join(fitting) or "0"})
    return fitting[0] if fitting else written


def account_code(actor: Actor, text: str) -> str:
    """A participant may name its own account by the number alone."""
    return f"{actor.participant.code}-{text}" if actor.participant and text.isdecimal() else text


def _is_valid(compact: str) -> bool:
    with suppress(ValueError):
        return bool(documents.kind_of(compact))
    return False
