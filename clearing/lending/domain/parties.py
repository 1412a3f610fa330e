"""One side of an offer or a deal: its accounts, its custody, and who must agree to them."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import eligibility, modalities, repo_rules
from clearing.lending.domain.modalities import Grid, Profile
from clearing.lending.models import End, Lent, LoanParty, LoanSide
from clearing.lending.rules import contracts as contract_rules
from clearing.lending.rules import deals as rules
from clearing.lending.rules import intermediation as intermediation_rules
from clearing.lending.rules import offers as offer_rules
from clearing.lending.rules.repos import LND_16
from clearing.positions.domain.request_items import check_holders_deposit_account
from clearing.registry.domain import selic_links
from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account, AccountType, LinkType
from clearing.registry.rules import LND_75
from marketops.access.models import Role
from marketops.approvals.models import Approvable, Silence, Step, StepStatus
from marketops.approvals.procedures import Party
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import clock

CARRYING_MINUTES = whole_number(
    "lending.carrying_minutes",
    _("Minutes for a carrying participant to answer on a loan"),
    40,
    least=1,
    most=600,
)
LATE_RULES = {
    "lender_carrying": rules.LND_37,
    "borrower_carrying": rules.LND_38,
    "lender_custodian": rules.LND_39,
    "borrower_custodian": rules.LND_39,
}


def make(
    lent: Lent,
    side: LoanSide,
    account: Account,
    *,
    is_direct: bool = False,
    certified: bool | None = None,
    carteira: str | None = None,
    deposit_account: Account | None = None,
) -> LoanParty:
    profile = modalities.of(lent)
    eligibility.check_executor(
        account.participant, side, is_direct=is_direct, is_bond=profile.is_bond
    )
    destination = Directory().linked(account, LinkType.GIVE_UP)
    party = LoanParty(
        side=side,
        executor=account.participant,
        named_account=account,
        account=account,
        gives_up=bool(destination),
        certified=_is_certified(profile, side, certified),
    )
    if destination and not account.participant.has_role(Role.PNP):
        raise Refused(rules.LND_27, _("Only a PNP gives a loan up."), field="account")
    if destination and (deposit_account or carteira not in (None, Carteira.FREE)):
        raise Refused(
            rules.LND_28,
            _("%(account)s gives up, so its carrying participant names the custody.")
            % {"account": account},
            field="carteira",
        )
    if destination and (party.certified or not profile.is_electronic):
        party.account = destination
    if account.type == AccountType.INTERMEDIATION:
        _keep_for_intermediation(party, profile, carteira, deposit_account)
    else:
        for each in filter(None, (account, destination)):
            eligibility.check_type(each, profile, side, certified=party.certified)
            eligibility.check_account(each, lent.asset, side)
        keep(party, lent, carteira, deposit_account)
    party.save()
    return party


def _is_certified(profile: Profile, side: LoanSide, asked: bool | None) -> bool:
    if side == LoanSide.BORROW and asked:
        raise Refused(offer_rules.LND_5, _("Only a lender is certified."), field="certified")
    if side == LoanSide.LEND and not profile.is_electronic and asked is False:
        raise Refused(
            offer_rules.LND_5,
            _("In this modality a lender is always certified."),
            field="certified",
        )
    return side == LoanSide.LEND and bool(asked or not profile.is_electronic)


def keep(
    party: LoanParty, lent: Lent, carteira: str | None, deposit_account: Account | None
) -> None:
    """Sets where the party's assets are kept, as its executor or carrying participant says."""
    side, account = LoanSide(party.side), party.account
    party.carteira = carteira or Carteira.FREE
    profile, is_cover = modalities.of(lent), party.carteira == Carteira.LENDING_COVER
    eligibility.check_carteira(
        party.carteira,
        side,
        contract_rules.POS_71 if is_cover and not profile.is_bond else None,
        profile,
    )
    eligibility.check_callable(party.carteira, lent.callable)
    if deposit_account:
        if side == LoanSide.LEND and not party.certified:
            raise Refused(
                offer_rules.LND_14,
                _("An uncertified lender directs custody only in allocation."),
                field="deposit_account",
            )
        check_holders_deposit_account(account, deposit_account, rules.LND_26)
    party.deposit_account = deposit_account or Directory().custodian_of(account) or account
    party.directed = bool(
        deposit_account and deposit_account.participant_id != account.participant_id
    )
    if party.certified or not profile.is_electronic:
        ledger.check_deposit_account(party.deposit_account)
    check_selic_link(lent, party.deposit_account)


def check_selic_link(lent: Lent, deposit_account: Account) -> None:
    if lent.asset.is_bond:
        selic_links.check(deposit_account, repo_rules.cite(lent, LND_16))


def _keep_for_intermediation(
    party: LoanParty, profile: Profile, carteira: str | None, deposit_account: Account | None
) -> None:
    account = party.account
    # A D+1 loan's two legs must offset each other, which they do not in 2201-2.
    party.carteira = Carteira.FREE if profile.is_electronic else Carteira.LENDING_COVER
    if not profile.intermediates:
        raise Refused(
            LND_75, _("An intermediation is registered, or electronic D+1."), field="modality"
        )
    if profile.is_electronic and (party.side == LoanSide.BORROW or party.certified):
        raise Refused(
            intermediation_rules.LND_77,
            _("In the book, an intermediation account only offers to lend, uncertified."),
            field="account",
        )
    if carteira not in (None, party.carteira):
        raise Refused(
            LND_75,
            _("Here an intermediation account uses %(carteira)s.") % {"carteira": party.carteira},
            field="carteira",
        )
    if (
        party.gives_up
        or deposit_account
        or Directory().custodian_of(account)
        or not account.participant.has_role(Role.AC)
    ):
        raise Refused(
            intermediation_rules.LND_76,
            _("The PNP must carry and keep %(account)s itself.") % {"account": account},
            field="account",
        )
    party.deposit_account = account


def stages(
    parties: Sequence[LoanParty], profile: Profile, grid: Grid, now: datetime
) -> list[list[Party]]:
    """Who must approve: carrying participants, then custodians.

    Allocation asks for its own sides.
    """
    asked = [
        each
        for each in parties
        if not each.accepted and (each.certified or not profile.is_electronic)
    ]
    today, window = clock.business_date(now), timedelta(minutes=values_at(now)[CARRYING_MINUTES])
    carriers = [
        Party(
            each.account.participant,
            f"{LoanSide(each.side).role}_carrying",
            cut_offs.on(today, grid.carrying),
            Silence.APPROVE,
            window,
        )
        for each in asked
        if each.gives_up
    ]
    return [carriers, [custodian(each, grid, today) for each in asked if each.directed]]


def custodian(party: LoanParty, grid: Grid, today: date) -> Party:
    return Party(
        party.deposit_account.participant,
        f"{LoanSide(party.side).role}_custodian",
        cut_offs.on(today, grid.custodian),
        Silence.REJECT,
    )


def check_custody(steps: Sequence[Step], *parties: LoanParty, lent: Lent | None = None) -> None:
    """Checks the deposit account when its custodian approves. The requester could not see it."""
    roles = {step.role for step in steps}
    for party in parties:
        if f"{LoanSide(party.side).role}_custodian" in roles:
            check_holders_deposit_account(party.account, party.deposit_account, rules.LND_26)
            if lent:
                check_selic_link(lent, party.deposit_account)


def end_of(party: LoanParty) -> End:
    return End(party.account, party.deposit_account, party.carteira, party.executor)


def readers(*parties: LoanParty) -> list[int]:
    return [
        key
        for each in parties
        for key in (
            each.executor_id,
            each.account.participant_id,
            each.deposit_account.participant_id,
        )
    ]


def rule_of_rejection(record: Approvable) -> Rule:
    step = Step.objects.filter(approval=record.approval_id or 0, status=StepStatus.REJECTED).first()
    role = step.role.rpartition("_")[2] if step else ""
    return {"carrying": rules.LND_29, "custodian": rules.LND_30}.get(role, rules.LND_31)
