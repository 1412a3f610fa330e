from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q

from clearing.allocation.models import Side
from clearing.registry.models import Account, Instrument
from marketops.access.models import Connection, Participant
from marketops.db.columns import AMOUNT, PRICE, ZERO, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from matching.models import Professional


class RequestStatus(models.TextChoices):
    """It is public, so it does not say how much was filled."""

    OPEN = "open", _("Open")
    CLOSED = "closed", _("Closed")
    CANCELLED = "cancelled", _("Cancelled")


class AnswerStatus(models.TextChoices):
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled")
    PARTLY_FILLED = "partly_filled", _("Partly filled")
    EXPIRED = "expired", _("Expired")
    CANCELLED = "cancelled", _("Cancelled")


class Term(models.TextChoices):
    """What a requester may choose to disclose."""

    PARTICIPANT = "participant", _("Broker")
    SIDE = "side", _("Side")
    QUANTITY = "quantity", _("Quantity")
    PRICE = "price", _("Limit")


class Offer(models.Model):
    """What a request and an answer both are: a firm offer, until the deadline."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account")
    )
    side = models.CharField(_("side"), max_length=4, choices=Side)
    quantity = models.BigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), **PRICE)
    filled_quantity = models.BigIntegerField(_("filled"), default=0)
    filled_amount = models.DecimalField(_("amount traded"), default=ZERO, **AMOUNT)
    # The rule that kept it from trading, or from trading whole.
    rule = models.CharField(_("rule"), max_length=8, null=True)
    date = models.DateField(_("date"), db_index=True)
    created_at = models.DateTimeField(_("entered at"))
    connection = models.ForeignKey(Connection, models.PROTECT, null=True, related_name="+")
    professional = models.ForeignKey(Professional, models.PROTECT, null=True, related_name="+")
    source_ip = models.GenericIPAddressField(null=True)

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_fill_in_range",
                condition=Q(filled_quantity__gte=0, filled_quantity__lte=F("quantity")),
            )
        ]

    @property
    def is_buy(self) -> bool:
        return self.side == Side.BUY


class QuoteRequest(Offer):
    """Its `price` is its limit."""

    disclose = ArrayField(
        models.CharField(max_length=12, choices=Term), default=list, verbose_name=_("disclosed")
    )
    ends_at = models.DateTimeField(_("ends at"))
    status = models.CharField(
        _("status"), max_length=10, choices=RequestStatus, default=RequestStatus.OPEN
    )

    class Meta(Offer.Meta):
        verbose_name = _("request for quote")
        verbose_name_plural = _("requests for quote")
        indexes = [
            models.Index(fields=["ends_at"], condition=Q(status="open"), name="quote_request_open")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.instrument} #{self.pk}"


class QuoteAnswer(Offer):
    public_key = "code"
    # Gaps in the ids would tell a broker how many answers its rivals have sent.
    has_private_id = True

    # Each broker's answers are numbered apart, and the code is the broker's and that number.
    number = models.BigIntegerField()
    code = models.CharField(_("code"), max_length=40, unique=True)
    request = models.ForeignKey(
        QuoteRequest, models.PROTECT, related_name="answers", verbose_name=_("request for quote")
    )
    status = models.CharField(
        _("status"), max_length=14, choices=AnswerStatus, default=AnswerStatus.OPEN
    )

    class Meta(Offer.Meta):
        verbose_name = _("answer to a request for quote")
        verbose_name_plural = _("answers to requests for quote")
        indexes = [
            models.Index(fields=["participant", "number"], name="quote_answer_by_broker"),
            models.Index(
                fields=["participant"], condition=Q(status="open"), name="quote_answer_open"
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.code


OFFERS = (QuoteRequest, QuoteAnswer)
AnyOffer = QuoteRequest | QuoteAnswer
