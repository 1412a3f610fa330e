"""What can be checked of an order without its book."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from clearing.allocation.models import Side
from clearing.registry.domain import debt_codes, delisting
from clearing.registry.models import Instrument, InstrumentKind, Market
from clearing.settlement.domain import gross
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import quoted
from marketops.money import decimal_text
from marketops.parameters.catalogue import values_on
from marketops.problems import Refused
from marketops.rules import CATALOGUE, Rule
from marketops.timekeeping import calendars
from matching.domain import fx_spot, organised_otc, timetable
from matching.domain.rulebooks import RULEBOOKS
from matching.engine.profiles import PROFILES
from matching.entry import hidden_checks
from matching.rules import connections as connection_rules
from matching.rules import orders as rules

INVESTOR_ID = re.compile(r"1[0-9]{2}0[0-9]{8}|[2-8][0-9]{11}")
QUANTITY_RULES = {
    "quantity": rules.TRD_1,
    "min_quantity": rules.TRD_13,
    "display_quantity": rules.TRD_14,
}


def check_tradable(instrument: Instrument, today: date) -> None:
    for each in (instrument, instrument.underlying):
        if each and each.delisted_on:
            rule = _cited(instrument, rules.TRD_4)
            raise Refused(rule, delisting.notice(each), field="instrument")
    if stop := timetable.rights_stop(instrument):
        first = instrument.listing.first_day
        last = timetable.last_day(instrument, calendars.exchange(), values_on(today))
        if not first <= today <= last:
            detail = _("%(symbol)s trades from %(first)s through %(last)s.")
            raise Refused(
                stop.rule,
                detail % {"symbol": instrument, "first": first, "last": last},
                field="instrument",
            )
    RULEBOOKS[instrument.listing.venue].check_instrument(instrument, today)


def _cited(instrument: Instrument, rule: Rule) -> Rule:
    """The venue's own rule, where it has one."""
    own = PROFILES[instrument.listing.venue].rules.get(rule.id, rule.id)
    return CATALOGUE[organised_otc.cited(instrument, own)]


def check_terms(
    instrument: Instrument, terms: Mapping[str, Any], today: date, iceberg_lots: int
) -> None:
    if instrument.market == Market.FX:
        fx_spot.check_order(instrument, terms)
    hidden_checks.check_terms(instrument, terms)
    if (account := terms.get("account")) and debt_codes.is_otc(instrument):
        gross.check_account(account, "account", is_buyer=terms["side"] == Side.BUY)
    for name, rule in QUANTITY_RULES.items():
        if terms.get(name, 0) % instrument.round_lot:
            detail = _(
                "%(symbol)s trades in lots of %(lot)d, and %(quantity)d is not a multiple of that."
            )
            facts = {
                "symbol": instrument.symbol,
                "lot": instrument.round_lot,
                "quantity": terms[name],
            }
            raise Refused(_cited(instrument, rule), detail % facts, field=name)
    for name in ("price", "stop_price"):
        if name in terms and terms[name] % instrument.tick:
            detail = _("%(symbol)s has a tick of %(tick)s, and %(price)s is not on it.")
            facts = {
                "symbol": instrument.symbol,
                "tick": decimal_text(instrument.tick),
                "price": decimal_text(terms[name]),
            }
            raise Refused(_cited(instrument, rules.TRD_7), detail % facts, field=name)
    if "display_quantity" in terms:
        _check_iceberg(instrument, terms["display_quantity"], iceberg_lots * instrument.round_lot)
    if (terms.get("expires_on") or today) < today:
        raise Refused(rules.TRD_18, _("That date has passed."), field="expires_on")
    if "stp_id" in terms:
        check_investor_id(terms["stp_id"])


def check_investor_id(stp_id: str) -> None:
    if not INVESTOR_ID.fullmatch(stp_id):
        detail = _("%(text)s is not an investor id.") % {"text": quoted(stp_id)}
        raise Refused(connection_rules.TRD_75, detail, field="stp_id")


def _check_iceberg(instrument: Instrument, shown: int, least: int) -> None:
    if instrument.kind == InstrumentKind.ODD_LOT:
        raise Refused(rules.TRD_14, _("An odd lot takes no iceberg."), field="display_quantity")
    if shown < least:
        detail = _("An iceberg must show %(least)d or more.") % {"least": least}
        raise Refused(rules.TRD_14, detail, field="display_quantity")
