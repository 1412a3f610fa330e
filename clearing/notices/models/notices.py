"""A notice (edital). Tender offers and offerings are notices too, with routes of their own."""

from typing import Any, ClassVar

from django.db import models

from clearing.allocation.models import Side
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, PRICE, ZERO, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.i18n.sentences import SentenceField

RATE: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}


class Kind(models.TextChoices):
    COURT_ORDER = "court_order", _("Court, arbitral or administrative order")
    FRACTIONS = "fractions", _("Sale of fractions")
    LEFTOVERS = "leftovers", _("Subscription leftovers")
    UNLISTED = "unlisted", _("Unlisted asset")
    PORTFOLIO = "portfolio", _("Part of a portfolio")
    CONTROL = "control", _("Sale of control")
    FACIL = "facil", _("FÁCIL direct offering")
    SUSPENDED = "suspended_issuer", _("Suspended or bankrupt issuer")
    BUY_IN = "buy_in", _("Buy-in")
    SECTOR_FUND = "sector_fund", _("Sector fund's auction")
    OPA = "opa", _("Tender offer for shares (OPA)")
    OPAC = "opac", _("Tender offer for fund units (OPAC)")
    SELL_OUT = "sell_out", _("Purchase of the remaining units")
    TOP_UP = "top_up", _("Difference owed to earlier sellers")
    INITIAL = "initial", _("Initial offering")
    FOLLOW_ON = "follow_on", _("Follow-on offering")


TENDERS = (Kind.OPA, Kind.OPAC)
OFFERINGS = (Kind.INITIAL, Kind.FOLLOW_ON)


class NoticeStatus(models.TextChoices):
    UNDER_REVIEW = "under_review", _("Under review")
    CHANGES_REQUIRED = "changes_required", _("Changes required")
    APPROVED = "approved", _("Approved")
    PUBLISHED = "published", pgettext_lazy("notice", "Published")
    OPEN = "open", _("Open")
    LAST_CALL = "last_call", _("Last call for sellers")
    CLOSED = "closed", _("Awaiting its price")
    ALLOTTED = "allotted", _("Allotted")
    TRADED = "traded", _("Traded")
    SETTLED = "settled", _("Settled")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")
    REJECTED = "rejected", _("Rejected")


LIVE = (
    *(NoticeStatus.UNDER_REVIEW, NoticeStatus.CHANGES_REQUIRED, NoticeStatus.APPROVED),
    *(NoticeStatus.PUBLISHED, NoticeStatus.OPEN, NoticeStatus.LAST_CALL),
    *(NoticeStatus.CLOSED, NoticeStatus.ALLOTTED),
)


class Step(models.TextChoices):
    PUBLICATION = "publication", _("The time to publish ends")
    START = "start", _("It starts")
    TOTALS = "totals", _("Custodians get their totals")
    CLOSE = "close", _("Bidding ends")
    LAST_CALL = "last_call", _("The last call ends")
    COLLATERAL = "collateral", _("Collateral is due")
    PRICING = "pricing", _("The time to price ends")
    UPDATING = "updating", _("The price is updated")
    DEPOSIT = "deposit", _("The assets are due")
    HELD = "held", _("The wait for the assets ends")
    BILLING = "billing", _("Payers' banks are notified")
    PAYMENTS = "payments", _("Payments close")
    EXCHANGE = "exchange", _("Delivery against payment")
    RESTRICTIONS = "restrictions", _("Restrictions become final")


class ProRata(models.TextChoices):
    TRUNCATED = "truncated", _("Truncated: the sellers keep what is spare")
    LARGEST_FRACTION = "largest_fraction", _("Spare units go to the largest fractions")


class PublicNotice(Approvable):
    lock_first = Lock.POSITIONS

    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    status = models.CharField(_("status"), max_length=20, choices=NoticeStatus)
    cause = SentenceField(_("cause"), blank=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset")
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("intermediary")
    )
    # Whose lot it is or, in an offering, the lead coordinator's own.
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account")
    )
    side = models.CharField(_("side of the lot"), max_length=4, choices=Side, null=True)
    quantity = models.BigIntegerField(_("quantity"), null=True)
    price = models.DecimalField(_("price"), **PRICE)
    min_quantity = models.BigIntegerField(_("fails below"), null=True)
    reference = models.CharField(_("reference"), max_length=64, blank=True)
    conditions = models.CharField(_("other terms"), max_length=1000, blank=True)
    # The carteira that sellers must first move their assets to, if any.
    carteira = models.CharField(_("blocking carteira"), max_length=6, choices=Carteira, null=True)
    follows = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("follows")
    )

    published_at = models.DateTimeField(_("published at"), null=True)
    entry_ends_at = models.DateTimeField(_("sales are entered until"), null=True)
    starts_at = models.DateTimeField(_("starts at"))
    ends_at = models.DateTimeField(_("ends at"))
    settlement_date = models.DateField(_("settles on"), null=True)
    delay = models.PositiveIntegerField(_("minutes by which settlement is delayed"), default=0)
    step = models.CharField(_("next step"), max_length=12, choices=Step, null=True)
    due_at = models.DateTimeField(_("next step at"), null=True, db_index=True)

    final_price = models.DecimalField(_("final price"), null=True, **PRICE)
    placed = models.BigIntegerField(_("allotted"), null=True)
    raised = models.DecimalField(_("value"), null=True, **AMOUNT)
    settled_quantity = models.BigIntegerField(_("settled quantity"), null=True)
    unpaid = models.DecimalField(_("unpaid"), null=True, **AMOUNT)

    # An auction's.
    closing_calls = models.PositiveSmallIntegerField(_("closing calls still to come"), default=0)
    issue_quantity = models.BigIntegerField(_("quantity of the issue"), null=True)
    free_float = models.BigIntegerField(_("free float"), null=True)
    min_price = models.DecimalField(_("lowest price of a bid"), null=True, **PRICE)
    max_price = models.DecimalField(_("highest price of a bid"), null=True, **PRICE)
    min_bid = models.BigIntegerField(_("smallest bid"), null=True)
    max_bid = models.BigIntegerField(_("largest bid"), null=True)
    may_close_early = models.BooleanField(_("may close early"), default=False)
    fund = models.ForeignKey(
        Instrument, models.PROTECT, null=True, related_name="+", verbose_name=_("fund")
    )
    unit_value = models.DecimalField(_("value of a fund unit"), null=True, **PRICE)
    transfer_by = models.DateField(_("the issuer transfers by"), null=True)
    transferred_on = models.DateField(_("transferred on"), null=True)

    # A tender offer's.
    voluntary = models.BooleanField(_("voluntary"), default=False)
    revocable = models.BooleanField(_("the notice allows changes and withdrawal"), default=False)
    barred_from = models.DateField(_("insiders are barred from"), null=True)
    updated_by = models.CharField(_("price updated by"), max_length=10, null=True)
    publish_by = models.DateField(_("to be published by"), null=True)
    amended_on = models.DateField(_("last changed on"), null=True)
    buys_rest_until = models.DateField(_("buys the remaining units until"), null=True)
    report_by = models.DateField(_("result due to the regulator by"), null=True)
    reported_at = models.DateTimeField(_("reported at"), null=True)

    # An offering's. With a rate, reservations name a rate and all pay the price.
    rate = models.DecimalField(_("rate"), null=True, **RATE)
    final_rate = models.DecimalField(_("final rate"), null=True, **RATE)
    pricing_date = models.DateField(_("priced on"), null=True)
    pro_rata = models.CharField(_("pro rata"), max_length=16, choices=ProRata, null=True)
    by_invitation = models.BooleanField(_("syndicate by invitation"), default=False)
    institutional_quantity = models.BigIntegerField(_("institutional tranche"), default=0)
    underwritten = models.BooleanField(_("the coordinator guarantees its tranche"), default=False)
    collateral_percent = models.DecimalField(_("collateral, %"), null=True, **RATE)
    priority_factor = models.DecimalField(_("priority per share held"), null=True, **PRICE)
    eligibility_date = models.DateField(_("first record date"), null=True)
    record_date = models.DateField(_("record date"), null=True)
    commissions = models.DecimalField(_("commissions"), default=ZERO, **AMOUNT)
    fees = models.DecimalField(_("the house's fees"), default=ZERO, **AMOUNT)

    class Meta:
        verbose_name = pgettext_lazy("edital", "notice")
        verbose_name_plural = pgettext_lazy("edital", "notices")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.instrument} #{self.pk}"

    @property
    def is_tender(self) -> bool:
        return self.kind in TENDERS

    @property
    def awaits_payments(self) -> bool:
        return self.status == NoticeStatus.ALLOTTED and self.step != Step.EXCHANGE

    @property
    def is_offering(self) -> bool:
        return self.kind in OFFERINGS


class OfItsKinds(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(kind__in=self.model.KINDS)


class TenderOffer(PublicNotice):
    KINDS = TENDERS
    objects: ClassVar[OfItsKinds] = OfItsKinds()

    class Meta:
        proxy = True
        verbose_name = _("tender offer")
        verbose_name_plural = _("tender offers")


class PublicOffering(PublicNotice):
    KINDS = OFFERINGS
    objects: ClassVar[OfItsKinds] = OfItsKinds()

    class Meta:
        proxy = True
        verbose_name = _("public offering")
        verbose_name_plural = _("public offerings")
