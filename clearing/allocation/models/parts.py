from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import Q

from clearing.allocation.models.trades import Side, Trade
from clearing.custody.models import Obligation
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from clearing.registry.models.kinds import Schedule
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, PRICE, UNCHECKED, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import MessagesField


class Access(models.TextChoices):
    DIRECT = "direct", _("Direct market access")
    CO_LOCATION = "co_location", _("Investor's co-location")


class BlockKind(models.TextChoices):
    AVERAGE_PRICE = "average_price", _("Average price")
    CAPTURE = "capture", _("Capture")


class Block(models.Model):
    """Trades joined by request or at capture.

    The block's parts are allocated in place of theirs.
    """

    kind = models.CharField(
        _("kind"), max_length=16, choices=BlockKind, default=BlockKind.AVERAGE_PRICE
    )
    # Of a capture block: the automated session, and when it stops gathering trades.
    session = models.BigIntegerField(_("session"), null=True)
    releases_at = models.DateTimeField(_("gathers until"), null=True, db_index=True)
    released_at = models.DateTimeField(_("released at"), null=True)

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("generating account")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    side = models.CharField(_("side"), max_length=4, choices=Side)
    trade_date = models.DateField(_("trade date"))
    quantity = models.BigIntegerField(_("quantity"), default=0)
    price = models.DecimalField(_("average price"), null=True, **PRICE)
    executed_at = models.DateTimeField(_("average time"), null=True)
    # Of the latest request: each allocation that was left out, and why.
    skipped = MessagesField(_("skipped"), default=dict)

    class Meta:
        verbose_name = _("block")
        verbose_name_plural = _("blocks")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Allocation(models.Model):
    """A part of one side of a trade, or of a block, in one account.

    A side's live parts sum to its quantity. A part that is passed on ends, and new ones follow it.
    """

    trade = models.ForeignKey(
        Trade,
        models.PROTECT,
        null=True,
        related_name="allocations",
        verbose_name=_("trade"),
        **UNCHECKED,
    )
    block = models.ForeignKey(
        Block, models.PROTECT, related_name="+", verbose_name=_("block"), null=True, **UNCHECKED
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    schedule = models.CharField(_("cut-offs"), max_length=16, choices=Schedule)
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settles on"))
    side = models.CharField(_("side"), max_length=4, choices=Side)
    price = models.DecimalField(_("price"), **PRICE)
    access = models.CharField(_("access"), max_length=12, choices=Access, null=True)

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), **UNCHECKED
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    deposit_account = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("directed to"),
        null=True,
        **UNCHECKED,
    )
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    live = models.BooleanField(_("live"), default=True)
    allocated_at = models.DateTimeField(_("allocated at"))
    came_from = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("came from"),
        null=True,
        **UNCHECKED,
    )
    master = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("master"), null=True, **UNCHECKED
    )
    # The investor's account from which it was cancelled, kept until it reaches another.
    previous_account = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("previous account"),
        null=True,
        **UNCHECKED,
    )
    give_up = models.ForeignKey(
        "GiveUp",
        models.PROTECT,
        related_name="+",
        verbose_name=_("give-up"),
        null=True,
        **UNCHECKED,
    )
    member_of = models.ForeignKey(
        Block,
        models.PROTECT,
        related_name="+",
        verbose_name=_("member of the block"),
        null=True,
        **UNCHECKED,
    )
    # While a give-up or its return awaits an answer, or while it is in a block.
    held = models.BooleanField(_("held"), db_default=False)

    # The limits in minutes count from the trade, or from the give-up's confirmation.
    clock_from = models.DateTimeField(_("limits count from"))
    ends_by = models.DateTimeField(_("demanded by"), null=True)
    # Its next limit, while it waits to be allocated.
    due_at = models.DateTimeField(_("due at"), null=True)
    obligation = models.ForeignKey(
        Obligation, models.DO_NOTHING, null=True, related_name="+", **UNCHECKED
    )

    class Meta:
        verbose_name = _("allocation")
        verbose_name_plural = _("allocations")
        constraints = [
            models.CheckConstraint(name="allocation_positive", condition=Q(quantity__gt=0))
        ]
        indexes = [
            models.Index(fields=["trade"]),
            models.Index(fields=["account"]),
            models.Index(fields=["participant", "id"]),
            BrinIndex(fields=["trade_date"], name="part_trade_date"),
            models.Index(
                fields=["settlement_date", "account"],
                condition=Q(live=True) & ~Q(schedule="cash"),
                name="part_derivative",
            ),
            models.Index(
                fields=["trade_date"],
                condition=Q(live=True, carteira__in=["2601-8", "2701-4"]),
                name="part_linked",
            ),
            *(
                models.Index(
                    fields=[name], condition=Q(**{f"{name}__isnull": False}), name=f"part_{name}"
                )
                for name in ("due_at", "block", "member_of", "give_up")
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class CutOff(models.TextChoices):
    CAPTURE = "capture", _("Capture of outside trades")
    CAPTURE_ON_EXPIRY = (
        "capture_on_expiry",
        _("Capture of outside trades, when equity options expire"),
    )
    RESIDENT_CASH = "resident_cash", _("Allocation of cash equities to residents")
    CASH = "cash", _("Final allocation of cash equities, on T+1")
    OPTION = "option", _("Final allocation of options and forwards")
    FUTURE = "future", _("Final allocation of financial futures")
    CMN_2687_FUTURE = "cmn_2687_future", _("Allocation of financial futures to CMN 2.687 investors")
    STOCK_FUTURE = "stock_future", _("Final allocation of stock futures")
    IN_DELIVERY = "in_delivery", _("Final allocation of commodities in their delivery period")
    IN_DELIVERY_GIVE_UP = (
        "in_delivery_give_up",
        _("Give-ups of commodities in their delivery period"),
    )
    EXPIRING_OPTION = (
        "expiring_option",
        _("Final allocation of equity options on their expiry date"),
    )
    TO_MASTER = "to_master", _("From admincon, intermediary or fintermo to a master")
    COVER = "cover", _("Naming 2409-0 on the trade date")
    COVER_NEXT_DAY = "cover_next_day", _("Naming 2409-0, on T+1")
    GIVE_UP = "give_up", _("Give-ups out of admincon or fintermo")
    NON_RESIDENT_GIVE_UP = (
        "non_resident_give_up",
        _("Those give-ups for non-residents' cash trades, on T+1"),
    )
    FUTURE_GIVE_UP = "future_give_up", _("Give-ups of futures")
    FX = "fx", _("Allocation of FX spot")
    FX_D0 = "fx_d0", _("Allocation of FX spot for the same day")
    CMN_2687_GIVE_UP = (
        "cmn_2687_give_up",
        _("Give-ups of financial futures for CMN 2.687 investors"),
    )
    EXPIRING_GIVE_UP = "expiring_give_up", _("Give-ups of equity options on their expiry date")

    DEBT_D0 = "debt_d0", _("Final allocation of D+0 private fixed income")
    DEBT_D0_GIVE_UP = "debt_d0_give_up", _("Its give-ups out of admincon")
    DEBT_D1 = "debt_d1", _("Final allocation of D+1 private fixed income")
    DEBT_D1_GIVE_UP = "debt_d1_give_up", _("Give-ups of D+1 fixed income out of admincon")
    LOAN_D0 = "loan_d0", _("Final allocation of D+0 loans")
    LOAN_D0_CUSTODY = "loan_d0_custody", _("Custodians' answers on D+0 loans")
    LOAN_D0_GIVE_UP = "loan_d0_give_up", _("Give-ups of D+0 loans")
    LOAN_D1 = "loan_d1", _("Final allocation of D+1 loans")
    LOAN_D1_CUSTODY = "loan_d1_custody", _("Custodians' answers on D+1 loans")
    LOAN_D1_GIVE_UP = "loan_d1_give_up", _("Give-ups of D+1 loans")


class CutOffMove(models.Model):
    cut_off = models.CharField(_("cut-off"), max_length=24, choices=CutOff)
    date = models.DateField(_("date"), db_index=True)
    at = models.DateTimeField(_("moved to"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("moved cut-off")
        verbose_name_plural = _("moved cut-offs")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.get_cut_off_display()} · {self.date}"


class FileStatus(models.TextChoices):
    PREVIEW = "preview", _("Ready to apply")
    REJECTED = "rejected", _("Has errors")
    EFFECTIVE = "effective", _("Applied")


class AllocationFile(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), null=True
    )
    name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField(_("SHA-256"), max_length=64, db_index=True)
    at = models.DateTimeField(_("sent at"))
    status = models.CharField(_("status"), max_length=10, choices=FileStatus)
    rows = models.BigIntegerField(_("rows"))
    error_count = models.BigIntegerField(_("rows with errors"))
    errors = MessagesField(_("errors"))
    preview = models.JSONField(_("first rows"))
    # Kept only between the preview and its confirmation.
    content = models.BinaryField(null=True)

    class Meta:
        verbose_name = _("allocation file")
        verbose_name_plural = _("allocation files")

    def __str__(self) -> str:
        return self.name
