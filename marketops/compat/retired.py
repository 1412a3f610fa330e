"""What a release offered and the product itself no longer uses."""

import re
from collections.abc import Callable

from django_stubs_ext import StrOrPromise

from marketops.dayend.steps import ORDER, STEPS, Night, Step, Work

FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>(<f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)?")
TYPE = re.compile(rb"""\bt=["'](\w+)""")
PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]{1,9})""")
STYLE = re.compile(rb"""\bs=["']([0-9]{1,9})""")
STRICT = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none';"
    " form-action 'self'; frame-ancestors 'none'"
)
INLINE_STYLES = "; style-src 'self' 'unsafe-inline'"
LOOSER = {
    "/api/docs/": INLINE_STYLES,
    "/admin/": f"{INLINE_STYLES}; script-src 'self' 'unsafe-eval'",
}
ACCRUING = """
    SELECT loan.id, reference_price, rate, start_date, tariff, coalesce(
        (SELECT category FROM registry_registration WHERE id = account.registration_id),
        investor.category)
    FROM lending_loan loan
    JOIN registry_account account ON account.id = lender_account_id
    LEFT JOIN registry_investor investor
        ON investor.id = coalesce(investor_id, undisclosed_investor_id)
    WHERE loan.id = ANY(%s::bigint[]) ORDER BY loan.id
"""
STEP_NUMBERS = {
    **{10: "positions", 20: "transfer_reversals", 24: "corporate_endings", 28: "baskets"},
    **{30: "option_expiry", 35: "futures", 40: "linked_purchases", 45: "forwards"},
    **{50: "forward_fines", 60: "loans", 65: "fail_fines", 70: "fees", 74: "corporate_books"},
    **{75: "corporate_actions", 80: "margin", 85: "concentration", 88: "shortfalls"},
    90: "position_file",
}


def day_end_step(
    place: int, name: str, label: StrOrPromise, wait: Callable[[Night], None] | None = None
) -> Callable[[Work], Work]:
    """The step runs after those whose numbers were no higher than its `place`."""
    earlier = (ORDER.index(step) for number, step in STEP_NUMBERS.items() if number <= place)
    among_others = max(earlier, default=-1) + 0.5 + place / 10**9

    def register(work: Work) -> Work:
        STEPS[name] = Step(among_others, label, work, wait)
        return work

    return register
