"""What the workers do when a notice's next step falls due."""

from collections.abc import Callable
from datetime import datetime

from clearing.custody.domain import ledger
from clearing.notices.domain import auctions, lifecycle, offerings, settlement, tenders
from clearing.notices.models import NoticeStatus, PublicNotice, Step
from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext as _
from marketops.records import audit

Run = Callable[[PublicNotice, datetime], None]


def _lapse_unpublished(notice: PublicNotice, now: datetime) -> None:
    lifecycle.end(notice, NoticeStatus.FAILED, _("It was not published in time."), now)


RUNS: dict[str, Run] = {
    Step.PUBLICATION: _lapse_unpublished,
    Step.START: auctions.start,
    Step.TOTALS: offerings.end_day,
    Step.CLOSE: auctions.close,
    Step.LAST_CALL: auctions.conclude,
    Step.COLLATERAL: offerings.confirm_backed,
    Step.PRICING: offerings.lapse,
    Step.UPDATING: tenders.update_and_allot,
    Step.DEPOSIT: offerings.block_primary,
    Step.HELD: offerings.give_up,
    Step.BILLING: settlement.bill,
    Step.PAYMENTS: settlement.close_payments,
    Step.EXCHANGE: settlement.exchange,
    Step.RESTRICTIONS: settlement.end_restrictions,
}
OF_A_TENDER = RUNS | {Step.START: tenders.start, Step.CLOSE: tenders.conclude}
OF_AN_OFFERING = RUNS | {Step.START: offerings.start}


def advance(now: datetime) -> None:
    ledger.hold()
    for notice in PublicNotice.objects.filter(due_at__lte=now).order_by("due_at", "pk"):
        runs = OF_A_TENDER if notice.is_tender else OF_AN_OFFERING if notice.is_offering else RUNS
        before, step = audit.snapshot(notice), notice.step or ""
        runs[step](notice, now)
        audit.record(actor=SYSTEM, now=now, action="notice.advance", subject=notice, before=before)
