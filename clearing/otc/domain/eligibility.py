"""Whether a participant, an account or a part may take a side."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from clearing.allocation.models import Side
from clearing.otc import rules
from clearing.otc.models import Family, OtcAccount, OtcLink, OtcMember, OtcPart, OtcSide, Segment
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars

SELLERS_FLAGS = ("firm_underwriting", "judicial_block", "reserve_release")


def has_access(participant_id: int, family: Family | None, segment: str | None = None) -> bool:
    members = OtcMember.objects.filter(participant=participant_id, participant__active=True)
    return members.filter(
        families__contains=[family] if family else [],
        segments__contains=[segment] if segment else [],
    ).exists()


def active_links(family: Family) -> QuerySet[OtcLink]:
    members = OtcMember.objects.filter(families__contains=[family], participant__active=True)
    return OtcLink.objects.filter(
        family=family, active=True, participant__in=members.values("participant")
    )


def back_of(account: OtcAccount, side: OtcSide, *, is_preset: bool = False) -> int:
    """The account's Back. Refuses if the account cannot take the side."""
    trade, names = (
        side.trade,
        {"account": account, "offeror": side.offeror.code, "asset": side.trade.instrument},
    )
    fronts = active_links(Family.FRONT).filter(account=account)
    back = (
        active_links(Family.BACK)
        .filter(account=account)
        .values_list("participant", flat=True)
        .first()
    )
    if not (account.active and back and fronts.exists()):
        rule, detail = (
            rules.OTC_3,
            _("%(account)s needs to be active, with an active Front and Back."),
        )
    elif not fronts.filter(participant=side.participant_id, offeror=side.offeror_id).exists():
        rule, detail = rules.OTC_10, _("%(account)s is not linked to the offeror %(offeror)s.")
    elif account.segment != trade.segment:
        rule, detail = rules.OTC_2, _("%(account)s is of a type that cannot hold %(asset)s.")
    elif not account.enabled or trade.instrument.symbol in account.barred_assets:
        rule, detail = rules.OTC_10, _("%(account)s is not enabled for %(asset)s.")
    elif not is_preset and account.registered_on > calendars.exchange().shift(trade.date, -1):
        rule, detail = (
            rules.OTC_10,
            _("%(account)s was not registered by the previous business day."),
        )
    else:
        return back
    raise Refused(rules.OTC_5 if is_preset else rule, detail % names, field="account")


def parts_for(side: OtcSide, given: Sequence[Mapping[str, Any]]) -> list[OtcPart]:
    """Refuses with every error, under the rule of the first."""
    parts, problems = [OtcPart(side=side, **each) for each in given], {}
    for number, part in enumerate(parts):
        try:
            _check_part(part, side)
        except Refused as refused:
            problems[f"parts.{number}.{next(iter(refused.errors))}"] = refused
    if (total := sum(part.quantity for part in parts)) != side.trade.quantity:
        detail = _("The parts add up to %(total)d, and the trade is for %(quantity)d.")
        problems["parts"] = Refused(
            rules.OTC_9, detail % {"total": total, "quantity": side.trade.quantity}
        )
    for first in problems.values():
        first.errors = {field: [problem.detail] for field, problem in problems.items()}
        raise first
    return parts


def _check_part(part: OtcPart, side: OtcSide) -> None:
    part.back_id = back_of(part.account, side)
    if part.account.intermediates and part.quantity != side.trade.quantity:
        raise Refused(
            rules.OTC_13, _("An intermediation account takes the whole quantity."), field="quantity"
        )
    if part.client_id and not part.account.is_clients:
        raise Refused(rules.OTC_12, _("Only a C1 or C2 account names a client."), field="client_id")
    for flag in SELLERS_FLAGS:
        if getattr(part, flag) and (side.side, side.trade.segment) != (Side.SELL, Segment.PRIVATE):
            raise Refused(
                rules.OTC_14, _("Only a seller of private assets flags this."), field=flag
            )


def check_not_facing_itself(one: OtcSide, other: OtcSide, rule: Rule) -> None:
    ours, theirs = (
        list(side.parts.filter(live=True).select_related("account")) for side in (one, other)
    )
    if {part.account_id for part in ours if not part.account.is_clients} & {
        part.account_id for part in theirs
    }:
        raise Refused(rule, _("One account would be on both sides."), field="account")
    if {part.client_id for part in ours if part.client_id} & {part.client_id for part in theirs}:
        raise Refused(rules.OTC_11, _("One client would be on both sides."), field="client_id")
