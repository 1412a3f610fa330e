from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

ACC_6 = Rule(
    "ACC-6",
    _("A normal account is held by an investor, or by the participant for its own book."),
    B3_CLEARING,
    "2.1.1",
)
ACC_7 = Rule(
    "ACC-7",
    _(
        "Every PNP and PL is given an error account, for trades that are not allocated in time. "
        "Its buys and sells of an asset do not offset each other."
    ),
    B3_CLEARING,
    "2.1.1",
)
ACC_8 = Rule(
    "ACC-8",
    _(
        "Every PNP and PL is given an operational error account, in which purchases and sales "
        "offset each other."
    ),
    B3_CLEARING,
    "2.1.1",
)
ACC_9 = Rule(
    "ACC-9",
    _("A brokerage account carries a give-up whose investor the destination names."),
    B3_CLEARING,
    "2.1.1",
)
ACC_10 = Rule(
    "ACC-10",
    _("Every PNP is given a capture account, for trades that arrive without an account."),
    B3_CLEARING,
    "2.1.1",
)
ACC_11 = Rule(
    "ACC-11", _("A master account groups investors under one PNP, PL or PN."), B3_CLEARING, "2.1.1"
)
ACC_12 = Rule(
    "ACC-12",
    _(
        "A PNP or PL holds an admincon account itself, for several investors' concurrent orders "
        "in equities."
    ),
    B3_CLEARING,
    "2.1.1",
)
ACC_13 = Rule(
    "ACC-13",
    _(
        "A PNP or PL holds a fintermo account itself. It takes only cash purchases and forward "
        "sales."
    ),
    B3_CLEARING,
    "2.1.1",
)
ACC_14 = Rule(
    "ACC-14",
    _("An intermediary account allocates onward only to non-residents."),
    B3_CLEARING,
    "2.1.1",
)
ACC_15 = Rule(
    "ACC-15",
    _("A PNP holds a market-maker account itself, with the deadlines of its capture account."),
    B3_CLEARING,
    "2.1.1",
)
ACC_16 = Rule(
    "ACC-16", _("An active account takes allocations and movements."), B3_CLEARING, "2.1.2"
)
ACC_17 = Rule(
    "ACC-17",
    _("A partly suspended account takes only what reduces a position, without crossing zero."),
    B3_CLEARING,
    "2.1.2",
)
ACC_18 = Rule("ACC-18", _("Nothing moves in a suspended account."), B3_CLEARING, "2.1.2")
ACC_19 = Rule(
    "ACC-19", _("Nothing moves in an account while it is being deactivated."), B3_CLEARING, "2.1.2"
)
ACC_20 = Rule(
    "ACC-20",
    _("An inactive account has no allocation, position or movement."),
    B3_CLEARING,
    "2.1.2",
)
ACC_21 = Rule(
    "ACC-21",
    _(
        "An account that its participant deactivates becomes inactive or, if it has a position, "
        "returns to its previous status."
    ),
    B3_CLEARING,
    "2.1.2",
)
ACC_22 = Rule(
    "ACC-22",
    _("A master link joins a master account to a normal one at the same participant."),
    B3_CLEARING,
    "2.2.1",
)
ACC_23 = Rule(
    "ACC-23",
    _("A margin consolidation link joins one holder's normal accounts at one PNP or PL."),
    B3_CLEARING,
    "2.2.1",
)
ACC_24 = Rule(
    "ACC-24",
    _(
        "An optional custodian link directs an account's deliveries to its holder's deposit "
        "account, if the custodian agrees."
    ),
    B3_CLEARING,
    "2.2.1",
)
ACC_25 = Rule(
    "ACC-25",
    _(
        "A participant that is not a custodian links its error account to a custodian, which "
        "cannot refuse its deliveries."
    ),
    B3_CLEARING,
    "2.2.1",
)
ACC_26 = Rule(
    "ACC-26",
    _(
        "An exercise link joins the account that has the options to its holder's normal account "
        "at another PNP."
    ),
    B3_CLEARING,
    "2.2.1",
)
ACC_27 = Rule(
    "ACC-27",
    _(
        "An on-behalf link joins a client's account to one at the executing PNP, which is not "
        "told who the client is."
    ),
    B3_CLEARING,
    "2.2.1",
)
ACC_28 = Rule(
    "ACC-28",
    _("A give-up link joins one holder's account at a PNP to its account at another PNP or a PL."),
    B3_CLEARING,
    "2.2.1",
)
ACC_30 = Rule(
    "ACC-30",
    _("A PL's error account needs an exercise link, and keeps its last one."),
    B3_CLEARING,
    "2.2.1",
)
ACC_31 = Rule(
    "ACC-31",
    _("An account has up to ten exercise links, of which one is the principal."),
    B3_CLEARING,
    "2.2.1",
)
ACC_32 = Rule(
    "ACC-32",
    _("An exercise link needs a give-up link in the opposite direction."),
    B3_CLEARING,
    "2.2.1, 7.2",
)
ACC_33 = Rule(
    "ACC-33",
    _("The principal exercise link stays while the account has options."),
    B3_CLEARING,
    "2.2.1",
)
ACC_34 = Rule(
    "ACC-34",
    _(
        "Give-ups run between two brokerage, normal, master or admincon accounts, or from a "
        "normal one to a master."
    ),
    B3_CLEARING,
    "2.2.1",
)
ACC_35 = Rule(
    "ACC-35",
    _("A link is active, inactive or awaiting approval, and only an active one has effect."),
    B3_CLEARING,
    "2.2.2",
)
MKT_22 = Rule(
    "MKT-22",
    _("A ticker's number gives the kind and class of an instrument, where they are not stated."),
    B3_TRADING,
    "Title III, I 1",
)
MKT_23 = Rule(
    "MKT-23",
    _(
        "A ticker's suffix gives its market: F is the odd lot, T the forward, and M, R and Q the "
        "large lots of the same asset. B marks the organised OTC market."
    ),
    B3_TRADING,
    "Title III, I 1",
)
MKT_25 = Rule(
    "MKT-25",
    _(
        "A subscription receipt trades only if it is fully paid, and until the capital increase "
        "takes effect or the fund's distribution closes. If the increase fails, its holder "
        "recovers only what the subscriber paid."
    ),
    B3_TRADING,
    "Title III, I 1.2",
)
MKT_69 = Rule(
    "MKT-69",
    _(
        "The organised OTC market trades round lots, and odd lots where they are enabled. Its "
        "debt settles gross on the day (0B), in group 9F, and may have no auction tunnels."
    ),
    B3_TRADING,
    "Title III, II 1, 3",
)
SPC_11 = Rule(
    "SPC-11",
    _(
        "Only the assets that the venue chooses trade in large lots, each from a minimum lot, "
        "under the asset's ticker plus M, R or Q, and with its closing price."
    ),
    B3_TRADING,
    "III 7.2.4, 8",
)
MKT_27 = Rule(
    "MKT-27",
    _(
        "A private debt code gives the issuer, the nature, the issue and series, and the "
        "settlement code. A fixed-income ETF's has four characters and two digits."
    ),
    B3_TRADING,
    "Title III, I 2",
)
MKT_28 = Rule(
    "MKT-28",
    _(
        "The settlement code gives the group: B0 is gross (0B), L0 net on the day (0L) and L1 on "
        "the next (1L). A CRI, CRA or FID is never netted. L2 (2L) is for fixed-income ETFs."
    ),
    B3_TRADING,
    "Title III, I 2",
)
MKT_29 = Rule(
    "MKT-29",
    _("A future's ticker ends in its month's letter and its year."),
    B3_TRADING,
    "Title III, I 3.1",
)
MKT_38 = Rule(
    "MKT-38",
    _("An option ticker's fifth letter gives its right and its month: calls A to L, puts M to X."),
    B3_TRADING,
    "Title III, I 3.2.1",
)
MKT_39 = Rule(
    "MKT-39",
    _("A weekly option's ticker ends in its weekday, and which one of the month that is."),
    B3_TRADING,
    "Title III, I 3.2.1.1",
)
MKT_40 = Rule(
    "MKT-40",
    _(
        "The ticker of an option on a future or on spot gives its root, any hour and day, its "
        "month, year, right and strike."
    ),
    B3_TRADING,
    "Title III, I 3.2.2-3.2.6.1",
)
MKT_50 = Rule(
    "MKT-50",
    _(
        "Options on ISP and on agricultural futures are American, and so is a call on a cash asset "
        "unless stated. Every other option is European."
    ),
    B3_TRADING,
    "Title III, I 3.3",
)
LND_75 = Rule(
    "LND-75",
    _(
        "A PNP's own intermediation account takes only loans, which it registers with 2201-2. It "
        "borrows from individuals, investment clubs and non-financial companies."
    ),
    B3_CLEARING,
    "5.1.3",
)
ACC_45 = Rule(
    "ACC-45",
    _("An instrument's record says whether its trades are guaranteed, or settle gross."),
    B3_CLEARING,
    "3.2",
)
MKT_32 = Rule(
    "MKT-32",
    _(
        "A roll sells the near maturity and buys the far one. Its ticker is a root, then the near "
        "and the far month and year."
    ),
    B3_TRADING,
    "Title III, I 3.1.3",
)
MKT_34 = Rule(
    "MKT-34",
    _(
        "A DV01-neutral or PU-neutral spread buys the far maturity for the quantity traded, and "
        "sells the near one in a ratio that is reset periodically, to the nearest lot."
    ),
    B3_TRADING,
    "Title III, I 3.1.5",
)
MKT_58 = Rule(
    "MKT-58",
    _(
        "A strategy's legs are booked together, ahead of their own books, and flagged. They move "
        "no stop, last price or statistic, and a halted leg blocks the trade."
    ),
    B3_TRADING,
    "Title III, I 4",
)
MKT_60 = Rule(
    "MKT-60",
    _(
        "A strategy takes orders until 30 minutes before the session ends, and trades through the "
        "business day before a leg expires."
    ),
    B3_TRADING,
    "Title III, I 4.1",
)
MKT_76 = Rule(
    "MKT-76",
    _(
        "An FX spot code gives the market, the modality and the settlement term. Orders are in "
        "multiples of US$ 50,000, up to US$ 25,000,000."
    ),
    B3_TRADING,
    "Title III, III 2",
)
MKT_33 = Rule(
    "MKT-33",
    _(
        "The casado books dollars spot for D+2 on its own side, and as many in DOL's first "
        "maturity on the other; on a month's last session, in the second. It names its client."
    ),
    B3_TRADING,
    "Title III, I 3.1.4",
)
MKT_86 = Rule(
    "MKT-86",
    _(
        "The casado is for a client of a PNP who may trade futures, is authorised for FX spot "
        "and is an agent of the FX clearing house."
    ),
    B3_TRADING,
    "Title III, I 3.1.4",
)
ACC_29 = Rule(
    "ACC-29",
    _(
        "A deposit account keeps federal bonds through a link to its holder's SELIC account at "
        "the same custodian. Nothing else moves in a SELIC account."
    ),
    B3_CLEARING,
    "2.2.1",
)
REP_9 = Rule(
    "REP-9",
    _(
        "A deposit at SELIC is refused unless its custodian asks for it, for purpose 21 of a "
        "linked account, in a bond that is admitted."
    ),
    B3_CLEARING,
    "4.2.1",
)
