"""Documents, accounts and tickers as a table's cells give them."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from django.db.models import QuerySet

from clearing.registry.domain import maturities, tickers
from clearing.registry.models import Account, documents
from clearing.registry.queries import with_investor_name
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.i18n.messages import gettext as _
from marketops.imports import columns
from marketops.imports.formats import Intake
from marketops.inputs import quoted
from marketops.problems import Invalid
from marketops.timekeeping import clock

CVM_DIGITS, CPF_DIGITS, CNPJ_DIGITS = 6, 11, 14
TICKER_TITLES = ["ativo", "instrumento", "papel", "código de negociação", "symbol", "ticker"]
# B3's text files are in this; its XML is in UTF-8.
B3_ENCODING = "latin-1"


def is_usable_ticker(intake: Intake, line: int, symbol: str) -> bool:
    """B3's files also hold strategies and old papers, whose tickers no instrument here can have."""
    if symbol and not re.fullmatch(tickers.SYMBOL, symbol):
        intake.set_aside(line, not_a_ticker(symbol))
        return False
    return True


def not_a_ticker(symbol: str) -> str:
    return _("%(text)s is not a ticker.") % {"text": quoted(symbol)}


def not_in_reais(symbol: str, currency: str) -> str:
    detail = _("%(symbol)s is quoted in %(currency)s, not in reais.")
    return detail % {"symbol": quoted(symbol), "currency": quoted(currency)}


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
    return Account.full_name(text, actor.participant) if actor.participant else text


def holders(actor: Actor, texts: Collection[str]) -> dict[str, str]:
    """Each account's investor, since 01002 and 1002 may be different people's."""
    codes = {text: account_code(actor, text) for text in texts}
    accounts = visible(Account, actor).filter(code__in=codes.values(), investor__isnull=False)
    named: QuerySet[Any] = with_investor_name(accounts, actor)
    names = {account.code: account.investor_name for account in named}
    return {text: names[code] for text, code in codes.items() if code in names}


def _is_valid(compact: str) -> bool:
    with suppress(ValueError):
        return bool(documents.kind_of(compact))
    return False


def create_instruments(intake: Intake, symbols: Collection[str]) -> None:
    complete, incomplete = maturities.create(symbols, clock.business_date(intake.now))
    names = [each.symbol for each in incomplete]
    intake.report_created(
        "instruments_created", _("Added from their tickers, as incomplete:"), names
    )
    if complete:
        names = [each.symbol for each in complete]
        intake.report_created("maturities_created", _("Added with their contract's terms:"), names)
