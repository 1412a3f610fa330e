"""What keeps part of a holding from moving. A holding's `blocked` is the sum of its locks."""

import pgtrigger
from django.db import models

from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from marketops.i18n.messages import gettext_lazy as _


def _keep_blocked(name: str, operation: pgtrigger.Operation, **tables: str) -> pgtrigger.Trigger:
    changes = " UNION ALL ".join(
        f"SELECT account_id, asset_id, carteira, {'-' * (age == 'old')}quantity AS quantity FROM "
        f"{table}"
        for age, table in tables.items()
    )
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=operation,
        referencing=pgtrigger.Referencing(**tables),
        func=f"""
            UPDATE custody_holding holding SET blocked = blocked + change.quantity
            FROM (SELECT account_id, asset_id, carteira, sum(quantity) AS quantity
                  FROM ({changes}) changes GROUP BY 1, 2, 3) change
            WHERE (holding.account_id, holding.asset_id, holding.carteira)
                = (change.account_id, change.asset_id, change.carteira);
            RETURN NULL;
        """,
    )


class LockPurpose(models.TextChoices):
    POSITION = "position", _("Covers a position")
    DELIVERY = "delivery", _("Covers a delivery")
    LOAN_OFFER = "loan_offer", _("Backs an offer to lend")
    ORDER = "order", _("Covers an order to sell tokens")
    TOKEN_SALE = "token_sale", _("Tokens sold, until they settle")
    TRANSFER = "transfer", _("In a wallet transfer")
    OFFERING = "offering", _("On offer to the public")
    SELIC = "selic", _("Awaits SELIC's answer")
    BUY_IN = "buy_in", _("Cancels a buy-in")
    NOTICE = "notice", _("Committed under a notice")
    GUARANTEE = "guarantee", _("Backs reservations")


class AssetLock(models.Model):
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    purpose = models.CharField(_("purpose"), max_length=10, choices=LockPurpose)
    # The id of the record that holds the lock. `purpose` says of which model.
    owner = models.BigIntegerField(_("for record"))
    # A delivery's lock ends with that day's run.
    until = models.DateField(_("until"), null=True, db_index=True)

    class Meta:
        verbose_name = _("asset lock")
        verbose_name_plural = _("asset locks")
        indexes = [models.Index(fields=["purpose", "owner"])]
        triggers = [
            _keep_blocked("block_inserts", pgtrigger.Insert, new="new_rows"),
            _keep_blocked("block_updates", pgtrigger.Update, old="old_rows", new="new_rows"),
            _keep_blocked("block_deletes", pgtrigger.Delete, old="old_rows"),
        ]

    def __str__(self) -> str:
        return f"{self.quantity} {self.asset} · {self.account} {self.carteira}"
