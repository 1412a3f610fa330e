from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.registry.models import documents
from clearing.registry.models.kinds import Market
from marketops.access.models import Participant
from marketops.db.columns import UNCHECKED, never_deleted
from marketops.i18n.messages import gettext_lazy as _

NUMBER = r"[0-9]{1,12}"
SUSPENSE = "suspense"


class Category(models.TextChoices):
    INDIVIDUAL = "individual", _("Individual")
    INVESTMENT_CLUB = "investment_club", _("Investment club")
    NON_FINANCIAL = "non_financial", _("Non-financial company")
    INSTITUTIONAL = "institutional", _("Fund or financial institution")


class Investor(models.Model):
    public_key = "document"
    # Its id would tell a participant that another had registered the document before.
    has_private_id = True
    normalise_name = staticmethod(documents.compact)

    document = models.CharField(_("document"), max_length=14, unique=True)
    document_kind = models.CharField(_("kind of document"), max_length=4, choices=documents.Kind)
    name = models.CharField(_("name"), max_length=200)
    category = models.CharField(_("category"), max_length=16, choices=Category)
    resident = models.BooleanField(_("resident"))
    cmn_2687 = models.BooleanField(_("under CMN Resolution 2.687"), db_default=False)
    manager = models.ForeignKey(
        "self", models.PROTECT, related_name="+", verbose_name=_("registered manager"), null=True
    )
    # The house's own register is open to any participant that knows the document.
    registered_by_house = models.BooleanField()
    # While it is on the defaulters' list, its new accounts are partly suspended too.
    in_default = models.BooleanField(default=False, db_default=False)
    # From then on, its document and its name are one random code.
    erased_on = models.DateField(_("erased on"), null=True)

    class Meta:
        verbose_name = _("investor")
        verbose_name_plural = _("investors")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.document

    @property
    def is_erased(self) -> bool:
        return self.erased_on is not None


class Registration(models.Model):
    """A participant's own record of an investor, which no other participant sees or goes by."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    investor = models.ForeignKey(Investor, models.PROTECT, related_name="registrations")
    name = models.CharField(max_length=200)
    category = models.CharField(max_length=16, choices=Category, db_default=Category.INDIVIDUAL)
    resident = models.BooleanField(db_default=True)
    cmn_2687 = models.BooleanField(db_default=False)
    manager = models.ForeignKey(Investor, models.PROTECT, null=True, related_name="+", **UNCHECKED)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participant", "investor"], name="registered_once")
        ]

    def __str__(self) -> str:
        return self.name


class AccountType(models.TextChoices):
    NORMAL = "normal", _("Normal")
    ERROR = "error", _("Error")
    OPERATIONAL_ERROR = "operational_error", _("Operational error")
    CAPTURE = "capture", _("Capture")
    BROKERAGE = "brokerage", _("Brokerage")
    MASTER = "master", _("Master")
    ADMINCON = "admincon", _("Admincon")
    FINTERMO = "fintermo", _("Fintermo")
    INTERMEDIARY = "intermediary", _("Intermediary")
    MARKET_MAKER = "market_maker", _("Market maker")
    INTERMEDIATION = "intermediation", _("Lending intermediation")
    SELIC = "selic", _("SELIC deposit")


# A trade may wait in these until the final cut-off.
GROUPING_TYPES = frozenset(
    {AccountType.MASTER, AccountType.ADMINCON, AccountType.FINTERMO, AccountType.INTERMEDIARY}
)
# Accounts that a trade only passes through.
TRANSITORY_TYPES = GROUPING_TYPES | {
    AccountType.CAPTURE,
    AccountType.BROKERAGE,
    AccountType.MARKET_MAKER,
}
# Opened with their participant, one of each, and numbered after their type.
AUTOMATIC_TYPES = (AccountType.CAPTURE, AccountType.ERROR, AccountType.OPERATIONAL_ERROR)


class AccountStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    PARTLY_SUSPENDED = "partly_suspended", _("Partly suspended")
    SUSPENDED = "suspended", _("Suspended")
    BEING_DEACTIVATED = "being_deactivated", _("Being deactivated")
    INACTIVE = "inactive", _("Inactive")


class UnallocatedSide(models.TextChoices):
    NONE = "none", _("None")
    BUY = "buy", _("Purchases")
    SELL = "sell", _("Sales")


class LotOrder(models.TextChoices):
    FIFO = "fifo", _("Oldest first")
    LIFO = "lifo", _("Newest first")


class OpenedAccounts(models.Manager["Account"]):
    def get_queryset(self) -> models.QuerySet["Account"]:
        return super().get_queryset().filter(opened=True)


class Account(models.Model):
    public_key = "code"
    # See `other_firms`.
    is_stand_in = False

    code = models.CharField(_("code"), max_length=32, unique=True)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", db_index=False, verbose_name=_("participant")
    )
    number = models.CharField(_("number"), max_length=20)
    type = models.CharField(_("type"), max_length=20, choices=AccountType)
    investor = models.ForeignKey(
        Investor, models.PROTECT, null=True, related_name="accounts", verbose_name=_("investor")
    )
    status = models.CharField(
        _("status"), max_length=20, choices=AccountStatus, default=AccountStatus.ACTIVE
    )
    # During deactivation: the status to restore if it has a position, and when that is checked.
    previous_status = models.CharField(max_length=20, choices=AccountStatus, null=True)
    check_at = models.DateTimeField(null=True)
    # Another participant's client, whose identity the account's own participant is not told.
    undisclosed_investor = models.ForeignKey(
        Investor,
        models.PROTECT,
        related_name="+",
        verbose_name=_("undisclosed investor"),
        null=True,
    )
    # The participant's record of the investor, from which category and residency are read.
    registration = models.ForeignKey(
        Registration, models.PROTECT, null=True, related_name="+", **UNCHECKED
    )
    # False for a number that only another participant has named. Such a row is in no list.
    opened = models.BooleanField(default=True, db_default=True)
    barred_markets = ArrayField(
        models.CharField(max_length=10, choices=Market),
        default=list,
        verbose_name=_("barred markets"),
    )
    barred_assets = ArrayField(
        models.CharField(max_length=20), default=list, verbose_name=_("barred assets")
    )
    takes_unallocated = models.CharField(
        _("takes unallocated derivatives"),
        max_length=4,
        choices=UnallocatedSide,
        default=UnallocatedSide.NONE,
    )
    lot_order = models.CharField(
        _("ETF lots leave"),
        max_length=4,
        choices=LotOrder,
        default=LotOrder.FIFO,
        db_default=LotOrder.FIFO,
    )
    capture_blocks = models.BooleanField(_("takes capture blocks"), default=False, db_default=False)
    changed_at = models.DateTimeField(null=True)

    objects = OpenedAccounts()
    with_unopened = models.Manager["Account"]()

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "type"],
                condition=Q(type__in=AUTOMATIC_TYPES),
                name="one_automatic_account",
            )
        ]
        indexes = [
            models.Index(fields=["participant", "id"]),
            models.Index(fields=["participant", "code"]),
            models.Index(
                fields=["check_at"], condition=Q(check_at__isnull=False), name="account_to_check"
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.code

    @staticmethod
    def full_name(name: str, party: Participant) -> str:
        return f"{party.code}-{name}" if name.isdecimal() else name

    @property
    def beneficiary(self) -> Investor | None:
        return self.investor or self.undisclosed_investor

    @property
    def holder(self) -> str:
        """Equal for accounts with the same legal owner."""
        if investor := self.beneficiary:
            return investor.document
        return self.participant.document or f"participant {self.participant_id}"

    @property
    def particulars(self) -> Registration | Investor | None:
        """Its investor's category, residency and manager, as the investor's own broker has them."""
        return self.registration or self.beneficiary

    @property
    def category(self) -> str:
        return self.particulars.category if self.particulars else Category.INSTITUTIONAL

    @property
    def is_cmn_2687(self) -> bool:
        return bool(self.particulars and self.particulars.cmn_2687)

    @property
    def is_resident(self) -> bool:
        return self.particulars is None or self.particulars.resident
