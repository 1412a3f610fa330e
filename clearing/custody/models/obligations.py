import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from clearing.registry.models.carried import Carried, by_carrier, fill_carrier
from clearing.registry.models.kinds import currency_column
from marketops.db.columns import AMOUNT, UNCHECKED
from marketops.i18n.messages import gettext_lazy as _


def _note_changes(name: str, operation: pgtrigger.Operation, **tables: str) -> pgtrigger.Trigger:
    touched = " UNION ALL ".join(
        f"SELECT settlement_date, account_id, kind, quantity FROM {table}"
        for table in tables.values()
    )
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=operation,
        referencing=pgtrigger.Referencing(**tables),
        func=f"""
            INSERT INTO custody_obligationchange (reader, settlement_date, accounts)
            SELECT reader, settlement_date, array_agg(account_id)
            FROM (SELECT settlement_date, account_id, bool_or(quantity <> 0) AS delivers,
                         bool_or(kind IN ('premium', 'contract')) AS opens
                  FROM ({touched}) touched WHERE account_id IS NOT NULL GROUP BY 1, 2) changed,
                 LATERAL (VALUES ('netting', true), ('cash', delivers), ('contracts', opens))
                     readers (reader, is_concerned)
            WHERE is_concerned GROUP BY 1, 2;
            RETURN NULL;
        """,
    )


class ObligationKind(models.TextChoices):
    TRADE = "trade", _("Trade")
    PREMIUM = "premium", _("Option premium")
    CONTRACT = "contract", _("Trade with no cash of its own")
    DAILY_SETTLEMENT = "daily_settlement", _("Daily settlement of a future")
    EXERCISE = "exercise", _("Option exercise")
    FORWARD = "forward", _("Forward settlement")
    LOAN_OPENING = "loan_opening", _("Delivery of a loan")
    LOAN_RETURN = "loan_return", _("Return of a loan")
    LENDING_REMUNERATION = "lending_remuneration", _("Lender's remuneration")
    LENDING_FEE = "lending_fee", _("Lending fee")
    LENDING_COMMISSION = "lending_commission", _("Broker's commission on a loan")
    REPURCHASE = "repurchase", _("Repurchase under a repo")
    BOND_PAYMENT = "bond_payment", _("Coupon or redemption of a bond")
    INCOME_TAX = "income_tax", _("Income tax withheld")
    COLLATERAL = "collateral", _("Cash collateral")
    MARGIN_CALL = "margin_call", _("Margin call")
    FAIL = "fail", _("Failed delivery")
    FINE = "fine", _("Fine")
    COMPENSATION = "compensation", _("Compensation")
    BUY_IN = "buy_in", _("Buy-in")
    TRADING_FEE = "trading_fee", _("Trading fee")
    CLEARING_FEE = "clearing_fee", _("Clearing fee")
    CORPORATE_ACTION = "corporate_action", _("Corporate action")
    CORPORATE_DELIVERY = "corporate_delivery", _("Delivery of what a corporate action gave")
    MANUAL_DEBIT = "manual_debit", _("Manual debit")
    MANUAL_CREDIT = "manual_credit", _("Manual credit")
    FEE_REFUND = "fee_refund", _("Fee refund")
    FX_REAIS = "fx_reais", _("FX spot: the reais")
    FX_DOLLARS = "fx_dollars", _("FX spot: the dollars")
    # Each of these two comes in pairs: an amount in reais, and its opposite in dollars.
    CONVERSION = "conversion", _("Conversion for a non-resident")
    UNPAID_DOLLARS = "unpaid_dollars", _("Dollars that a non-resident did not pay")
    COMMODITY = "commodity", _("Commodity delivery")
    COMMODITY_FINE = "commodity_fine", _("Fine on a commodity delivery")
    COMMODITY_DIFFERENCE = "commodity_difference", _("Price difference on a failed commodity")
    OTC_FLOW = "otc_flow", _("Flow of an OTC contract")
    OTC_FEE = "otc_fee", _("Fee on an OTC contract")
    # Two of these move a part of an instruction to another carteira or deposit account.
    WITHDRAWN = "withdrawn", _("Delivery taken elsewhere")
    REDIRECTED = "redirected", _("Delivery brought here")


class Batch(models.TextChoices):
    """Deliveries are netted only within a batch."""

    FIRST = "first", _("First attempt")
    SAME_DAY = "same_day", _("Traded that day")
    CHANGED = "changed", _("Changed")
    FAIL = "fail", _("Earlier fail")
    CHANGED_FAIL = "changed_fail", _("Earlier fail, changed")


class Obligation(Carried):
    """What an account is to deliver or receive, and pay or be paid, on a date.

    It is all that settlement sees. Positive is received. With no account it is the house's own.
    """

    kind = models.CharField(_("kind"), max_length=24, choices=ObligationKind)
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    # Where the asset is delivered, if that is not the account itself.
    deposit_account = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("deposit account"),
        null=True,
        **UNCHECKED,
    )
    settlement_date = models.DateField(_("settlement date"))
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
    # What the quantity was, once a corporate action has changed it.
    cum_quantity = models.BigIntegerField(null=True)
    amount = models.DecimalField(_("amount"), **AMOUNT)
    currency = currency_column()
    # The id of what gave rise to it, such as a trade or a failed instruction. `kind` says which.
    source = models.BigIntegerField(_("source"), null=True)
    batch = models.CharField(_("batch"), max_length=12, choices=Batch, db_default=Batch.FIRST)

    class Meta:
        verbose_name = _("cash entry")
        verbose_name_plural = _("cash entries")
        indexes = [
            models.Index(fields=["settlement_date", "account"]),
            by_carrier(),
            models.Index(
                fields=["kind", "source"],
                condition=~Q(kind__in=["trade", "premium", "contract"]),
                name="obligation_source",
            ),
        ]
        triggers = [
            fill_carrier(),
            _note_changes("note_inserts", pgtrigger.Insert, new="new_rows"),
            _note_changes("note_updates", pgtrigger.Update, old="old_rows", new="new_rows"),
            _note_changes("note_deletes", pgtrigger.Delete, old="old_rows"),
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class Reader(models.TextChoices):
    """The tables derived from obligations. Each is brought up to date just before it is read."""

    NETTING = "netting"
    CASH = "cash"
    CONTRACTS = "contracts"


class ObligationChange(models.Model):
    """Accounts whose obligations for a date have changed since a reader last went through them."""

    reader = models.CharField(max_length=10, choices=Reader)

    settlement_date = models.DateField()
    accounts = ArrayField(models.BigIntegerField())

    def __str__(self) -> str:
        return str(self.settlement_date)
