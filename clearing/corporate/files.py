"""B3's listing of one company's cash events, as its site returns it."""

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.corporate.models import CorporateAction, EventKind, EventStatus
from clearing.corporate.services import events
from clearing.registry.models import Instrument
from clearing.registry.queries import assets
from marketops.dayend import steps
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.formats import Format, Intake, name_some
from marketops.inputs import find, quoted
from marketops.problems import Invalid, Problem, TooLarge

KINDS = {
    "DIVIDENDO": EventKind.DIVIDEND,
    "JRS CAP PROPRIO": EventKind.INTEREST,
    "RENDIMENTO": EventKind.INCOME,
    "REST CAP DIN": EventKind.DIVIDEND,
}
# By the number that ends a ticker.
CLASSES = {"3": "ON", "4": "PN", "5": "PNA", "6": "PNB", "7": "PNC", "8": "PND", "11": "UNT"}
BRAZILIAN_NUMBER = re.compile(r"([0-9]{1,9}|[0-9]{1,3}(\.[0-9]{3}){1,2})(,[0-9]{1,14})?")
CHARACTERS_MAX = 2**23


def _rows(intake: Intake) -> list[Any]:
    text = ""
    for line in intake.lines:
        if len(text := text + line.text) > CHARACTERS_MAX:
            raise TooLarge(_("This is too long for one company's listing."), field="file")
    try:
        rows = json.loads(text)["results"]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise Invalid(
            _("This is not a whole listing of cash events: %(cause)s") % {"cause": error},
            field="file",
        ) from error
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise Invalid(_("The listing's results are not a list of events."), field="file")
    return rows


def _number(text: str) -> Decimal:
    if not BRAZILIAN_NUMBER.fullmatch(text):
        raise ValueError(text)
    return Decimal(text.replace(".", "").replace(",", "."))


def _day(text: str) -> date:
    day, month, year = map(int, text.split("/"))
    return date(year, month, day)


def _read(row: Mapping[str, Any], name: str, parse: Callable[[str], Any]) -> Any:
    try:
        return parse(str(row[name]).strip())
    except (KeyError, ValueError, ArithmeticError) as error:
        raise Invalid(
            _("%(name)s cannot be %(value)s.") % {"name": name, "value": quoted(row.get(name, ""))}
        ) from error


def _event(intake: Intake, asset: Instrument, row: Mapping[str, Any]) -> CorporateAction:
    value = _read(row, "valueCash", _number)
    amount = _read(row, "quotedPerShares", lambda text: round(value / _number(text), 12))
    terms = {
        "asset": asset.symbol,
        "kind": _read(row, "corporateAction", lambda text: KINDS[text.upper()]),
        "last_cum_date": _read(row, "lastDatePriorEx", _day),
        "amount": f"{amount:f}",
    }
    return CorporateAction(**events.corporate_action_enter.read(intake.actor, terms).validated_data)


def load(intake: Intake) -> None:
    """Past events are kept for the record. The others wait for a second supervisor."""
    asset = find(assets(intake.actor), intake.asset)
    if asset is None:
        raise Invalid(
            _("The listing does not name its company. Give a registered asset."), field="asset"
        )
    rows = _rows(intake)
    classes = {str(row.get("typeStock")) for row in rows}
    own = CLASSES.get(asset.symbol[4:])
    if rows and (own not in classes if own else len(classes) > 1):
        detail = _("The listing is for %(classes)s shares; %(symbol)s matches no one class.")
        raise Invalid(
            detail % {"classes": name_some(sorted(classes)), "symbol": asset}, field="asset"
        )
    locks.hold(locks.Lock.POSITIONS)
    stored = Counter(
        CorporateAction.objects.filter(asset=asset, status__in=events.STANDING).values_list(
            "kind", "last_cum_date", "amount"
        )
    )
    for number, row in enumerate(rows, 1):
        intake.rows += 1
        try:
            intake.counts[
                "other_classes"
                if own and row.get("typeStock") != own
                else _store(intake, _event(intake, asset, row), stored)
            ] += 1
        except Problem as problem:
            raise Invalid(
                _("Event %(number)d: %(cause)s") % {"number": number, "cause": problem},
                field="file",
            ) from problem


def _store(intake: Intake, event: CorporateAction, stored: Counter[Any]) -> str:
    # Two equal rows are two instalments.
    if stored[key := (event.kind, event.last_cum_date, event.amount)]:
        stored[key] -= 1
        return "unchanged"
    if intake.now <= steps.starts_at(event.last_cum_date):
        events.submit(intake.actor, intake.now, event)
        return "awaiting_approval"
    event.status = EventStatus.PAST
    event.save()
    return "past_events"


Format(
    "cash_dividends",
    _("B3 cash dividends of one company"),
    lambda head: head[0].lstrip().startswith("{") and '"results"' in "".join(head),
    load,
    encoding="utf-8-sig",
)
