from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import BEE4, Rule

BEE_1 = Rule(
    "BEE-1",
    _(
        "Each week has revocable orders, irrevocable orders, an opening auction, continuous "
        "trading and settlement. Orders are limits, on the token's lot and tick."
    ),
    BEE4,
    "4.3-4.6, 6.1",
)
BEE_2 = Rule(
    "BEE-2",
    _(
        "Sessions avoid national and São Paulo holidays. Moving one takes 48 hours' notice, "
        "except in a contingency."
    ),
    BEE4,
    "4.3.3, 4.3.4",
)
BEE_3 = Rule(
    "BEE-3",
    _(
        "Orders are taken once the last session has settled, and are freely changed while "
        "revocable and in continuous trading."
    ),
    BEE4,
    "4.4, 4.48",
)
BEE_4 = Rule(
    "BEE-4",
    _("Every live order becomes irrevocable before the auction, and new ones are taken until it."),
    BEE4,
    "4.4.2, 4.5",
)
BEE_5 = Rule(
    "BEE-5",
    _("An irrevocable order is never cancelled. It may only grow, or improve its price."),
    BEE4,
    "4.5.1, 4.5.2",
)
BEE_6 = Rule(
    "BEE-6", _("During the opening auction no order is entered, amended or cancelled."), BEE4, "4.6"
)
BEE_7 = Rule(
    "BEE-7",
    _(
        "The book, the theoretical price, the last session's trades, the reference and the "
        "tunnel are public."
    ),
    BEE4,
    "4.28-4.30",
)
BEE_8 = Rule(
    "BEE-8",
    _(
        "A purchase must fit in the operating limit that its broker has given the investor, if "
        "there is one."
    ),
    BEE4,
    "4.7",
)
BEE_9 = Rule(
    "BEE-9",
    _("An order to sell blocks its whole quantity in free tokens before it is accepted."),
    BEE4,
    "4.8, 5.11, 5.12.1",
)
BEE_10 = Rule(
    "BEE-10",
    _(
        "Blocked tokens are freed by a cancellation or a failed settlement. Those sold stay "
        "blocked until they settle."
    ),
    BEE4,
    "5.12.2, 5.13, 5.17",
)
BEE_11 = Rule(
    "BEE-11",
    _("Two brokers trade only if each has enabled the other, and within both their limits."),
    BEE4,
    "4.9",
)
BEE_12 = Rule(
    "BEE-12",
    _("A broker sets a limit for each counterparty that it enables, and keeps one at least."),
    BEE4,
    "6.3",
)
BEE_13 = Rule(
    "BEE-13",
    _(
        "After a session, a share's reference moves towards the average price, in step with the "
        "capital that was traded."
    ),
    BEE4,
    "4.10-4.12",
)
BEE_14 = Rule(
    "BEE-14",
    _(
        "A token that starts trading within 90 days of its offering takes that price as its "
        "reference, unless a change is justified."
    ),
    BEE4,
    "4.13",
)
BEE_15 = Rule(
    "BEE-15",
    _("The reference of fixed income is its par price, which the venue enters."),
    BEE4,
    "4.14, 4.15",
)
BEE_16 = Rule("BEE-16", _("An order outside the week's tunnel is refused."), BEE4, "4.17-4.20")
BEE_17 = Rule(
    "BEE-17",
    _("Orders carry into the next cycle, except those outside its tunnel."),
    BEE4,
    "4.19.1",
)
BEE_18 = Rule(
    "BEE-18",
    _(
        "The auction's price centres a narrower tunnel until the close, and orders outside it "
        "are cancelled."
    ),
    BEE4,
    "4.24-4.27",
)
BEE_19 = Rule(
    "BEE-19",
    _("The venue is alerted to large orders at a tunnel's limit, and may change its width."),
    BEE4,
    "4.21",
)
BEE_20 = Rule(
    "BEE-20", _("The auction's price trades the most, inside the tunnel."), BEE4, "4.22.1, 4.22.2"
)
BEE_21 = Rule(
    "BEE-21",
    _("Among tied prices with no surplus, the auction takes the nearest to the reference."),
    BEE4,
    "4.22.3",
)
BEE_22 = Rule(
    "BEE-22",
    _("Among tied prices with a surplus on different sides, the auction takes the least surplus."),
    BEE4,
    "4.22.4",
)
BEE_23 = Rule(
    "BEE-23",
    _(
        "With a surplus always of buyers the auction takes the highest tied price, and of "
        "sellers the lowest."
    ),
    BEE4,
    "4.22.4",
)
BEE_24 = Rule(
    "BEE-24",
    _("Orders fill by price and then by time. A new price or a larger quantity goes to the back."),
    BEE4,
    "4.23, 4.27",
)
BEE_25 = Rule(
    "BEE-25",
    _(
        "A direct offering is of shares or debt deposited at BEE4. Certified brokers bid a "
        "quantity with a price, or a rate."
    ),
    BEE4,
    "4.31, 4.35, 4.36, 4.43",
)
BEE_26 = Rule(
    "BEE-26",
    _("A bid lies within the offeror's band, 15% at most, around the base."),
    BEE4,
    "4.32-4.34",
)
BEE_27 = Rule(
    "BEE-27",
    _("The offeror chooses a final price and quantity, each from 85% to 115% of its base."),
    BEE4,
    "4.37",
)
BEE_28 = Rule(
    "BEE-28",
    _(
        "Bids fill from the best, with no pro rata, all at the final price. An offering fails "
        "below 85% of its base quantity."
    ),
    BEE4,
    "4.38, 4.39",
)
BEE_29 = Rule(
    "BEE-29",
    _("Only an offering for professional investors has a further criterion, declared beforehand."),
    BEE4,
    "4.40",
)
BEE_30 = Rule(
    "BEE-30",
    _("A bid can be cancelled until 24 hours before the end. An interruption cancels them all."),
    BEE4,
    "4.41, 4.42",
)
BEE_31 = Rule(
    "BEE-31",
    _(
        "Bids are shown in totals alone, and the result is published with its investors by "
        "category."
    ),
    BEE4,
    "4.44, 4.47",
)
BEE_32 = Rule(
    "BEE-32", _("An offering settles within five business days of its pricing."), BEE4, "4.45"
)
BEE_33 = Rule(
    "BEE-33",
    _(
        "A broker's correction needs evidence of an operational error and, for a trade, the "
        "counterparty's consent."
    ),
    BEE4,
    "4.3.2, 4.50, 4.53",
)
BEE_34 = Rule(
    "BEE-34",
    _("A request about an order is due 15 minutes before the auction. Every request is kept."),
    BEE4,
    "4.50.5, 4.50.6",
)
BEE_35 = Rule(
    "BEE-35",
    _(
        "The venue cancels orders before the session for a material fact or event, and orders "
        "or trades for a fault, manipulation or a breach."
    ),
    BEE4,
    "4.51, 4.52",
)
BEE_36 = Rule(
    "BEE-36",
    _("Nothing is cancelled, amended or included once it has gone to settlement."),
    BEE4,
    "4.50.3, 4.52.1",
)
BEE_37 = Rule(
    "BEE-37",
    _(
        "A token is suspended on one of the listed grounds, and always for a material fact in "
        "session."
    ),
    BEE4,
    "4.54, 4.55",
)
BEE_38 = Rule(
    "BEE-38",
    _(
        "A suspended token takes no orders. It resumes with time to cancel and an auction, and "
        "its issuer, the regulator and the public are told."
    ),
    BEE4,
    "4.56-4.61",
)
BEE_39 = Rule(
    "BEE-39",
    _(
        "An interrupted session resumes with time to cancel, and perhaps an auction announced "
        "an hour ahead."
    ),
    BEE4,
    "4.63, 4.64",
)
BEE_40 = Rule(
    "BEE-40",
    _("Each trade settles gross between its brokers, and nothing is netted."),
    BEE4,
    "5.2, 5.3, 5.8",
)
BEE_41 = Rule(
    "BEE-41", _("For a trade inside one broker, the venue moves only the tokens."), BEE4, "5.9"
)
BEE_42 = Rule(
    "BEE-42",
    _("The payment is instructed, the bank answers, the tokens move, and only then the cash."),
    BEE4,
    "5.16",
)
BEE_43 = Rule(
    "BEE-43",
    _(
        "A failed payment frees the seller's tokens. Both brokers are told, and the venue may "
        "fine the payer."
    ),
    BEE4,
    "5.17, 6.2",
)
BEE_44 = Rule(
    "BEE-44",
    _(
        "An adjustment is asked on the settlement day, and approved by the venue before the "
        "next cycle opens."
    ),
    BEE4,
    "5.18",
)
BEE_45 = Rule(
    "BEE-45",
    _("The source's broker starts a transfer, and another destination broker confirms it."),
    BEE4,
    "5.20",
)
BEE_46 = Rule(
    "BEE-46",
    _(
        "An allocation is between a manager and its funds at one broker, and an operational "
        "failure goes to the broker's own wallet. Any other reason needs the venue."
    ),
    BEE4,
    "5.21-5.24",
)
BEE_47 = Rule(
    "BEE-47",
    _(
        "A transfer names both holders' documents, the source wallet, the token, the quantity "
        "and a reason."
    ),
    BEE4,
    "5.25, 5.26",
)
BEE_48 = Rule(
    "BEE-48",
    _("Both wallets must be active, and the source must hold the tokens free."),
    BEE4,
    "5.27",
)
BEE_49 = Rule(
    "BEE-49",
    _(
        "A transfer is under review, done, rejected or expired, and only one that is done moves "
        "tokens."
    ),
    BEE4,
    "5.28",
)
BEE_50 = Rule(
    "BEE-50",
    _("A pending transfer blocks its tokens, and expires if it is not confirmed that day."),
    BEE4,
    "5.29",
)
BEE_51 = Rule(
    "BEE-51",
    _(
        "The venue may postpone, interrupt or cancel a session for a technical failure, "
        "volatility or market integrity."
    ),
    BEE4,
    "4.62",
)
BEE_52 = Rule(
    "BEE-52",
    _(
        "A broker's access is suspended at once in an emergency, and otherwise only after "
        "notice and defence. The regulator is told."
    ),
    BEE4,
    "7.9-7.14",
)
BEE_53 = Rule(
    "BEE-53",
    _("Brokers see what they owe and each trade's status, and are told when settlement has ended."),
    BEE4,
    "5.6, 6.2",
)
