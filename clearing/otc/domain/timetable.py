"""The cut-offs, all on the trade date."""

from datetime import date, datetime

from django.utils.text import format_lazy

from clearing.otc import rules
from clearing.otc.models import OtcPart, OtcTrade, Segment
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Values, time_of_day, values_on
from marketops.problems import Invalid
from marketops.rules import Rule
from marketops.timekeeping import catch_up, clock

CUT_OFFS = {
    rule.id: time_of_day(f"otc.{name}", format_lazy(_("Balcão cut-off: {}"), label), default)
    for rule, name, label, default in (
        (rules.OTC_30, "selic_same_day", _("Selic bonds that settle on the day"), "18:00"),
        (rules.OTC_31, "selic_later", _("Selic bonds that settle later"), "20:00"),
        (rules.OTC_32, "between_banks", _("private assets, on the day, between banks"), "17:40"),
        (rules.OTC_33, "same_bank", _("private assets, on the day, in one bank"), "19:30"),
        (rules.OTC_34, "private_later", _("private assets that settle later"), "19:30"),
    )
}
LAST: dict[str, Rule] = {Segment.SELIC: rules.OTC_31, Segment.PRIVATE: rules.OTC_34}


def limits_on(day: date) -> dict[str, str]:
    values, after_outages = values_on(day), catch_up.since(day)
    return {
        key: after_outages(clock.instant(day, values[cut_off])).isoformat()
        for key, cut_off in CUT_OFFS.items()
    }


def limit(trade: OtcTrade, rule: Rule) -> datetime:
    return datetime.fromisoformat(trade.limits[rule.id])


def rule_of(trade: OtcTrade) -> Rule:
    if trade.settlement_date > trade.date:
        return LAST[trade.segment]
    if trade.segment == Segment.SELIC:
        return rules.OTC_30
    parts = OtcPart.objects.filter(side__trade=trade.pk or 0, live=True).values_list(
        "side", "account__bank"
    )
    sides, banks = {side for side, _bank in parts}, {bank for _side, bank in parts}
    return rules.OTC_32 if len(sides) > 1 and len(banks) > 1 else rules.OTC_33


def check(trade: OtcTrade, now: datetime) -> datetime:
    """Gives the cut-off for the trade's present accounts, and refuses if it has passed."""
    rule = rule_of(trade)
    return cut_offs.check_limit(now, trade.due_at if trade.closed else limit(trade, rule), rule)


def check_order(values: Values) -> None:
    for earlier, last in (
        (rules.OTC_30, rules.OTC_31),
        (rules.OTC_32, rules.OTC_33),
        (rules.OTC_33, rules.OTC_34),
    ):
        if values[CUT_OFFS[earlier.id]] > values[CUT_OFFS[last.id]]:
            detail = _("%(earlier)s cannot be after %(last)s.")
            raise Invalid(
                detail % {"earlier": CUT_OFFS[earlier.id].name, "last": CUT_OFFS[last.id].name},
                field="value",
            )
