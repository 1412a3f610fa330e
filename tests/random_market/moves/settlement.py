from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE


def _instruction(market, where=lambda row: True):
    return market.pick("instructions", where, settlement_date=[market.day(), market.day(1)])


def _is_directed(instruction):
    return instruction["account"] != instruction["trading_account"]


@move(2, needs="direct_to_a_custodian")
def answer_a_direction(market):
    instruction = _instruction(market, _is_directed)
    if market.sometimes(0.3):
        market.act(instruction["account"], instruction, "refuse")
    else:
        quantity = market.part_of(instruction["quantity"])
        market.act(instruction["account"], instruction, "authorise", quantity=quantity)


@move(1.5)
def change_a_carteira(market):
    instruction = _instruction(market)
    terms = {"carteira": market.any("2101-6", "2105-9", "2194-6", "2390-6")}
    terms |= market.perhaps(quantity=[market.part_of(instruction["quantity"])])
    market.act(instruction["account"], instruction, "change-carteira", **terms)


@move(1, needs="direct_to_a_custodian")
def redirect_a_delivery(market):
    custodians = {start: end for kind, start, end in cast.LINKS if kind == "optional_custodian"}
    instruction = _instruction(market, lambda row: row["trading_account"] in custodians)
    account = instruction["trading_account"]
    to = account if _is_directed(instruction) else custodians[account]
    market.act(account, instruction, "redirect", deposit_account=to)


@move(1)
def explain_a_fail(market):
    fail = market.pick("fails", side="debit", date=[market.day(), market.day(-1)])
    ground = market.any("wrong_investor", "market_making", "recalled_loan", "reverse_split")
    market.act(fail["account"], fail, "declare", ground=ground, evidence="A letter")
    if market.sometimes():
        market.act(HOUSE, fail, "review", accepted=market.sometimes(), reason="Read")


@move(2, ("00:00", "18:00"))
def execute_a_buy_in(market):
    buy_in = market.pick("buy-ins", status="open")
    quantity = market.part_of(buy_in["open_quantity"])
    market.act(HOUSE, buy_in, "execute", price=market.price(), quantity=quantity)


@move(2, ("00:00", "18:00"))
def cancel_a_buy_in(market):
    buy_in = market.pick("buy-ins", status="open")
    account, quantity = buy_in["debtor_account"], market.part_of(buy_in["open_quantity"])
    asked = market.post(account, "buy-in-cancellations", buy_in=buy_in, quantity=quantity)
    market.post(account, "deposits", account=account, asset=buy_in["asset"], quantity=quantity)
    market.agree(market.act(account, asked, "deliver"))


@move(0.3)
def price_a_reversal(market):
    buy_in = market.pick("buy-ins", status="open")
    market.act(
        HOUSE, buy_in, "reversal-terms", price=market.price(), expenses="12.34", reason="Thin"
    )


@move(1)
def delay_a_bank(market):
    """Without minutes, it does not pay at all."""
    terms = {"date": market.day(market.any(0, 1)), "participant": market.any("1", "2")}
    market.post(HOUSE, "bank-delays", **terms, **market.perhaps(0.7, minutes=(10, 90, 200)))


@move(2, ("14:10", "24:00"), needs="delay_a_bank")
def confirm_a_payment(market):
    payment = market.pick("payments", status=["due", "defaulted"])
    market.act(HOUSE, payment, "confirm")


@move(1.5, ("00:00", "14:45"))
def restrict_a_delivery(market):
    credit = market.pick("instructions", settlement_date=market.day(), side="credit")
    account = credit["trading_account"]
    who, terms = market.any(
        (account, {"account": account}), (HOUSE, {"non_payer": market.any("1", "2")})
    )
    market.post(who, "restrictions", **terms)


@move(3, needs="restrict_a_delivery")
def lift_a_restriction(market):
    restriction = market.pick("restrictions", status="active")
    market.act(restriction["restrictor"] or HOUSE, restriction, "lift")


@move(0.2, ("00:00", "14:00"), most=2)
def default_on_a_purchase(market):
    """Neither bank pays, so the house keeps what the debtor member's clients bought."""
    market.pick("instructions", settlement_date=market.day(), side="credit")
    for member in ("1", "2"):
        market.post(HOUSE, "bank-delays", date=market.day(), participant=member)


@move(3, needs="default_on_a_purchase")
def dispose_of_a_withholding(market):
    held = market.pick("withholdings", status=["withheld", "kept"])
    market.act(HOUSE, held, "dispose", reason="Agreed", **market.perhaps(to_account=cast.CLIENTS))


@move(0.2, ("09:00", "15:50"), most=2)
def postpone_the_exchange(market):
    until = f"{market.day()}T{market.any('16:30', '18:00', '18:30')}:00-03:00"
    market.post(HOUSE, f"settlement-days/{market.day()}/postpone", until=until, reason="A bank")


@move(0.7, ("08:00", "17:00"))
def settle_gross(market):
    payer, payee = market.chance.sample(cast.CLIENTS, 2)
    terms = {"asset": market.asset(), "quantity": 100, "amount": "1000.00"}
    trade = market.post(HOUSE, "gross-trades", payer_account=payer, payee_account=payee, **terms)
    if market.sometimes(0.8):
        market.post(payee, "deposits", account=payee, asset=terms["asset"], quantity=100)
        market.act(broker_of(payee), trade, "deliver")


@move(0.3, most=3)
def charge_fees(market):
    product = market.any("cash", "option", "exercise", "future", "forward", "fixed_income")
    rates = {"trading_rate": "0.005", "clearing_rate": "0.025"}
    market.post(HOUSE, "trading-fees", product=product, valid_from=market.day(), **rates)


@move(0.7)
def adjust_cash(market):
    terms = {"account": market.account(), "amount": market.price(), "same_day": market.sometimes()}
    kind = market.any("manual_debit", "manual_credit")
    market.agree(market.post(HOUSE, "cash-adjustments", kind=kind, reason="By hand", **terms))


@move(2, most=4)
def refund_a_fee(market):
    kinds = ["trading_fee", "clearing_fee", "lending_fee"]
    fee = market.pick("cash-entries", lambda row: row["account"], kind=kinds, status="settled")
    terms = {"kind": "fee_refund", "fee": fee, **market.perhaps(0.5, amount=["0.01", "0.50"])}
    market.agree(market.post(HOUSE, "cash-adjustments", reason="Overcharged", **terms))
