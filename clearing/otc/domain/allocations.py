"""The few ways in which a side changes. Callers hold the OTC lock."""

from collections.abc import Collection, Sequence
from datetime import datetime

from clearing.otc import rules
from clearing.otc.domain import eligibility, timetable
from clearing.otc.domain.chains import Chain
from clearing.otc.models import (
    IntermediationStatus,
    OtcIntermediation,
    OtcPart,
    OtcSide,
    OtcTrade,
    SideStatus,
)
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.records import feed


def allocate(side: OtcSide, parts: Sequence[OtcPart], now: datetime) -> None:
    """With no parts, the side is unallocated."""
    old = side.parts.filter(live=True)
    backs = set(old.values_list("back", flat=True))
    old.update(live=False)
    OtcPart.objects.bulk_create(parts)
    side.status = SideStatus.ALLOCATED if parts else SideStatus.UNALLOCATED
    side.save()
    publish(side, side.status, now, backs)


def confirm(side: OtcSide, now: datetime) -> None:
    if side.suspended:
        raise Refused(
            rules.OTC_37, _("This allocation is suspended: %(note)s") % {"note": side.note}
        )
    side.status = SideStatus.CONFIRMED
    side.save(update_fields=["status"])
    publish(side, side.status, now)


def publish(side: OtcSide, what: str, now: datetime, former_backs: Collection[int] = ()) -> None:
    """Each Back is told only of its own accounts."""
    parts = list(side.parts.filter(live=True).select_related("account"))
    about = {"id": side.pk, "trade": side.trade_id, "side": side.side, "note": side.note}
    for reader in {side.participant_id, *former_backs, *(part.back_id for part in parts)}:
        its = [
            {"account": part.account.code, "quantity": part.quantity}
            for part in parts
            if reader in (side.participant_id, part.back_id)
        ]
        feed.publish(now, f"otc_side.{what}", reader, {**about, "parts": its})


def intermediate(
    intermediation: OtcIntermediation, side: OtcSide, now: datetime, *, is_preset: bool = False
) -> None:
    """Adds the side to the intermediation."""
    if side.intermediation_id or side.status == SideStatus.CONFIRMED:
        raise Refused(
            rules.OTC_23,
            _("%(side)s is confirmed, or in another intermediation.") % {"side": side},
            field="sides",
        )
    for other in intermediation.sides.select_related("trade"):
        if other.side == side.side or _terms(other.trade) != _terms(side.trade):
            detail = _(
                "Its trades are a purchase and a sale with the same asset, dates and quantity."
            )
            raise Refused(rules.OTC_22, detail, field="sides")
    account = intermediation.account
    back = eligibility.back_of(account, side, is_preset=is_preset)
    side.intermediation = intermediation
    allocate(
        side, [OtcPart(side=side, account=account, back_id=back, quantity=side.trade.quantity)], now
    )
    intermediation.trades.append(side.trade_id)
    intermediation.save(update_fields=["trades"])
    Chain(side.trade_id).review(now, rules.OTC_23)


def _terms(trade: OtcTrade) -> tuple[object, ...]:
    return trade.instrument_id, trade.date, trade.settlement_date, trade.quantity


def clear(side: OtcSide, now: datetime) -> None:
    """Unallocates the side.

    Its intermediation ends, and that one's other side is unallocated too.
    """
    sides = [side]
    if intermediation := side.intermediation:
        sides += intermediation.sides.exclude(pk=side.pk)
        intermediation.status = IntermediationStatus.DELETED
        intermediation.save(update_fields=["status"])
        feed.publish(
            now, "intermediation.deleted", intermediation.participant_id, {"id": intermediation.pk}
        )
    for each in sides:
        each.intermediation, each.suspended = None, False
        allocate(each, [], now)
        # With a side unallocated, the early cut-off between banks no longer applies.
        trade = each.trade
        OtcTrade.objects.filter(pk=trade.pk, closed=False, due_at__gte=now).update(
            due_at=timetable.limit(trade, timetable.rule_of(trade))
        )
