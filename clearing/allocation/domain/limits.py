"""Which limit applies to a request, and the rule that sets it."""

from datetime import datetime
from typing import NamedTuple

from clearing.allocation.domain.timetable import DEBT_GIVE_UPS, INDICATION, LOAN_GIVE_UPS
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import LOANS, Allocation, CutOff, Schedule
from clearing.allocation.rules import deadlines as rules
from clearing.allocation.rules import give_ups as give_up_rules
from clearing.registry.models import GROUPING_TYPES, Account, AccountType
from clearing.registry.models.kinds import FX
from marketops.rules import Rule

RULES_OF: dict[str, tuple[Rule, Rule]] = {
    Schedule.CASH: (rules.ALC_52, rules.ALC_53),
    Schedule.OPTION: (rules.ALC_56, rules.ALC_56),
    Schedule.EXPIRING_OPTION: (rules.ALC_55, rules.ALC_55),
    Schedule.FUTURE: (rules.ALC_49, rules.ALC_49),
    Schedule.STOCK_FUTURE: (rules.ALC_54, rules.ALC_54),
    Schedule.IN_DELIVERY: (rules.ALC_51, rules.ALC_51),
    Schedule.FORWARD: (rules.ALC_56, rules.ALC_56),
    Schedule.DEBT_D0: (rules.ALC_59, rules.ALC_59),
    Schedule.DEBT_D1: (rules.ALC_60, rules.ALC_60),
    Schedule.LOAN_D0: (rules.ALC_22, rules.ALC_22),
    Schedule.LOAN_D1: (rules.ALC_62, rules.ALC_62),
    **dict.fromkeys(FX, (rules.ALC_45, rules.ALC_45)),
}
# Financial and commodity futures, as against those on an asset.
FUTURES = (Schedule.FUTURE, Schedule.IN_DELIVERY)
WAITING_ROOMS = (AccountType.ADMINCON, AccountType.FINTERMO)
OWN_ERRORS = (AccountType.ERROR, AccountType.OPERATIONAL_ERROR)


class Limit(NamedTuple):
    at: datetime
    rule: Rule


def final(work: UnitOfWork, part: Allocation) -> Limit:
    return _earliest(
        part, Limit(work.timetable(part).final[part.schedule], RULES_OF[part.schedule][1])
    )


def general(work: UnitOfWork, part: Allocation) -> Limit:
    return _earliest(
        part,
        Limit(part.clock_from + work.timetable(part).general, rules.ALC_45),
        _for_residents(work, part),
    )


def to_allocate(work: UnitOfWork, part: Allocation, source_type: str, account: Account) -> Limit:
    source_type = _waited_in(work, part, source_type)
    day, is_grouped = work.timetable(part), source_type in GROUPING_TYPES
    if account.type == AccountType.MASTER:
        start = part.trade.traded_at if part.schedule in LOANS and part.trade else part.clock_from
        by_the_hour = Limit(start + day.master, rules.ALC_46)
        limit = Limit(day.at[CutOff.TO_MASTER], rules.ALC_57) if is_grouped else by_the_hour
        return _earliest(
            part, limit, final(work, part) if is_grouped else _for_residents(work, part)
        )
    if part.schedule in FUTURES and account.is_cmn_2687:
        return _earliest(
            part, Limit(day.at[CutOff.CMN_2687_FUTURE], rules.ALC_50), final(work, part)
        )
    if part.schedule in FUTURES and account.type == AccountType.INTERMEDIARY:
        return final(work, part)
    if account.type in GROUPING_TYPES:
        return _earliest(
            part, Limit(part.clock_from + day.general, rules.ALC_47), _for_residents(work, part)
        )
    if account.type in OWN_ERRORS or not account.is_resident:
        return final(work, part)
    return _earliest(part, _for_residents(work, part)) if is_grouped else general(work, part)


def to_name_cover(work: UnitOfWork, part: Allocation) -> Limit:
    day = work.timetable(part)
    cut_off = CutOff.COVER if work.today == day.date else CutOff.COVER_NEXT_DAY
    return Limit(day.at[cut_off], rules.ALC_58)


def to_give_up(work: UnitOfWork, part: Allocation, source_type: str, account: Account) -> Limit:
    day = work.timetable(part)
    if _waited_in(work, part, source_type) not in WAITING_ROOMS:
        limits = [Limit(part.clock_from + day.minutes(INDICATION), give_up_rules.ALC_71)]
    elif part.schedule == Schedule.CASH and not account.is_resident:
        limits = [Limit(day.at[CutOff.NON_RESIDENT_GIVE_UP], give_up_rules.ALC_72)]
    elif part.schedule in DEBT_GIVE_UPS:
        limits = [Limit(day.at[DEBT_GIVE_UPS[part.schedule]], give_up_rules.ALC_73)]
    elif part.schedule in FUTURES:
        limits = []
    else:
        cut_off = (
            CutOff.FUTURE_GIVE_UP if part.schedule == Schedule.STOCK_FUTURE else CutOff.GIVE_UP
        )
        limits = [Limit(day.at[cut_off], give_up_rules.ALC_72)]
    if part.schedule in FUTURES:
        cut_off = CutOff.CMN_2687_GIVE_UP if account.is_cmn_2687 else CutOff.FUTURE_GIVE_UP
        limits.append(Limit(day.at[cut_off], give_up_rules.ALC_75))
    if part.schedule == Schedule.IN_DELIVERY:
        limits.append(Limit(day.at[CutOff.IN_DELIVERY_GIVE_UP], give_up_rules.ALC_75))
    if part.schedule in LOANS:
        limits.append(Limit(day.at[LOAN_GIVE_UPS[part.schedule]], give_up_rules.ALC_76))
    if part.schedule == Schedule.EXPIRING_OPTION:
        limits.append(Limit(day.at[CutOff.EXPIRING_GIVE_UP], give_up_rules.ALC_74))
    return _earliest(part, *limits)


def _waited_in(work: UnitOfWork, part: Allocation, source_type: str) -> str:
    """The type of account whose limit applies: for a swept part, the one that it was swept from."""
    is_swept = source_type == AccountType.ERROR and work.now > final(work, part).at
    if is_swept and part.came_from_id:
        return work.directory[part.came_from_id].type
    return source_type


def _for_residents(work: UnitOfWork, part: Allocation) -> Limit:
    return Limit(work.timetable(part).resident[part.schedule], RULES_OF[part.schedule][0])


def _earliest(part: Allocation, *limits: Limit) -> Limit:
    demanded = [Limit(part.ends_by, rules.ALC_90)] if part.ends_by else []
    return min((*limits, *demanded), key=lambda limit: limit.at)
