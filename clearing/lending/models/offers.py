from django.db import models
from django.db.models import Q

from clearing.allocation.models import Trade
from clearing.custody.models.carteiras import Carteira
from clearing.lending.models.terms import Lent, LoanSide
from clearing.positions.models import UNIT_PRICE
from clearing.registry.models import Account
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class LoanParty(models.Model):
    """One side of an offer or a deal: who acts for it, and where its assets are kept."""

    side = models.CharField(max_length=6, choices=LoanSide)
    executor = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("executor")
    )
    named_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("executor's account")
    )
    # The carrying participant's account, if the give-up is approved here and not in allocation.
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    gives_up = models.BooleanField()
    deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account")
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    # The deposit account was named, and is another custodian's.
    directed = models.BooleanField(default=False)
    certified = models.BooleanField(_("certified"))
    # Its carrying participant and custodian have agreed, and a certified lender's assets are held.
    accepted = models.BooleanField(default=False)

    class Meta:
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class OfferType(models.TextChoices):
    STANDARD = "standard", _("Standard")
    LIMIT = "limit", _("Limit")


class OfferStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    EXPIRED = "expired", _("Expired")
    REJECTED = "rejected", _("Rejected")


class LoanOffer(Lent, Approvable):
    lock_first = Lock.POSITIONS

    side = models.CharField(_("side"), max_length=6, choices=LoanSide)
    party = models.OneToOneField(
        LoanParty, models.PROTECT, related_name="+", verbose_name=_("party")
    )
    type = models.CharField(_("type"), max_length=8, choices=OfferType)
    # The one participant that sees a private offer; a direct offer's own.
    counterparty = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("counterparty"), null=True
    )
    direct = models.BooleanField(_("direct"))
    differentiated = models.BooleanField(_("differentiated"), default=False)
    anonymous = models.BooleanField(_("anonymous"), default=False)
    # An electronic offer has none: its loans get the standard dates.
    grace_date = models.DateField(_("grace date"), null=True)
    maturity = models.DateField(_("maturity"), null=True)
    open_quantity = models.PositiveBigIntegerField(_("open"))
    status = models.CharField(_("status"), max_length=10, choices=OfferStatus)
    entered_at = models.DateTimeField(_("entered at"))
    # Its place in time; the sequence breaks the ties of a clock that stands still.
    ranked_at = models.DateTimeField()
    sequence = models.BigIntegerField(db_index=True)
    trades_from = models.DateField(_("trades from"))
    expires_at = models.DateTimeField(_("expires after"))
    # When a limit offer that was entered out of hours will next be matched.
    matches_at = models.DateTimeField(null=True)
    rule = models.CharField(_("rule"), max_length=8, null=True)
    detail = SentenceField(_("cause"), blank=True)

    class Meta:
        verbose_name = _("loan offer")
        verbose_name_plural = _("loan offers")
        indexes = [
            models.Index(
                fields=["asset", "modality", "side", "rate"],
                condition=Q(status="open"),
                name="loan_offer_book",
            ),
            models.Index(
                fields=["expires_at"], condition=Q(status="open"), name="loan_offer_expiry"
            ),
        ]
        triggers = never_deleted()


class DealStatus(models.TextChoices):
    PENDING = "pending", _("Pre-contract")
    EFFECTIVE = "effective", _("Effective")
    CANCELLED = "cancelled", _("Cancelled")


class LoanDeal(Lent, Approvable):
    """What two parties agreed. Allocation may split it into several loans."""

    lock_first = Lock.POSITIONS

    lender = models.ForeignKey(
        LoanParty, models.PROTECT, related_name="+", verbose_name=_("lender")
    )
    borrower = models.ForeignKey(
        LoanParty, models.PROTECT, related_name="+", verbose_name=_("borrower")
    )
    # The offer that was in the book, or the direct one; and the limit offer that matched it.
    offer = models.ForeignKey(
        LoanOffer, models.PROTECT, verbose_name=_("offer"), related_name="deals"
    )
    matched_offer = models.ForeignKey(
        LoanOffer, models.PROTECT, related_name="+", verbose_name=_("matched offer"), null=True
    )
    direct = models.BooleanField(_("direct"))
    compulsory = models.BooleanField(_("compulsory"), default=False)
    date = models.DateField(_("date"))
    grace_date = models.DateField(_("grace date"))
    maturity = models.DateField(_("maturity"))
    reference_price = models.DecimalField(_("reference price"), **UNIT_PRICE)
    status = models.CharField(
        _("status"), max_length=10, choices=DealStatus, default=DealStatus.PENDING
    )
    trade = models.OneToOneField(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), null=True
    )
    # Set on the inner deal of an intermediation: the outer deal that caused it.
    outer = models.OneToOneField(
        "self", models.PROTECT, related_name="+", verbose_name=_("outer deal"), null=True
    )
    numbered = models.BooleanField(_("numbered"), default=False)
    delivered = models.BooleanField(_("past its delivery"), default=False)
    rule = models.CharField(_("rule"), max_length=8, null=True)
    detail = SentenceField(_("cause"), blank=True)

    class Meta:
        verbose_name = _("loan deal")
        verbose_name_plural = _("loan deals")
        indexes = [
            models.Index(
                fields=["modality", "date"],
                condition=Q(status="effective", numbered=False),
                name="loan_deal_allocating",
            ),
            models.Index(
                fields=["date"],
                condition=Q(status="effective", delivered=False),
                name="loan_deal_undelivered",
            ),
        ]
        triggers = never_deleted()

    def party(self, side: LoanSide) -> LoanParty:
        return self.lender if side == LoanSide.LEND else self.borrower
