from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.custody.api import ACCOUNT_PARTICIPANT
from clearing.custody.models import Holding, Obligation
from clearing.positions.models import Position
from clearing.registry.models import Account, Instrument
from clearing.settlement import queries
from clearing.settlement.domain import past_days
from clearing.settlement.models import (
    Bank,
    BankClient,
    BankDelay,
    BilateralNet,
    BuyIn,
    BuyInCancellation,
    BuyInOutcome,
    CashAdjustment,
    CyclicOptOut,
    Defaulter,
    DefaultNotice,
    DeliveryFail,
    FailCover,
    FeeCharge,
    Fine,
    GrossTrade,
    Instruction,
    LateAnswer,
    NetBalance,
    Payment,
    Restriction,
    SettlementDay,
    SpecialAccount,
    SpecialPayment,
    Stop,
    TradingFee,
    Withholding,
)
from clearing.settlement.services import (
    adjustments,
    bond_fails,
    buy_in_cancellations,
    buy_ins,
    defaulters,
    directions,
    fails,
    gross_trades,
    payments,
    restrictions,
    special,
    stops,
    tariffs,
)
from marketops.access.models import Participant
from marketops.api import past
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Reference
from marketops.operations import Operation


def _code(label: StrOrPromise, **options: Any) -> serializers.CharField:
    return serializers.CharField(read_only=True, allow_null=True, label=label, **options)


settlement_days = Resource(
    "settlement-days",
    SettlementDay,
    [
        *("name", "date", "status", "delivered_at", "final_at", "settled_at", "closed_at"),
        "postponed_to",
    ],
    prepare=queries.netted,
    actions=[payments.day_postpone],
)

cash_entries = Resource(
    "cash-entries",
    Obligation,
    [
        *("id", "participant", "account", "kind", "amount", "settlement_date", "asset", "quantity"),
        *("source", "status", "currency"),
    ],
    declared={
        **ACCOUNT_PARTICIPANT,
        "status": serializers.ChoiceField(
            [("pending", _("Pending")), ("settled", _("Settled"))],
            read_only=True,
            label=_("status"),
        ),
    },
    prepare=queries.cash_entries,
    annotated=["status"],
)

cash_adjustments = Resource(
    "cash-adjustments",
    CashAdjustment,
    [
        *("id", "kind", "participant", "account", "amount", "fee", "reason", "same_day"),
        *("status", "settlement_date", "awaiting", "approval"),
    ],
    declared={**ACCOUNT_PARTICIPANT, **AWAITING},
    prefetch=[AWAITED_STEPS],
    create=adjustments.adjustment_request,
    actions=ANSWERS,
)

net_balances = Resource(
    "net-balances",
    NetBalance,
    [
        *("id", "settlement_date", "level", "participant", "account", "amount", "status"),
        *("member", "direct_amount", "currency"),
    ],
    prepare=queries.netted,
)

instructions = Resource(
    "instructions",
    Instruction,
    [
        *("id", "settlement_date", "participant", "account", "asset", "carteira", "side"),
        *("quantity", "settled_quantity", "failed_quantity", "amount", "status"),
        *("trading_account", "authorised_quantity", "batch", "offset_quantity"),
    ],
    declared=ACCOUNT_PARTICIPANT,
    prepare=queries.netted,
    actions=[
        directions.instruction_authorise,
        directions.instruction_refuse,
        directions.instruction_redirect,
        directions.instruction_change_carteira,
    ],
)

late_answers = Resource(
    "late-answers",
    LateAnswer,
    ["id", "participant", "settlement_date", "reason"],
    create=directions.late_answer_allow,
)
opt_outs = Resource(
    "cyclic-opt-outs",
    CyclicOptOut,
    ["id", "participant", "reason", "status", "awaiting", "approval"],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=directions.opt_out_request,
    actions=[*ANSWERS, directions.opt_out_end],
)
payment_orders = Resource(
    "payments",
    Payment,
    [
        "id",
        "settlement_date",
        "participant",
        "bank",
        "amount",
        "due_at",
        "status",
        "paid_at",
        "returned",
        "currency",
    ],
    actions=[payments.payment_confirm],
)
banks = Resource(
    "banks",
    Bank,
    ["code", "name", "stopped_at"],
    create=payments.bank_register,
    actions=[payments.bank_stop],
)
bank_clients = Resource(
    "bank-clients", BankClient, ["id", "participant", "bank"], create=payments.bank_client_set
)
bank_delays = Resource(
    "bank-delays",
    BankDelay,
    ["id", "date", "bank", "participant", "minutes", "account"],
    create=payments.bank_delay_rehearse,
)
special_accounts = Resource(
    "special-accounts",
    SpecialAccount,
    ["id", "participant", "account", "last_used_on", "closes_on"],
    create=special.special_account_open,
    actions=[
        special.special_account_deposit,
        special.special_account_veto,
        special.special_account_close,
    ],
)
special_payments = Resource(
    "special-payments",
    SpecialPayment,
    ["id", "special_account", "settlement_date", "deposited", "vetoed", "amount", "returned"],
)
delivery_restrictions = Resource(
    "restrictions",
    Restriction,
    ["id", "settlement_date", "restrictor", "non_payer", "account", "asset", "status"],
    declared={
        "non_payer": Reference(
            Participant, source="participant", read_only=True, allow_null=True, label=_("non-payer")
        )
    },
    create=restrictions.restriction_impose,
    actions=[restrictions.restriction_lift],
)
withholdings = Resource(
    "withholdings",
    Withholding,
    ["id", "instruction", "account", "asset", "quantity", "status", "to_account"],
    declared={
        "account": Reference(Account, source="instruction.account", read_only=True),
        "asset": Reference(
            Instrument, source="instruction.asset", read_only=True, label=_("asset")
        ),
    },
    actions=[restrictions.withholding_dispose],
)

NEXT: dict[str, Any] = {
    "next_step": serializers.ChoiceField(
        queries.NextStep.choices, read_only=True, allow_null=True, label=_("next")
    ),
    "next_day": Day(read_only=True, allow_null=True, label=_("by")),
}
delivery_fails = Resource(
    "fails",
    DeliveryFail,
    [
        *("id", "date", "participant", "account", "asset", "side", "quantity", "price", "status"),
        *("retried_on", "retry_quantity", "nature", "ground", "evidence", "follow_on", "decide_by"),
        "covered_quantity",
        *NEXT,
    ],
    declared={**ACCOUNT_PARTICIPANT, **NEXT},
    prepare=queries.fails,
    annotated=list(NEXT),
    rereads=True,
    actions=[fails.fail_declare, fails.fail_review, fails.fail_follow_on],
)
fail_covers = Resource(
    "fail-covers",
    FailCover,
    ["id", "fail", "at", "source", "quantity", "price", "sale_value", "charge"],
    create=bond_fails.fail_cover_record,
)
fines = Resource(
    "fines",
    Fine,
    [
        *("id", "kind", "participant", "account", "fail", "payment", "base", "rate", "repeat"),
        *("amount", "settlement_date"),
    ],
    declared=ACCOUNT_PARTICIPANT,
)

buy_in_orders = Resource(
    "buy-ins",
    BuyIn,
    [
        *("id", "asset", "quantity", "open_quantity", "status", "debtor", "debtor_account"),
        *("creditor", "creditor_account", "debtor_price", "creditor_price", "issued_on", "buy_by"),
        *("notify_by", "reverses_on", "reversal_price", "reversal_expenses", "requested_quantity"),
        *NEXT,
    ],
    declared={
        **NEXT,
        "debtor": Reference(
            Participant,
            source="debit.trading_account.participant",
            read_only=True,
            label=_("debtor"),
        ),
        "creditor": Reference(
            Participant,
            source="credit.trading_account.participant",
            read_only=True,
            allow_null=True,
            label=_("creditor"),
            help_text=_("Empty where it is the house."),
        ),
        "debtor_account": _code(_("debtor's account")),
        "creditor_account": _code(_("creditor's account")),
    },
    prepare=queries.buy_ins,
    annotated=["debtor_account", "creditor_account", *NEXT],
    rereads=True,
    actions=[
        buy_ins.buy_in_execute,
        buy_ins.buy_in_reversal_terms,
        bond_fails.buy_in_request_execution,
        bond_fails.buy_in_refund,
    ],
)
buy_in_outcomes = Resource(
    "buy-in-outcomes",
    BuyInOutcome,
    [
        *("id", "buy_in", "kind", "quantity", "price", "expenses", "creditor_amount"),
        *("debtor_amount", "settlement_date", "purchases"),
    ],
)
cancellations = Resource(
    "buy-in-cancellations",
    BuyInCancellation,
    ["id", "buy_in", "quantity", "at", "status", "awaiting", "outcome", "approval"],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=buy_in_cancellations.cancellation_request,
    actions=[buy_in_cancellations.cancellation_deliver, *ANSWERS],
)

PAYABLE = ["id", "date", "payer", "payee", "amount", "status", "message", "returned"]
BANKS_WORD: list[Operation[..., Any]] = [gross_trades.bank_answer, gross_trades.bank_pay]
gross = Resource(
    "gross-trades",
    GrossTrade,
    [
        *PAYABLE,
        *("asset", "quantity", "payer_account", "payee_account", "allocate_by", "reference", "net"),
    ],
    declared={
        "payer_account": _code(_("payer's account"), source="shown_payer_account"),
        "payee_account": _code(_("payee's account"), source="shown_payee_account"),
    },
    prepare=queries.gross_trades,
    annotated=["shown_payer_account", "shown_payee_account"],
    rereads=True,
    create=gross_trades.gross_trade_enter,
    actions=[gross_trades.gross_trade_allocate, gross_trades.gross_trade_deliver, *BANKS_WORD],
)
bilateral_nets = Resource("bilateral-nets", BilateralNet, PAYABLE, actions=BANKS_WORD)

trading_fees = Resource(
    "trading-fees",
    TradingFee,
    ["id", *tariffs.TradingFeeInput().fields],
    create=tariffs.trading_fee_set,
)
fee_charges = Resource(
    "fees",
    FeeCharge,
    [
        *("id", "trade_date", "participant", "account", "instrument", "day_trade", "quantity"),
        *("volume", "trading_fee", "clearing_fee", "settlement_date", "tariff"),
    ],
    declared=ACCOUNT_PARTICIPANT,
)
default_notices = Resource(
    "default-notices",
    DefaultNotice,
    [
        *("id", "participant", "investor", "name", "email", "since", "amount", "segment"),
        *("indemnity", "guarantor", "guarantor_statement", "status", "filed_on", "pay_by"),
    ],
    create=defaulters.notice_file,
    actions=[defaulters.notice_withdraw, defaulters.notice_confirm_sending],
)
listed_defaulters = Resource(
    "defaulters",
    Defaulter,
    ["id", "investor", "name", "listed_on", "expires_on"],
    prepare=lambda rows, actor: rows.filter(removed_on=None),
)
holidays = Resource(
    "extraordinary-holidays",
    Stop,
    ["id", "cause", "first_day", "business_days", "resumes_on", "reason", "moves"],
    create=stops.stop_declare,
)

past.READERS[Holding] = past_days.holdings
past.READERS[Position] = past_days.positions

search.Searchable(gross, position=57)
search.Searchable(buy_in_orders, position=72)
