"""Making a contract's maturities, which their tickers describe in full."""

from collections.abc import Collection
from datetime import date
from typing import Any

from clearing.registry.domain import contracts, open_business, tickers
from clearing.registry.domain.instruments import create_from_tickers, draft, register
from clearing.registry.models import Contract, Instrument, InstrumentKind, Quotation
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict
from marketops.timekeeping import calendars

# A ticker with a lower number is a fund's or a unit's.
FIRST_YEAR = 2014


class Catalogue:
    """The contracts, for any number of tickers."""

    def __init__(self) -> None:
        self.calendar = calendars.exchange()
        self._by_code = {each.code: each for each in Contract.objects.select_related("base")}

    def contract_of(self, symbol: str) -> Contract | None:
        contract = self._by_code.get(symbol[:-3])
        month = contract and tickers.month_of_future(symbol)
        return contract if month and month[0] >= FIRST_YEAR else None

    def terms_of(self, symbol: str, today: date) -> dict[str, Any] | None:
        """None also for a structured contract whose base maturity was stored without terms."""
        contract = self.contract_of(symbol)
        expiry = contract and contracts.expiry_from_ticker(contract, symbol, self.calendar)
        if not (contract and expiry):
            return None
        terms = contracts.terms_of(contract, expiry, self.calendar)
        if contract.base:
            terms["underlying"] = maturity(contract.base, expiry, today)
        return None if contract.base and not terms["underlying"] else terms


class SignedTickers:
    """The tickers, stored or not, whose prices are rates or differentials."""

    def __init__(self) -> None:
        self._catalogue = Catalogue()
        self._plain = {each.symbol for each in without_terms(self._catalogue)}

    def __contains__(self, symbol: object) -> bool:
        contract = self._catalogue.contract_of(str(symbol))
        if not contract or contract.quotation == Quotation.PRICE:
            return False
        base = f"{contract.base or contract}{str(symbol)[-3:]}"
        return self._plain.isdisjoint([symbol, base])


def maturity(contract: Contract, month: date, today: date) -> Instrument | None:
    """It is made if it is new. None if its ticker names a series of another contract, or none."""
    symbol = f"{contract.code}{tickers.FUTURE_MONTHS[month.month - 1]}{month:%y}"
    if stored := Instrument.objects.filter(symbol=symbol).select_related("contract").last():
        return stored if stored.contract == contract else None
    calendar = calendars.exchange()
    expiry = contracts.expiry_of(contract, month.year, month.month, calendar)
    terms = contracts.terms_of(contract, expiry, calendar)
    register([made := draft(symbol, InstrumentKind.FUTURE, today, **terms)], today)
    return made


def link_to_base(future: Instrument, today: date) -> None:
    """A structured contract's maturity has, as its underlying, its base's of the same month."""
    if not (future.contract and future.contract.base and future.expiry):
        return
    future.underlying = maturity(future.contract.base, future.expiry, today)
    if not future.underlying:
        detail = _(
            "%(symbol)s is held in %(base)s's maturity of that month, which is stored without "
            "that contract."
        )
        raise Conflict(detail % {"symbol": future, "base": future.contract.base}, field="contract")


def create(names: Collection[str], today: date) -> tuple[list[Instrument], list[Instrument]]:
    """Instruments for new tickers: contracts' maturities, complete, and then the incomplete."""
    catalogue, made = Catalogue(), []
    for are_structured in (False, True):
        wanted = (
            name
            for name in sorted(names)
            if (contract := catalogue.contract_of(name))
            and contract.is_structured == are_structured
        )
        drafts = [
            draft(name, InstrumentKind.FUTURE, today, **terms)
            for name in wanted
            if (terms := catalogue.terms_of(name, today))
        ]
        register(drafts, today)
        made += drafts
    return made, create_from_tickers(set(names) - {each.symbol for each in made}, today)


def without_terms(catalogue: Catalogue) -> list[Instrument]:
    """The series that bear a contract's ticker, but were stored without that contract."""
    shaped = Instrument.objects.filter(
        contract=None, symbol__regex=rf"^.{{3,5}}[{tickers.FUTURE_MONTHS}][0-9]{{2}}$"
    )
    return [each for each in shaped.order_by("pk") if catalogue.contract_of(each.symbol)]


def complete_unused(today: date) -> list[Instrument]:
    """Gives their contract to the incomplete maturities in which nothing is open."""
    catalogue, completed = Catalogue(), []
    waiting = [each for each in without_terms(catalogue) if each.incomplete]
    in_use = open_business.bound_by([each.pk for each in waiting])
    for each in sorted(waiting, key=lambda it: _is_structured(catalogue, it.symbol)):
        is_new_kind = each.kind != InstrumentKind.FUTURE
        if each.pk in in_use or (is_new_kind and hasattr(each, "listing")):
            continue
        if terms := catalogue.terms_of(each.symbol, today):
            terms |= {"kind": InstrumentKind.FUTURE, "share_class": None, "incomplete": False}
            Instrument.objects.filter(pk=each.pk).update(**terms)
            completed.append(each)
    return completed


def _is_structured(catalogue: Catalogue, symbol: str) -> bool:
    contract = catalogue.contract_of(symbol)
    return bool(contract and contract.is_structured)
