"""The ledger. Its rules live in PostgreSQL, so that they bind raw SQL too."""

import pgtrigger
from django.db import models
from django.db.models import F, Q

from clearing.custody.models.carteiras import PURPOSE_OF, Carteira
from clearing.custody.models.watch import watch_accounts
from clearing.registry.models import Account, Instrument
from clearing.registry.models.carried import Carried, by_carrier, fill_carrier
from clearing.registry.models.kinds import currency_column
from marketops.db.columns import AMOUNT, UNCHECKED, append_only
from marketops.i18n.messages import gettext_lazy as _

# Runs once for each INSERT, so a movement's entries must all be in one statement.
APPLY_ENTRIES = """
    IF EXISTS (SELECT FROM added GROUP BY movement_id, asset_id, currency
               HAVING sum(quantity) <> 0 OR sum(amount) <> 0) THEN
        RAISE check_violation USING MESSAGE = 'the entries of a movement must sum to zero';
    END IF;

    INSERT INTO custody_holding (account_id, asset_id, carteira, carrier_id, quantity, blocked)
    SELECT DISTINCT account_id, asset_id, carteira, carrier_id, 0, 0 FROM added
    WHERE account_id IS NOT NULL AND asset_id IS NOT NULL ORDER BY 1, 2, 3
    ON CONFLICT DO NOTHING;
    PERFORM FROM custody_holding
    WHERE (account_id, asset_id, carteira) IN (SELECT account_id, asset_id, carteira FROM added)
    ORDER BY account_id, asset_id, carteira FOR NO KEY UPDATE;
    UPDATE custody_holding holding SET quantity = holding.quantity + change.quantity
    FROM (SELECT account_id, asset_id, carteira, sum(quantity) AS quantity
          FROM added GROUP BY 1, 2, 3) change
    WHERE (holding.account_id, holding.asset_id, holding.carteira)
        = (change.account_id, change.asset_id, change.carteira);

    INSERT INTO custody_cashbalance AS balance (account_id, currency, carrier_id, amount)
    SELECT account_id, currency, carrier_id, sum(amount) FROM added
    WHERE account_id IS NOT NULL AND asset_id IS NULL GROUP BY 1, 2, 3 ORDER BY 1, 2
    ON CONFLICT (account_id, currency) DO UPDATE SET amount = balance.amount + excluded.amount;
    RETURN NULL;
"""


def _kept_by_entries(*columns: str) -> list[pgtrigger.Trigger]:
    return [
        pgtrigger.Protect(
            name="kept_by_entries",
            operation=pgtrigger.Insert | pgtrigger.Delete | pgtrigger.UpdateOf(*columns),
            condition=pgtrigger.Condition("pg_trigger_depth() = 0"),
        )
    ]


class MovementKind(models.TextChoices):
    DEPOSIT = "deposit", _("Deposit")
    WITHDRAWAL = "withdrawal", _("Withdrawal")
    CORRECTION = "correction", _("Correction")
    TRANSFER = "transfer", _("Between carteiras or accounts")
    DELIVERY = "delivery", _("Delivery to the house")
    SETTLEMENT = "settlement", _("Final settlement")
    RESTRICTION = "restriction", _("Delivery restriction")
    BUY_IN = "buy_in", _("Cancellation of a buy-in")
    HOUSE_PURCHASE = "house_purchase", _("Obtained by the house")
    GROSS = "gross", _("Gross settlement")
    CORPORATE = "corporate", _("Corporate action")
    NOTICE = "notice", _("Settlement under a notice")


class Movement(models.Model):
    kind = models.CharField(_("kind"), max_length=16, choices=MovementKind)
    at = models.DateTimeField(_("time"))
    reverses = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="reversal", verbose_name=_("reverses")
    )

    class Meta:
        verbose_name = _("ledger movement")
        verbose_name_plural = _("ledger movements")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.get_kind_display()} #{self.pk}"


class Book(models.TextChoices):
    ACCOUNT = "account", _("Account")
    HOUSE = "house", _("Clearing house")
    OUTSIDE = "outside", _("Outside world")


class Entry(Carried):
    """A quantity of an asset or, with no asset, an amount of money. Positive is received."""

    movement = models.ForeignKey(
        Movement, models.PROTECT, related_name="entries", db_index=False, verbose_name=_("movement")
    )
    book = models.CharField(_("book"), max_length=8, choices=Book)
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    asset = models.ForeignKey(
        Instrument,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("asset"),
        **UNCHECKED,
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira, blank=True)
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    currency = currency_column()

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger entries")
        indexes = [
            models.Index(fields=["account", "asset"]),
            by_carrier(),
            models.Index(fields=["movement", "carrier"]),
        ]
        constraints = [
            models.CheckConstraint(
                name="entry_is_asset_or_cash",
                condition=Q(asset__isnull=False, amount=0) | Q(asset=None, quantity=0, carteira=""),
            ),
            models.CheckConstraint(
                name="entry_account_fits_book",
                condition=Q(book=Book.ACCOUNT, account__isnull=False)
                | Q(book__in=[Book.HOUSE, Book.OUTSIDE], account=None),
            ),
        ]
        triggers = [
            *append_only(),
            fill_carrier(),
            pgtrigger.Trigger(
                name="apply_entries",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="added"),
                func=APPLY_ENTRIES,
            ),
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class Holding(Carried):
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", db_index=False, verbose_name=_("account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    quantity = models.BigIntegerField(_("quantity"))
    blocked = models.BigIntegerField(_("blocked"))

    class Meta:
        verbose_name = _("holding")
        verbose_name_plural = _("holdings")
        constraints = [
            models.UniqueConstraint(fields=["account", "asset", "carteira"], name="one_holding"),
            models.CheckConstraint(
                name="holding_not_negative", condition=Q(blocked__gte=0, quantity__gte=F("blocked"))
            ),
            models.CheckConstraint(
                name="holding_carteira_known", condition=Q(carteira__in=Carteira.values)
            ),
        ]
        indexes = [by_carrier(), models.Index(fields=["carrier", "account"])]
        triggers = [
            *_kept_by_entries("carrier_id", "account_id", "asset_id", "carteira", "quantity"),
            watch_accounts("watch_updates", pgtrigger.Update),
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.asset} {self.carteira}"

    @property
    def purpose(self) -> str | None:
        return PURPOSE_OF.get(self.carteira) if self.asset.is_bond else None


class CashBalance(Carried):
    """All that an account has received through settlement in a currency, less what it has paid."""

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", db_index=False, verbose_name=_("account")
    )
    amount = models.DecimalField(_("amount"), **AMOUNT)
    currency = currency_column()

    class Meta:
        verbose_name = _("cash balance")
        verbose_name_plural = _("cash balances")
        constraints = [
            models.UniqueConstraint(fields=["account", "currency"], name="one_cash_balance")
        ]
        indexes = [by_carrier()]
        triggers = _kept_by_entries("carrier_id", "account_id", "amount", "currency")

    def __str__(self) -> str:
        return str(self.account)
