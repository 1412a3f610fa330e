"""The delivery runs: sellers' assets go to the house, and what is missing is made good or fails."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime

from django.db.models import F

from clearing.custody import hooks as custody_hooks
from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, Book, MovementKind
from clearing.lending.domain import compulsory
from clearing.registry.models import AccountStatus, Instrument
from clearing.registry.models.products import DeliveryRun
from clearing.settlement.domain import fails, netting, runs, shortfalls
from clearing.settlement.domain.shortfalls import Claim, Pairing
from clearing.settlement.models import Direction, Instruction, SettlementDay
from marketops.db import sql

RETRIES = "('fail', 'changed_fail')"
# `IS TRUE` makes PostgreSQL hash the list once. A join might reread it for every row.
OF_THE_RUN = """
    instruction.settlement_date = %(day)s AND instruction.asset_id IN (
        SELECT id FROM registry_instrument
        WHERE fixed_income = %(is_debt)s AND (kind = 'government_bond') = %(is_selic)s) IS TRUE
"""

# Cyclic runs leave for the regular run whatever may still change that morning.
IN_A_CYCLE = """
    batch <> 'same_day' AND NOT EXISTS (
        SELECT FROM settlement_cyclicoptout opt_out
        WHERE opt_out.status = 'effective'
          AND opt_out.participant_id IN (deposit.participant_id, trading.participant_id)
    ) AND NOT EXISTS (
        SELECT FROM settlement_instruction other
        WHERE (other.settlement_date, other.trading_account_id, other.asset_id)
            = (%(day)s, instruction.trading_account_id, instruction.asset_id)
          AND other.authorised_quantity <> other.quantity)
"""

DUE = f"""
    DROP TABLE IF EXISTS pg_temp.due_debit;
    CREATE TEMPORARY TABLE due_debit ON COMMIT DROP AS
    SELECT instruction.id, account_id, asset_id, carteira, batch IN {RETRIES} AS is_retry,
           quantity - settled_quantity AS rest
    FROM settlement_instruction instruction
    JOIN registry_account deposit ON deposit.id = account_id
    JOIN registry_account trading ON trading.id = trading_account_id
    WHERE {OF_THE_RUN} AND side = 'debit' AND quantity > settled_quantity
      AND deposit.status IN ('active', 'partly_suspended') AND {{among}};
    ANALYZE due_debit
"""

UNLOCK = """
    DELETE FROM custody_assetlock lock
    WHERE until <= %(day)s
      AND (account_id, asset_id, carteira) IN (SELECT account_id, asset_id, carteira FROM due_debit)
      AND NOT EXISTS (SELECT FROM custody_obligation WHERE id = owner AND batch = 'same_day')
"""

# Of two debits on one holding the earlier fail is served first, and then the older.
TAKEN = """
    SELECT * FROM (
        SELECT due.id, account_id, asset_id, carteira,
               least(rest, rest + quantity - blocked - sum(rest) OVER (
                   PARTITION BY holding.id ORDER BY is_retry DESC, due.id))::bigint AS quantity
        FROM due_debit due JOIN custody_holding holding USING (account_id, asset_id, carteira)
    ) available WHERE quantity > 0
"""

PULL = f"""
    WITH taken AS ({TAKEN})
    UPDATE settlement_instruction debit SET settled_quantity = settled_quantity + taken.quantity,
        status = CASE debit.quantity WHEN settled_quantity + taken.quantity THEN 'settled'
                      ELSE status END
    FROM taken WHERE debit.id = taken.id
    RETURNING taken.account_id, taken.asset_id, taken.carteira, -taken.quantity, 0
"""

CLAIMS = f"""
    SELECT side, asset_id, instruction.id, quantity - settled_quantity, trading.participant_id,
           clearing_member_id, deposit.participant_id, batch IN {RETRIES}, trading.id, deposit.id,
           trading.type <> 'error' AND deposit.status IN ('active', 'partly_suspended')
           AND carteira = ANY(CASE side WHEN 'credit' THEN %(credits_offset)s::text[]
                                        ELSE %(debits_offset)s::text[] END)
    FROM settlement_instruction instruction
    JOIN registry_account trading ON trading.id = trading_account_id
    JOIN registry_account deposit ON deposit.id = account_id
    JOIN access_participant participant ON participant.id = trading.participant_id
    WHERE {OF_THE_RUN} AND quantity > settled_quantity AND {{among}} ORDER BY instruction.id
"""

IN_SEVERAL_BATCHES = """
    (account_id, asset_id) IN (
        SELECT account_id, asset_id FROM settlement_instruction
        WHERE settlement_date = %(day)s AND batch <> 'first') IS TRUE
"""

NOTE_OFFSETS = """
    UPDATE settlement_instruction instruction
    SET settled_quantity = settled_quantity + given.quantity,
        offset_quantity = offset_quantity + given.quantity
    FROM unnest(%s::bigint[], %s::bigint[]) given (id, quantity) WHERE instruction.id = given.id
"""

SHORT_ASSETS = f"""
    SELECT DISTINCT asset_id FROM settlement_instruction instruction
    WHERE {OF_THE_RUN} AND side = 'debit' AND quantity > settled_quantity ORDER BY 1
"""

# The losses come as a JSON object, which is searched by key whatever the planner expects.
CONCLUDE = f"""
    UPDATE settlement_instruction instruction SET (failed_quantity, status) = (
        SELECT lost, CASE WHEN settled_quantity = quantity THEN 'settled'
                          WHEN lost = quantity THEN 'unsettled'
                          WHEN settled_quantity + lost = quantity THEN 'partly_settled'
                          ELSE 'to_be_settled' END
        FROM (SELECT coalesce((%(lost)s::jsonb ->> id::text)::bigint, 0)) failed (lost))
    WHERE {OF_THE_RUN} AND status = 'pending'
"""


class Run:
    """One day's equities, federal bonds or private fixed income. `is_debt` also names the last."""

    def __init__(
        self,
        day: date,
        now: datetime,
        kind: DeliveryRun = DeliveryRun.EQUITIES,
        *,
        is_debt: bool = False,
    ) -> None:
        self.day, self.now, self.kind = day, now, DeliveryRun.FIXED_INCOME if is_debt else kind
        self.is_debt = self.kind is not DeliveryRun.EQUITIES
        self.keys = {
            "day": day,
            "is_debt": self.is_debt,
            "is_selic": self.kind is DeliveryRun.SELIC,
            "credits_offset": netting.CREDITS_OFFSET_IN,
            "debits_offset": netting.DEBITS_OFFSET_IN,
        }
        ledger.hold()
        custody_hooks.delivery_starting.send(SettlementDay, day=day, now=now)
        netting.hold()

    def cycle(self) -> None:
        """A cyclic run: it takes what is there, and the rest waits for the next run."""
        self._pull(IN_A_CYCLE)

    def regular(self) -> None:
        AssetLock.objects.filter(until__lte=self.day, asset__in=runs.assets(self.kind)).delete()
        for debits, credits in self._claims(IN_SEVERAL_BATCHES).values():
            self._note(
                shortfalls.offset(
                    debits, {each: each.quantity for each in credits}, within_kind=True
                )
            )
        self._pull("true")

        losses, offsets = [], []
        for asset in Instrument.objects.filter(pk__in=sql.column(SHORT_ASSETS, self.keys)).order_by(
            "pk"
        ):
            debits, credits = self._claims(f"asset_id = {asset.pk}")[asset.pk]
            offsets += self._optimise(debits, credits, retries_only=True)
            self._borrow(asset, debits)
            offsets += self._optimise(debits, credits)
            losses += shortfalls.unserved(debits, credits)

        sql.execute(CONCLUDE, {**self.keys, "lost": json.dumps(_by_instruction(losses))})
        fails.record(self.day, self.now, losses, offsets, is_debt=self.is_debt)

    def _pull(self, among: str) -> None:
        sql.execute(DUE.format(among=among), self.keys)
        sql.execute(UNLOCK, self.keys)
        if sql.value(f"SELECT EXISTS ({TAKEN})"):
            ledger.post(
                MovementKind.DELIVERY, self.now, against=Book.HOUSE, legs=PULL, parameters={}
            )

    def _claims(self, among: str) -> dict[int, tuple[list[Claim], list[Claim]]]:
        """Each asset's debits and credits."""
        found: dict[int, tuple[list[Claim], list[Claim]]] = defaultdict(lambda: ([], []))
        for side, asset, *claim in sql.rows(CLAIMS.format(among=among), self.keys):
            found[asset][side == Direction.CREDIT].append(Claim(*claim))
        return found

    def _optimise(
        self, debits: list[Claim], credits: list[Claim], *, retries_only: bool = False
    ) -> list[Pairing]:
        if self.kind is DeliveryRun.SELIC:
            return []
        return self._note(shortfalls.optimise(debits, credits, retries_only=retries_only))

    def _note(self, offsets: list[Pairing]) -> list[Pairing]:
        if quantities := _by_instruction(offsets):
            sql.execute(NOTE_OFFSETS, [sql.array(quantities), sql.array(quantities.values())])
        return offsets

    def _borrow(self, asset: Instrument, debits: Sequence[Claim]) -> None:
        """Earlier fails first, and then the largest, for as long as there are offers."""
        offers = compulsory.usable_offers(asset, self.day)
        for debit in sorted(
            (each for each in debits if each.quantity),
            key=lambda each: (not each.is_retry, -each.quantity, each.instruction),
        ):
            if not offers.exists():
                return
            instruction = Instruction.objects.get(pk=debit.instruction)
            if instruction.account.status in (AccountStatus.ACTIVE, AccountStatus.PARTLY_SUSPENDED):
                place = ledger.Place(instruction.account, instruction.carteira)
                if found := compulsory.borrow(
                    self.now, instruction.trading_account, asset, debit.quantity, place
                ):
                    ledger.exchange_with_house(
                        MovementKind.DELIVERY,
                        self.now,
                        [ledger.Leg(place.account.pk, asset.pk, place.carteira, -found)],
                    )
                    Instruction.objects.filter(pk=debit.instruction).update(
                        settled_quantity=F("settled_quantity") + found
                    )
                    debit.quantity -= found


def _by_instruction(pairings: Iterable[Pairing]) -> Counter[int]:
    quantities = Counter[int]()
    for debit, credit, quantity in pairings:
        quantities.update({debit.instruction: quantity, credit.instruction: quantity})
    return quantities
