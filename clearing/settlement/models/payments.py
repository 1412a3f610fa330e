from django.db import models

from clearing.registry.models import Account, Instrument
from clearing.registry.models.kinds import currency_column
from clearing.settlement.models.days import Instruction
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, ZERO, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class Bank(models.Model):
    public_key = "code"

    code = models.CharField(_("code"), max_length=10, unique=True)
    name = models.CharField(_("name"), max_length=200)
    stopped_at = models.DateTimeField(_("stopped at"), null=True)

    class Meta:
        verbose_name = _("settlement bank")
        verbose_name_plural = _("settlement banks")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class BankClient(models.Model):
    """A participant's bank. Without one it uses its member's, and a member pays for itself."""

    participant = models.OneToOneField(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    bank = models.ForeignKey(Bank, models.PROTECT, related_name="+", verbose_name=_("bank"))

    class Meta:
        verbose_name = _("bank's client")
        verbose_name_plural = _("banks' clients")

    def __str__(self) -> str:
        return f"#{self.pk}"


class BankDelay(models.Model):
    """In a sandbox: a day on which a bank pays late, or not at all, for one client or for all."""

    date = models.DateField(_("date"))
    bank = models.ForeignKey(
        Bank, models.PROTECT, related_name="+", verbose_name=_("bank"), null=True
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), null=True
    )
    # A non-resident's, whose dollars come from abroad.
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), null=True
    )
    minutes = models.PositiveIntegerField(_("minutes late"), null=True)

    class Meta:
        verbose_name = _("rehearsed delay")
        verbose_name_plural = _("rehearsed delays")

    def __str__(self) -> str:
        return f"#{self.pk}"


class PaymentStatus(models.TextChoices):
    DUE = "due", _("Due")
    PAID = "paid", _("Paid")
    DEFAULTED = "defaulted", _("Unpaid at the close")
    WITHHELD = "withheld", _("Withheld until the other currency is paid")


class Payment(models.Model):
    """A member's final balance as a payment order: negative to the house, positive from it."""

    lock_first = Lock.POSITIONS

    settlement_date = models.DateField(_("settlement date"))
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("clearing member")
    )
    bank = models.ForeignKey(
        Bank, models.PROTECT, related_name="+", verbose_name=_("bank"), null=True
    )
    amount = models.DecimalField(_("amount"), **AMOUNT)
    currency = currency_column()
    due_at = models.DateTimeField(_("due at"))
    # When a sandbox's bank will pay.
    expected_at = models.DateTimeField(null=True, db_index=True)
    status = models.CharField(
        _("status"), max_length=10, choices=PaymentStatus, default=PaymentStatus.DUE
    )
    paid_at = models.DateTimeField(_("paid at"), null=True)
    returned = models.DecimalField(_("returned"), default=ZERO, db_default=ZERO, **AMOUNT)

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        constraints = [
            models.UniqueConstraint(
                fields=["settlement_date", "participant", "currency"], name="one_payment"
            )
        ]

    def __str__(self) -> str:
        return f"{self.settlement_date} {self.participant}"


class SpecialAccount(models.Model):
    """An investor's account's CEL or, with no account, a participant's CELP."""

    lock_first = Lock.POSITIONS

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), null=True
    )
    last_used_on = models.DateField(_("last used on"))
    closes_on = models.DateField(_("closed from"), null=True)

    class Meta:
        verbose_name = _("special settlement account")
        verbose_name_plural = _("special settlement accounts")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class SpecialPayment(models.Model):
    """One day in a special account. A positive amount was paid out to its holder."""

    special_account = models.ForeignKey(
        SpecialAccount, models.PROTECT, related_name="+", verbose_name=_("special account")
    )
    settlement_date = models.DateField(_("settlement date"))
    deposited = models.DecimalField(_("deposited"), default=ZERO, **AMOUNT)
    vetoed = models.BooleanField(_("credit vetoed"), default=False)
    amount = models.DecimalField(_("settled directly"), null=True, **AMOUNT)
    returned = models.DecimalField(_("returned"), null=True, **AMOUNT)

    class Meta:
        verbose_name = _("special account's day")
        verbose_name_plural = _("special accounts' days")
        constraints = [
            models.UniqueConstraint(
                fields=["special_account", "settlement_date"], name="one_special_payment"
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class RestrictionStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    LIFTED = "lifted", _("Lifted")
    ENFORCED = "enforced", _("Enforced")


class Restriction(models.Model):
    """It falls on one account or, with none, on all under the participant."""

    lock_first = Lock.POSITIONS

    settlement_date = models.DateField(_("settlement date"), db_index=True)
    restrictor = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("restrictor"), null=True
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("non-payer"), null=True
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), null=True
    )
    asset = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"), null=True
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("assets go to"), null=True
    )
    status = models.CharField(
        _("status"), max_length=10, choices=RestrictionStatus, default=RestrictionStatus.ACTIVE
    )

    class Meta:
        verbose_name = _("delivery restriction")
        verbose_name_plural = _("delivery restrictions")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class WithheldStatus(models.TextChoices):
    WITHHELD = "withheld", _("Withheld")
    RELEASED = "released", _("Released")
    KEPT = "kept", _("Kept by the house")
    HANDED_OVER = "handed_over", _("Handed over")


class Withholding(models.Model):
    """What a credit would have brought, had it not been restricted."""

    lock_first = Lock.POSITIONS

    instruction = models.OneToOneField(
        Instruction, models.PROTECT, related_name="+", verbose_name=_("instruction")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    status = models.CharField(
        _("status"), max_length=12, choices=WithheldStatus, default=WithheldStatus.WITHHELD
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("went to"), null=True
    )

    class Meta:
        verbose_name = _("withheld asset")
        verbose_name_plural = _("withheld assets")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
