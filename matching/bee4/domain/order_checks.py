"""What an order in a token must pass, and reserve, before it reaches the journal."""

from collections.abc import Collection, Mapping
from typing import Any

from clearing.custody.models import AssetLock, LockPurpose
from clearing.registry.models import Instrument
from marketops.db import locks, sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from matching.bee4 import rules
from matching.bee4.domain import wallets
from matching.domain.exposure import Commitment, Exposure
from matching.domain.rulebooks import OrderChecks
from matching.models import OrderType, TimeInForce

BARRED = ("stop_price", "display_quantity", "min_quantity", "stp_id", "stp_mode", "expires_on")
ONLY_LIMITS = _("BEE4 takes plain limit orders, which last until they are cancelled.")
# The tokens that each sell order still needs. A pending amendment counts at its highest.
NEEDED = """
    SELECT placed.id, CASE WHEN status IN ('pending', 'open') THEN greatest(placed.quantity, (
        SELECT max((arguments ->> 'quantity')::bigint) FROM matching_command
        WHERE order_id = placed.id AND sequence IS NULL AND kind = 'amend'
    )) - filled_quantity ELSE 0 END AS quantity
    FROM matching_order placed
"""
COVERED = """
    SELECT status IN ('pending', 'open'), filled_quantity FROM matching_order WHERE id = %s
"""


class TokenChecks(OrderChecks):
    reserves = True

    def new(self, terms: dict[str, Any]) -> None:
        """Every order carries into the next cycle."""
        validity = terms.pop("time_in_force")
        if terms["type"] != OrderType.LIMIT or validity not in (TimeInForce.DAY, TimeInForce.GTC):
            raise Refused(rules.BEE_1, ONLY_LIMITS)
        self.amend(terms["instrument"], terms)
        terms["time_in_force"] = TimeInForce.GTC
        if "account" not in terms:
            raise Refused(rules.BEE_9, _("An order in a token names its wallet."), field="account")
        wallets.check_wallet(terms["account"], rules.BEE_9)

    def amend(self, instrument: Instrument, changes: Mapping[str, Any]) -> None:
        wallets.check_access(self.participant_id)
        if changes.keys() & {*BARRED, "time_in_force"}:
            raise Refused(rules.BEE_1, ONLY_LIMITS)

    def cross(self, buy: Mapping[str, Any], sell: Mapping[str, Any]) -> None:
        raise Refused(rules.BEE_1, _("BEE4 takes no crosses. Send each order by itself."))

    def reserve(self, exposure: Exposure, account_id: int, key: int, wanted: Commitment) -> None:
        if wanted.is_buy:
            before, after = exposure.orders.get(key), exposure.highest(key, wanted)
            if not before or after.open_value > before.open_value:
                wallets.check_operating_limit(account_id, {**exposure.orders, key: after}.values())
            return
        wallets.hold()
        # An order of this same request is not stored yet.
        ((is_live, filled),) = sql.rows(COVERED, [key]) or [(True, 0)]
        blocked = AssetLock.objects.filter(purpose=LockPurpose.ORDER, owner=key).values_list(
            "quantity", flat=True
        )
        more = wanted.quantity - filled - (blocked.first() or 0)
        if is_live and more > 0:
            wallets.block(LockPurpose.ORDER, key, account_id, wanted.instrument, more, rules.BEE_9)


def release(instrument_ids: Collection[int]) -> None:
    """Shrink each order's block to what it still needs."""
    locks.hold(locks.Lock.TOKENS)
    sql.execute(
        f"""
        UPDATE custody_assetlock held SET quantity = needed.quantity FROM ({NEEDED}) needed
        WHERE purpose = 'order' AND asset_id = ANY(%s::bigint[]) AND needed.id = owner
          AND held.quantity <> needed.quantity
        """,
        [sql.array(instrument_ids)],
    )
    AssetLock.objects.filter(purpose=LockPurpose.ORDER, quantity=0).delete()
