"""An ex-pit trade's consents, its registration, and its lapse."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet

from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.domain.eligibility import Eligibility
from clearing.allocation.models import CorrectionKind, Side, Trade, TradeCorrection
from clearing.allocation.models.trades import EX_PIT_VENUE
from clearing.commodities import rules
from clearing.commodities.models import ExPitStatus, ExPitTrade
from clearing.derivatives.domain import quotes
from clearing.registry.domain.directory import Directory
from clearing.registry.models import TRANSITORY_TYPES, Account
from clearing.settlement.domain.postponements import Postponement
from marketops.approvals.models import Status, Step, StepStatus
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import gettext as _
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Refused
from marketops.records import feed
from marketops.timekeeping.catch_up import CatchUp


def unregistered() -> QuerySet[ExPitTrade]:
    return ExPitTrade.objects.filter(status__in=[ExPitStatus.PENDING, ExPitStatus.APPROVED])


def session_end(day: date) -> datetime:
    return cut_offs.on(day, quotes.REGULAR_CLOSE)


def check_client(deal: ExPitTrade, side: str) -> None:
    """Only for the account's own participant, or the house: a refusal tells of its holder."""
    account: Account = getattr(deal, f"{side}_account")
    field = f"{side}_account"
    Eligibility(Directory()).check(account, deal.instrument, side, deal.quantity)
    party = deal.buyer_document if side == Side.BUY else deal.seller_document
    # Its own participant must not learn who an undisclosed investor is by trying documents.
    is_unfit = account.type in TRANSITORY_TYPES or account.undisclosed_investor_id
    if is_unfit or account.holder != party:
        detail = _("%(account)s is not a final account of the forward contract's party, %(party)s.")
        raise Refused(rules.MKT_75, detail % {"account": account, "party": party}, field=field)


def check_consent(deal: ExPitTrade, steps: Sequence[Step]) -> None:
    for step in steps:
        for side in [step.role] if step.participant_id else Side.values:
            check_client(deal, side)


def _decided(deal: ExPitTrade, status: Status, now: datetime) -> None:
    move(deal, ExPitStatus(status.value), now)


CONSENTS = Procedure("ex_pit", ExPitTrade, _decided, rules.MKT_75, check_approval=check_consent)


def move(deal: ExPitTrade, status: ExPitStatus, now: datetime) -> None:
    deal.status = status
    deal.save(update_fields=["status", "trade"])
    readers = [deal.buy_account.participant_id, deal.sell_account.participant_id]
    feed.publish_to(now, f"ex_pit.{status}", readers, {"id": deal.pk, "trade": deal.trade_id})


def register(deal: ExPitTrade, now: datetime) -> None:
    """An account that has become ineligible since its consent gives way to the error account."""
    future, buying, selling = deal.instrument, deal.buy_account, deal.sell_account
    capture.check_instrument(future, deal.date)
    instrument_status.check_open([future], now, "instrument")
    for account in (buying, selling):
        capture.check_broker(account.participant, "participant")
    execution = capture.Execution(
        *(future.pk, EX_PIT_VENUE, deal.pk, now, deal.price, deal.quantity),
        *(buying.participant_id, selling.participant_id, buying.pk, selling.pk),
    )
    capture.capture(now, [execution])
    deal.trade = trade = Trade.objects.get(
        trade_date=deal.date, instrument=future, venue=EX_PIT_VENUE, number=deal.pk
    )
    move(deal, ExPitStatus.REGISTERED, now)
    figures = {name: getattr(trade, name) for name in ("price", "quantity", "amount")}
    feed.announce(now, "ex_pit.traded", {"instrument": future.symbol, **figures})


def refuse_new_terms(correction: TradeCorrection, trades: Sequence[Trade], **signal: Any) -> None:
    """A corrected trade is an ordinary one, whose price would count."""
    is_ex_pit = any(each.venue == EX_PIT_VENUE for each in trades)
    if is_ex_pit and correction.kind == CorrectionKind.CORRECT:
        detail = _("An ex-pit trade can only be cancelled, and then asked for again.")
        raise Refused(rules.MKT_75, detail, field="trades")


def cancel_ex_pit(trades: Sequence[Trade], now: datetime, **signal: Any) -> None:
    for deal in ExPitTrade.objects.filter(trade__in=trades).order_by("pk"):
        move(deal, ExPitStatus.CANCELLED, now)


def move_ex_pit_limits(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(unregistered(), "closes_at")


def postpone_ex_pit(postponement: Postponement, **signal: Any) -> None:
    postponement.move_to_resumption(unregistered(), "date")
    day = postponement.stop.resumes_on
    moved, limit = unregistered().filter(date=day), session_end(day)
    moved.update(closes_at=limit)
    Step.objects.filter(
        approval__in=moved.values("approval"), status__in=[StepStatus.QUEUED, StepStatus.AWAITING]
    ).update(due_at=limit)


def keep_trade_date_open(day: date, **signal: Any) -> None:
    if unregistered().filter(date=day).exists():
        detail = _(
            "An ex-pit trade is set for %(day)s. Declare an extraordinary holiday, which moves it."
        )
        raise Conflict(detail % {"day": day}, field="date")
