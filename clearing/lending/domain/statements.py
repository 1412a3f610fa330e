"""Lenders' income statements."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from importlib.resources import files
from typing import Any

from django.utils.formats import number_format

from clearing.lending.models import IncomeStatement, LoanPayment
from clearing.registry.models import Registration
from clearing.registry.queries import broker_of, category_of
from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext as _
from marketops.records import audit, feed
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import at_midnight
from marketops.venue.name import venue_name

# A PDF's built-in fonts have only Latin-1. The admin's has every Latin letter, Greek and Cyrillic.
FONTS = files("unfold") / "static/unfold/fonts/inter"

next_due = at_midnight(LoanPayment.objects.all, "period_end", days_after=1)


ISSUE = f"""
    WITH due AS (
        SELECT payment.*, {broker_of("account")} AS participant_id, person.id AS investor,
               {category_of("account", "person")} AS category
        FROM lending_loanpayment payment
        JOIN registry_account account ON account.id = lender_account_id
        JOIN registry_investor person ON person.id = coalesce(investor_id, undisclosed_investor_id)
        WHERE period_end < %s
    ), issued AS (
        INSERT INTO lending_incomestatement (participant_id, investor_id, first_day, last_day,
            remuneration, tax, commission, net, medium)
        SELECT due.participant_id, investor,
               date_trunc(CASE category WHEN 'individual' THEN 'year' ELSE 'quarter' END,
                          period_end::timestamp)::date,
               period_end, sum(remuneration), sum(tax), sum(lender_commission),
               sum(remuneration - tax - lender_commission), coalesce(medium, 'electronic')
        FROM due
        LEFT JOIN lending_statementchoice choice
            ON (choice.participant_id, investor_id) = (due.participant_id, investor)
        GROUP BY 1, 2, category, period_end, medium ORDER BY period_end, 1, 2
        RETURNING *
    ), reported AS (
        UPDATE lending_loanpayment payment SET statement_id = issued.id, period_end = NULL
        FROM due JOIN issued ON (issued.participant_id, investor_id, last_day)
                              = (due.participant_id, investor, due.period_end)
        WHERE payment.id = due.id
    )
    SELECT participant_id AS reader, issued.id, document AS investor, last_day, medium
    FROM issued JOIN registry_investor person ON person.id = investor_id ORDER BY issued.id
"""


def issue(now: datetime) -> None:
    count = feed.publish_selected(now, "income_statement.issued", ISSUE, [clock.business_date(now)])
    audit.record(actor=SYSTEM, now=now, action="income_statement.issue", data={"statements": count})


def as_pdf(statement: IncomeStatement, password: str | None) -> bytes:
    paid = statement.payments.select_related("loan__asset").order_by("settlement_date", "pk")
    has_commission = any(each.lender_commission for each in paid)

    def amounts(row: LoanPayment | IncomeStatement, commission: Decimal) -> list[str]:
        deducted = [row.tax, commission] if has_commission else [row.tax]
        figures = (row.remuneration, *deducted, row.remuneration - sum(deducted))
        return [number_format(each, 2, force_grouping=True) for each in figures]

    rows = [
        [
            _("Paid on"),
            _("Loan"),
            _("Asset"),
            _("Remuneration, R$"),
            _("Income tax, R$"),
            *([_("Commission, R$")] if has_commission else []),
            _("Net, R$"),
        ]
    ]
    for each in paid:
        names = [str(each.settlement_date), str(each.loan_id), each.loan.asset.symbol]
        rows.append([*names, *amounts(each, each.lender_commission)])
    rows.append([_("Total"), "", "", *amounts(statement, statement.commission)])

    return write(_("Income from securities lending"), statement, rows, password)


def write(title: str, statement: Any, rows: Sequence[Sequence[str]], password: str | None) -> bytes:
    """For any statement of a participant, an investor and a period. Three columns are text."""
    # Imported at the top, it would add a fifth to every process's start.
    from fpdf import FPDF
    from fpdf.enums import EncryptionMethod

    own_name = Registration.objects.filter(
        participant=statement.participant, investor=statement.investor
    ).first()
    heading = [
        f"{own_name or statement.investor.name} ({statement.investor})",
        str(statement.participant),
        _("From %(first)s to %(last)s")
        % {"first": statement.first_day, "last": statement.last_day},
    ]
    pdf = FPDF()
    if password:
        pdf.set_encryption(
            owner_password=password,
            user_password=password,
            encryption_method=EncryptionMethod.AES_256,
        )
    pdf.add_page()
    for style, weight in (("", "Regular"), ("B", "Bold")):
        pdf.add_font("Inter", style, str(FONTS / f"Inter-{weight}.woff2"))
    pdf.set_font("Inter", "B", 14)
    pdf.multi_cell(0, 7, venue_name(), new_x="LMARGIN")
    pdf.multi_cell(0, 10, title, new_x="LMARGIN")
    pdf.set_font("Inter", size=9)
    pdf.multi_cell(0, 5, "\n".join([*heading, " "]), new_x="LMARGIN")
    with pdf.table(rows, text_align=("LEFT",) * 3 + ("RIGHT",) * (len(rows[0]) - 3)):
        pass
    return bytes(pdf.output())
