"""Which assets, participants and accounts may take part in a loan."""

from decimal import Decimal

from django.db.models import Q

from clearing.allocation.domain.eligibility import Eligibility
from clearing.custody.models.carteiras import Carteira
from clearing.lending import hooks
from clearing.lending.domain.modalities import CARTEIRAS, Profile
from clearing.lending.models import LendingBan, LendingTerms, LoanSide
from clearing.lending.rules import intermediation as intermediation_rules
from clearing.lending.rules import offers as rules
from clearing.lending.rules.repos import REP_12
from clearing.registry.domain.directory import Directory, check_open
from clearing.registry.domain.products import kinds_where
from clearing.registry.models import (
    Account,
    AccountStatus,
    AccountType,
    Category,
    Instrument,
    InstrumentKind,
    Market,
)
from clearing.registry.rules import ACC_17, LND_75
from marketops.access.models import Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.rules import Rule

LENDABLE_KINDS = kinds_where(lambda product: product.is_lent)
RETAIL = (Category.INDIVIDUAL, Category.INVESTMENT_CLUB, Category.NON_FINANCIAL)


def check_asset(asset: Instrument, profile: Profile, rate: Decimal | None) -> None:
    terms = LendingTerms.objects.filter(asset=asset).first() or LendingTerms()
    if asset.is_bond != profile.is_bond:
        detail = _("Federal bonds, and nothing else, go under government_bond or repo.")
        raise Refused(rules.LND_2, detail, field="modality")
    if asset.kind not in LENDABLE_KINDS or asset.tokenised or not terms.eligible:
        raise Refused(
            REP_12 if profile.is_repo else rules.LND_21,
            _("%(asset)s is not eligible for lending.") % {"asset": asset},
            field="asset",
        )
    if asset.fixed_income != profile.is_fixed_income:
        raise Refused(
            rules.LND_2,
            _("Fixed-income ETFs, and nothing else, are lent as fixed_income_etf."),
            field="modality",
        )
    if (
        rate
        and profile.is_electronic
        and not (terms.min_rate or 0) <= rate <= (terms.max_rate or rate)
    ):
        ends = {"low": terms.min_rate, "high": terms.max_rate}
        detail = _("The rate tunnel of %(asset)s is from %(low)s to %(high)s.")
        raise Refused(
            rules.LND_20,
            detail
            % {
                "asset": asset,
                **{name: decimal_text(end) if end else "—" for name, end in ends.items()},
            },
            field="rate",
        )


def check_not_suspended(asset: Instrument) -> None:
    if not asset.fixed_income and any(is_suspended(asset) for is_suspended in hooks.SUSPENSIONS):
        raise Refused(
            rules.LND_22,
            _("%(asset)s is suspended. Only the house enters an offer in it, as authorised.")
            % {"asset": asset},
            field="asset",
        )


def check_executor(
    participant: Participant, side: LoanSide, *, is_direct: bool, is_bond: bool = False
) -> None:
    names = {"code": participant.code}
    if not participant.active or not participant.has_role(Role.PNP, Role.PL):
        raise Refused(rules.LND_9, _("%(code)s is not an active PNP or PL.") % names)
    if (
        (side == LoanSide.BORROW or is_direct)
        and not is_bond
        and not participant.has_role(Role.PNP)
    ):
        raise Refused(rules.LND_3, _("%(code)s is not a PNP: it can only offer to lend.") % names)


def check_account(account: Account, asset: Instrument, side: LoanSide) -> None:
    """Whether the account may take on a loan as it stands now, whatever its type."""
    names = {"account": account, "asset": asset}
    check_open(account)
    if account.status == AccountStatus.PARTLY_SUSPENDED:
        raise Refused(
            ACC_17,
            _("%(account)s is partly suspended, so it opens no loan.") % names,
            field="account",
        )
    if LendingBan.objects.filter(
        Q(account=None) | Q(account=account), participant=account.participant_id, lifted_at=None
    ).exists():
        raise Refused(
            rules.LND_21,
            _("The house has shut %(account)s out of lending.") % names,
            field="account",
        )
    Eligibility(Directory()).check_enabled(
        account, Instrument(kind=InstrumentKind.LOAN, symbol=asset.symbol)
    )
    if side == LoanSide.LEND:
        return
    if not asset.fixed_income and Market.BORROWING in account.barred_markets:
        raise Refused(
            rules.LND_17,
            _("%(account)s is barred from borrowing equities.") % names,
            field="account",
        )
    if (
        asset.fixed_income
        and not asset.is_bond
        and (
            account.category in (Category.INDIVIDUAL, Category.NON_FINANCIAL)
            or not account.is_resident
        )
    ):
        raise Refused(
            rules.LND_18,
            _("The investor of %(account)s may not borrow %(asset)s.") % names,
            field="account",
        )


def check_type(account: Account, profile: Profile, side: LoanSide, *, certified: bool) -> None:
    if side == LoanSide.BORROW or profile.is_repo:
        types, rule = profile.borrowers, rules.LND_8
    else:
        types, rule = (
            ([AccountType.NORMAL], rules.LND_13)
            if certified
            else (profile.uncertified_lenders, rules.LND_14)
        )
    if account.type not in types:
        detail = _("%(account)s is of the type '%(type)s'. Here it must be one of: %(types)s.")
        raise Refused(
            rule,
            detail % {"account": account, "type": account.type, "types": ", ".join(types)},
            field="account",
        )


def check_carteira(
    carteira: str, side: LoanSide, rule: Rule | None = None, profile: Profile | None = None
) -> None:
    allowed = (profile.carteiras if profile else CARTEIRAS)[side]
    if carteira not in allowed:
        usual = rules.LND_6 if side == LoanSide.LEND else rules.LND_7
        raise Refused(
            rule or usual,
            _("Name one of: %(carteiras)s.") % {"carteiras": ", ".join(allowed)},
            field="carteira",
        )


def check_callable(carteira: str, is_callable: bool) -> None:
    if carteira == Carteira.COLLATERAL and not is_callable:
        raise Refused(
            rules.LND_15, _("What is lent from 2390-6 must be callable."), field="callable"
        )


def check_inner_lender(
    broker: Participant, account: Account, deposit_account: Account, rule: Rule | None = None
) -> None:
    """For the final account that lends to the broker's intermediation account."""
    carrier, names = account.participant, {"account": account}
    if account.category not in RETAIL:
        raise Refused(
            rule or LND_75,
            _(
                "%(account)s is not an individual's, an investment club's or a non-financial "
                "company's."
            )
            % names,
            field="account",
        )
    is_related = bool(broker.group) and carrier.group == broker.group and carrier.has_role(Role.PL)
    if carrier != broker and not is_related:
        raise Refused(
            rule or intermediation_rules.LND_76,
            _("%(account)s is not at a PL of the broker's financial group.") % names,
            field="account",
        )
    if deposit_account.participant_id != carrier.pk:
        raise Refused(
            rule or intermediation_rules.LND_76,
            _("The participant that carries %(account)s must keep its assets too.") % names,
            field="deposit_account",
        )
