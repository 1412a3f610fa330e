"""Who may not trade a fund's units while an OPAC is under way."""

from datetime import datetime

from django.db.models import Q, QuerySet

from clearing.allocation.models import Allocation
from clearing.notices.models import (
    Insider,
    InsiderRole,
    Kind,
    NoticeBid,
    NoticeStatus,
    PublicNotice,
)
from clearing.notices.rules.tenders import SPC_52
from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account, AccountType, Instrument, InstrumentKind, LinkType
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.records import feed

UNTIL_THE_AUCTION_ENDS = (
    *(NoticeStatus.UNDER_REVIEW, NoticeStatus.CHANGES_REQUIRED, NoticeStatus.APPROVED),
    *(NoticeStatus.PUBLISHED, NoticeStatus.OPEN),
)
UNDER_WAY = compiled_queries.rows(
    lambda: PublicNotice.objects.filter(
        kind=Kind.OPAC, status__in=UNTIL_THE_AUCTION_ENDS
    ).values_list("instrument", "pk")
)


def group_of(buyer: NoticeBid) -> set[str]:
    """The holders that are one party with a tender offer's buyer."""
    related = Insider.objects.filter(offer=buyer.notice_id, role=InsiderRole.RELATED)
    documents = related.values_list("investor__document", flat=True) if buyer.is_lot else ()
    return {buyer.account.holder, *documents}


def barred_accounts(offer: PublicNotice) -> QuerySet[Account]:
    """A market maker's accounts, and those that a trade only passes through, are not normal."""
    assert offer.account
    assert offer.participant
    named = Insider.objects.filter(offer=offer.pk)
    documents = [offer.account.holder, offer.participant.document or offer.account.holder]
    documents += named.exclude(investor=None).values_list("investor__document", flat=True)
    firms = Q(participant=offer.participant) | Q(participant__document__in=documents)
    return Account.objects.filter(
        Q(investor__document__in=documents)
        | Q(undisclosed_investor__document__in=documents)
        | (firms & Q(investor=None, undisclosed_investor=None)),
        type=AccountType.NORMAL,
    ).exclude(pk__in=named.exclude(account=None).values("account"))


class TradingBan:
    """For order entry, capture and allocation. It reads nothing until it meets a fund's units."""

    def __init__(self) -> None:
        self._directory = Directory()
        self._offers: list[tuple[int, int]] | None = None
        self._barred: dict[int, set[int]] = {}

    def _offers_for(self, instrument: Instrument) -> list[int]:
        asset = instrument if instrument.asset_id == instrument.pk else instrument.underlying
        if not asset or asset.kind != InstrumentKind.FUND:
            return []
        if self._offers is None:
            self._offers = UNDER_WAY()
        return [offer for fund, offer in self._offers if fund == asset.pk]

    def watches(self, instrument: Instrument) -> bool:
        return bool(self._offers_for(instrument))

    def __call__(self, account: Account, instrument: Instrument) -> None:
        # Another firm's account is checked when that firm answers.
        for key in () if account.is_stand_in else self._offers_for(instrument):
            if key not in self._barred:
                barred = barred_accounts(PublicNotice.objects.get(pk=key))
                self._barred[key] = set(barred.values_list("pk", flat=True))
            final = self._directory.linked(account, LinkType.GIVE_UP) or account
            if self._barred[key] & {account.pk, final.pk}:
                detail = _("%(account)s may not trade %(symbol)s for now.")
                names = {"account": account, "symbol": instrument}
                raise Refused(SPC_52, detail % names, field="account")


def report_trades(offer: PublicNotice, now: datetime) -> None:
    """The ban may date from before the filing. Only the house is told, since it spans brokers."""
    parts = Allocation.objects.filter(
        Q(instrument=offer.instrument) | Q(instrument__underlying=offer.instrument),
        account__in=barred_accounts(offer),
        trade_date__gte=offer.barred_from,
        live=True,
    )
    if trades := sorted(set(parts.values_list("trade", flat=True))):
        feed.publish(now, "notice.insiders_traded", None, {"id": offer.pk, "trades": trades})
