"""Statements of what lenders were reimbursed: by the year for individuals, else by the quarter."""

from datetime import datetime, timedelta

from django.db.models import Q
from django.utils.formats import number_format

from clearing.corporate.models import Adjustment, ReimbursementStatement, Subject
from clearing.lending.domain import statements
from clearing.registry.queries import broker_of, category_of
from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext as _
from marketops.records import audit, feed
from marketops.timekeeping import clock

UNREPORTED = f"""
    SELECT * FROM (
        SELECT {broker_of("account")} AS participant_id, person.id AS investor_id, document,
            amount, first_day,
            (first_day + months * interval '1 month')::date - 1 AS last_day
        FROM corporate_adjustment
        JOIN registry_account account ON account.id = account_id
        JOIN registry_investor person ON person.id = coalesce(investor_id, undisclosed_investor_id),
            LATERAL (SELECT {category_of("account", "person")} AS category) stated,
            LATERAL (SELECT CASE stated.category WHEN 'individual' THEN 12 ELSE 3 END AS months,
                date_trunc(CASE stated.category WHEN 'individual' THEN 'year' ELSE 'quarter' END,
                           settlement_date::timestamp)::date AS first_day) period
        WHERE subject = 'reimbursement' AND settlement_date >= (
            SELECT coalesce(max(last_day) - 366, '-infinity') FROM corporate_reimbursementstatement)
    ) paid WHERE NOT EXISTS (
        SELECT FROM corporate_reimbursementstatement sent
        WHERE (sent.participant_id, sent.investor_id, sent.last_day)
            = (paid.participant_id, paid.investor_id, paid.last_day))
"""
FIRST_UNREPORTED = Prepared(f"SELECT min(last_day) FROM ({UNREPORTED}) due")
ISSUE = f"""
    INSERT INTO corporate_reimbursementstatement
        (participant_id, investor_id, first_day, last_day, amount, medium)
    SELECT participant_id, investor_id, first_day, last_day, sum(amount),
        coalesce(medium, 'electronic')
    FROM ({UNREPORTED}) due LEFT JOIN lending_statementchoice USING (participant_id, investor_id)
    WHERE last_day < %s GROUP BY 1, 2, 3, 4, 6 ORDER BY 4, 1, 2
    RETURNING participant_id AS reader, id, last_day, medium
"""


_first_unreported = compiled_queries.value(FIRST_UNREPORTED)


def next_due() -> datetime | None:
    last_day = _first_unreported()
    return clock.instant(last_day + timedelta(days=1)) if last_day else None


def issue(now: datetime) -> None:
    count = feed.publish_selected(
        now, "reimbursement_statement.issued", ISSUE, [clock.business_date(now)]
    )
    audit.record(
        actor=SYSTEM, now=now, action="reimbursement_statement.issue", data={"statements": count}
    )


def as_pdf(statement: ReimbursementStatement, password: str | None) -> bytes:
    paid = Adjustment.objects.filter(
        Q(account__investor=statement.investor)
        | Q(account__undisclosed_investor=statement.investor),
        Q(account__participant=statement.participant)
        | Q(account__registration__participant=statement.participant),
        subject=Subject.REIMBURSEMENT,
        settlement_date__range=(statement.first_day, statement.last_day),
    )
    rows = [[_("Paid on"), _("Loan"), _("Event"), _("Amount, R$")]]
    for each in paid.select_related("event__asset").order_by("settlement_date", "pk"):
        rows.append(
            [
                str(each.settlement_date),
                str(each.record),
                str(each.event),
                number_format(each.amount, 2, force_grouping=True),
            ]
        )
    rows.append([_("Total"), "", "", number_format(statement.amount, 2, force_grouping=True)])
    return statements.write(_("Reimbursements on lent securities"), statement, rows, password)
