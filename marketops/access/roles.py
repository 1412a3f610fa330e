"""Which role may do what. A login or token with no roles has every power of its employer's desks.

An entry is an operation's code, the thing before its verb, or `file.` and a kind of file. The most
exact entry decides. Roles only narrow: the operation's own `allowed` applies first.
"""

from collections.abc import Iterable, Mapping
from functools import cache

from marketops.access.models import AccessRole as Role

OF_A_FIRM = (
    *(Role.TRADING, Role.ALLOCATION, Role.CUSTODY, Role.LENDING),
    *(Role.READ_ONLY, Role.ADMINISTRATOR),
)
OF_THE_HOUSE = (Role.SUPERVISION, Role.RISK, Role.PAYMENTS, Role.AUDIT)
ONLY_READING = frozenset({Role.READ_ONLY, Role.AUDIT})

# Each of these checks the role that its kind of request, of file or of parameter needs.
_ANSWERS_AND_FILES = "approval file.import import_job"
_CLIENTS = "investor account link file.investors file.accounts file.links"

# What is not listed here is closed to every role of a firm.
_FIRM = {
    Role.TRADING: f"""
        order orders cross connection.heartbeat connection.logout client protection auction
        option exercise expiry forward counterparty_limit operating_limit access_measure
        token_correction bid offering related_person trade ex_pit series.request
        quote_request quote_answer rlp_account rlp_appointment
        financing_offer otc_contract otc_flow notice notice_bid tender_offer insider
        public_offering syndicate_member {_ANSWERS_AND_FILES}
    """,
    Role.ALLOCATION: f"""
        allocation allocations block give_up trade violation forward forward_settlement otc_side
        otc_link otc_pair intermediation.create intermediation.confirm intermediation.delete
        gross_trade.allocate file.allocations {_CLIENTS} {_ANSWERS_AND_FILES}
        swap_confirmation
    """,
    Role.CUSTODY: f"""
        asset collateral coverage transfer document instruction opt_out fail buy_in
        buy_in_cancellation default_notice restriction special_account gross_trade basket election
        credit_assignment wallet_transfer file.holdings file.transfers file.coverage
        dollar_extension commodity_lot.register delivery_notice lot_choice commodity_delivery
        selic_order.request selic_rehearsal reservation offering_collateral priority_enrolment
        notice_bid.pay_in_units file.reservations {_CLIENTS} {_ANSWERS_AND_FILES}
    """,
    Role.LENDING: f"""
        loan_offer loan_party loan_renewal loan_return loan_change loan_cancellation intermediation
        loan_commission leg_pick lending_access etf_lot statement_choice file.renewals file.returns
        repo_offer repo_renewal repo_return {_ANSWERS_AND_FILES}
    """,
    Role.ADMINISTRATOR: """
        user connection webhook identity_provider linked_login member bank_client approval
    """,
}
# What is not listed here is supervision's.
_HOUSE = {
    Role.SUPERVISION: "approval parameter volatility",
    Role.RISK: """
        risk_terms lending_terms lending_ban restriction withholding client counterparty_limit
        operating_limit protection volatility approval parameter
    """,
    Role.PAYMENTS: """
        payment dollar_payment payable token_settlement.answer selic_order.confirm
        selic_order.refuse notice_payment
    """,
}

# Who answers each kind of approval. Any other kind is custody's, or supervision's.
_FIRM_ANSWERS = {
    Role.TRADING: """
        forward trade_correction token_correction ex_pit series_request series_committee
        otc_contract otc_flow notice tender_offer rlp_appointment
    """,
    Role.ALLOCATION: """
        give_up give_up_return link trade_correction forward forward_settlement forward_cancellation
        otc_position
    """,
    Role.CUSTODY: "link loan_direction forward_settlement",
    Role.LENDING: """
        loan_direction loan_deal loan_offer loan_renewal loan_change loan_return
        loan_return_withdrawal loan_cancellation
    """,
    Role.ADMINISTRATOR: "member_change",
}
_HOUSE_ANSWERS = {Role.RISK: "held_risk_change dollar_extension series_committee"}

# All that a payments bridge reads: each list's address, and the model behind it if there is one.
PAYMENTS_READS = {
    "payments": "settlement.payment",
    "dollar-payments": "settlement.dollarpayment",
    "selic-orders": "selic.selicorder",
    "settlement-days": "settlement.settlementday",
    "banks": "settlement.bank",
    "bank-clients": "settlement.bankclient",
    "gross-trades": "settlement.grosstrade",
    "bilateral-nets": "settlement.bilateralnet",
    "notice-payments": "notices.noticepayment",
    "token-settlements": "bee4.tokensettlement",
    "participants": "access.participant",
    "events": "records.eventpacket",
    **dict.fromkeys(["", "me", "password", "clock", "calendars", "rules", "bank-balances"]),
}
PAYMENTS_EVENTS = (
    *("payment.", "bank.", "bank_client.", "settlement.", "outage."),
    *("gross_trade.", "bilateral_net.", "token_settlement.", "fx_payment.", "dollar_payment."),
    *("selic_order.", "notice_payment.", "checkpoint.restored"),
)


def _listing(table: Mapping[Role, str], entry: str) -> frozenset[Role]:
    return frozenset(role for role, entries in table.items() if entry in entries.split())


@cache
def to_run(code: str, *, in_house: bool) -> frozenset[Role]:
    """Any one of these roles is enough."""
    table = _HOUSE if in_house else _FIRM
    found = _listing(table, code) or _listing(table, code.partition(".")[0])
    return found or frozenset([Role.SUPERVISION] if in_house else [])


@cache
def to_answer(kind: str, *, in_house: bool) -> frozenset[Role]:
    found = _listing(_HOUSE_ANSWERS if in_house else _FIRM_ANSWERS, kind)
    return found or frozenset([Role.SUPERVISION if in_house else Role.CUSTODY])


def in_words(roles: Iterable[str]) -> str:
    return ", ".join(str(role.label) for role in Role if role in roles)
