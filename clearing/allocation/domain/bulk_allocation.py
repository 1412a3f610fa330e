"""The fast path for the commonest request: a waiting part goes whole to an investor, in time.

Requests that differ only in their part are one case. The usual checks run once for each case, on
its oldest part, whose limits are the earliest. SQL then moves all the parts of the cases that pass.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from clearing.allocation.domain import allocations
from clearing.allocation.domain.allocations import Portion
from clearing.allocation.domain.unit_of_work import INHERITED, UnitOfWork
from clearing.allocation.models import Allocation
from clearing.custody.domain import obligations
from marketops.access.actors import Actor
from marketops.db import sql


class Request(NamedTuple):
    line: int
    allocation: int | None  # or else a side of a trade, if that has one live part
    trade: int | None
    side: str | None
    account: str
    quantity: int
    carteira: str


STAGED = """
    line int, allocation bigint, trade bigint, side text, account text, quantity bigint,
    carteira text
"""
MATCH = """
    DROP TABLE IF EXISTS pg_temp.whole_part;
    CREATE TEMPORARY TABLE whole_part ON COMMIT DROP AS
    SELECT DISTINCT ON (id) id, line, target, carteira, clock_from, obligation,
        dense_rank() OVER (ORDER BY target, account_id, instrument_id, side, carteira,
                                    trade_date, settlement_date) AS kind
    FROM (
        SELECT part.id, line, target.id AS target, request.carteira, clock_from, account_id,
               instrument_id, part.side, trade_date, settlement_date, obligation_id AS obligation
        FROM staged_request request
        JOIN registry_account target ON target.code = request.account
        JOIN allocation_allocation part ON part.id = coalesce(allocation, (
            SELECT min(id) FROM allocation_allocation
            WHERE trade_id = trade AND side = request.side AND live HAVING count(*) = 1))
        WHERE part.quantity = request.quantity
          AND part.participant_id = coalesce(%s, part.participant_id)
          AND due_at IS NOT NULL AND previous_account_id IS NULL
          AND ends_by IS NULL AND block_id IS NULL
          AND trade_id NOT IN (SELECT id FROM allocation_trade WHERE least_part IS NOT NULL)
        ORDER BY part.id FOR NO KEY UPDATE OF part) found
    ORDER BY id, line;
    ANALYZE whole_part (id, kind)
"""
CASES = (
    "SELECT DISTINCT ON (kind) id, kind, target, carteira FROM whole_part ORDER BY kind, clock_from"
)
KEPT = ", ".join((*INHERITED, "participant_id", "quantity", "amount"))
FOLLOW_MOVED = obligations.changing(
    "moving WHERE owed.id = obligation",
    account_id="target",
    deposit_account_id="deposit",
    carteira="CASE owed.carteira WHEN '' THEN '' ELSE new_carteira END",
)
MOVE = f"""
    WITH moving AS (
        UPDATE allocation_allocation part SET live = false, due_at = NULL, obligation_id = NULL
        FROM whole_part
        JOIN json_to_recordset(%(passed)s) AS passed (kind bigint, deposit bigint, master bigint)
            USING (kind)
        WHERE part.id = whole_part.id
        RETURNING part.*, line, target, obligation, whole_part.carteira AS new_carteira,
            deposit, master
    ), made AS (
        INSERT INTO allocation_allocation ({KEPT}, obligation_id, account_id, carteira,
            deposit_account_id, came_from_id, master_id, allocated_at, live)
        SELECT {KEPT}, obligation, target, new_carteira, deposit, account_id, master, %(now)s, true
        FROM moving
    ), followed AS ({FOLLOW_MOVED})
    SELECT participant_id, array_agg(line) FROM moving GROUP BY 1
"""


def allocate(actor: Actor, now: datetime, requests: Iterable[Request]) -> dict[int, list[int]]:
    """The lines that it allocated, by participant. The caller allocates the others one by one."""
    if not sql.stage("staged_request", STAGED, requests):
        return {}
    sql.execute(MATCH, [actor.participant_id])
    work, cases = UnitOfWork(now), {key: rest for key, *rest in sql.rows(CASES)}
    work.directory.load(target for _kind, target, _carteira in cases.values())
    passed = []
    for part in work.lock(Allocation.objects.filter(pk__in=sql.among(cases))):
        kind, target, carteira = cases[part.pk]
        portion = Portion(work.directory[target], part.quantity, carteira)
        if allocations.is_routine(work, actor, part, portion):
            place = work.place_in(portion.account, part)
            passed.append(
                {"kind": kind, "deposit": place["deposit_account_id"], "master": place["master_id"]}
            )
    return dict(sql.rows(MOVE, {"passed": sql.records(passed), "now": now}))
