"""What each of a scenario's sections declares, as the requests that bring it about."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Max, Model
from django.utils.text import capfirst

from clearing.allocation.models import Trade
from clearing.lending.models import LoanSide, Modality
from clearing.registry.domain import tickers
from clearing.registry.models import Account
from clearing.registry.services.instruments import InstrumentInput
from marketops.access.actors import Actor, Channel
from marketops.access.models import Participant, Role
from marketops.api.resources import RESOURCES, Resource
from marketops.i18n.messages import gettext as _
from marketops.inputs import Input, Reference, quoted, read_or_problem
from marketops.operations import Operation
from marketops.problems import Invalid, NotFound, Problem
from marketops.timekeeping import calendars, clock
from matching.sandbox.services import acting
from matching.sandbox.services.replays import ROLES
from matching.services.listings import ListingInput

Fields = dict[str, Any]

# A scenario cannot load another, or wind back the market that it is part of.
CLOSED_ROUTES = ("scenarios", "checkpoints", "deadline-failures")


def sender(participant: Participant | None = None, line: int | None = None) -> Actor:
    """Each event has a sender of its own, so that one may approve what another asked for."""
    return Actor(
        f"sandbox-scenario:{line}" if line else "sandbox-scenario", Channel.SYSTEM, participant
    )


class Request(NamedTuple):
    operation: Operation[..., Any]
    target: Model | None


def request_to(route: str, actor: Actor) -> Request:
    """`things` creates one, `things/NAME` changes it, and `things/NAME/VERB` acts on it."""
    path, _slash, rest = route.strip("/").partition("/")
    name, _slash, verb = rest.partition("/")
    resource = next((each for each in RESOURCES.values() if each.path == path), None)
    found = None
    if resource and path not in CLOSED_ROUTES:
        by_verb = {"": resource.update} | {each.verb: each for each in resource.actions}
        found = by_verb.get(verb) if name else resource.create
    if not (resource and found):
        detail = _("No request can be sent to %(name)s.") % {"name": quoted(route)}
        raise Invalid(detail, field="do")
    return Request(found, _record(resource, name, actor) if name else None)


def _record(resource: Resource, name: str, actor: Actor) -> Model:
    """A file cannot know the id of what an earlier event will make, so it may say `last`."""
    with suppress(NotFound, ObjectDoesNotExist):
        is_last = name == "last"
        row: Model = resource.rows(actor).latest("pk") if is_last else resource.get(actor, name)
        return row
    names = {"kind": capfirst(resource.model._meta.verbose_name), "name": quoted(name)}
    raise Invalid(_("%(kind)s %(name)s is unknown.") % names, field="do")


def send(
    route: str, fields: Fields, participant: Participant | None = None, line: int | None = None
) -> Any:
    actor = sender(participant, line)
    operation, target = request_to(route, actor)
    return acting.in_force(operation.commit(actor, fields, target))


def take(form: type[Input], fields: Fields) -> Fields:
    """Reads the form's own fields, and removes them from the entry's."""
    own = {name: fields.pop(name) for name in form._declared_fields if name in fields}
    read = read_or_problem(form(context={"actor": sender()}), own)
    if isinstance(read, Problem):
        raise read
    return read


def _firm(fields: Fields) -> None:
    roles = [role for role in ROLES if role != Role.MC or not fields.get("clearing_member")]
    send("participants", {"name": fields.get("code"), "roles": roles, **fields})


def _instrument(fields: Fields) -> None:
    """One with a reference price is listed too."""
    names = ListingInput._declared_fields.keys() - InstrumentInput._declared_fields.keys()
    listing = {name: fields.pop(name) for name in names & fields.keys()}
    usual = {"kind": tickers.kind_of(str(fields.get("symbol")).upper())}
    instrument = send("instruments", usual | fields)
    if listing:
        send("listings", {"instrument": instrument.symbol, **listing})


class Sides(Input):
    buyer = Reference(Account)
    seller = Reference(Account)


def _position(fields: Fields) -> None:
    """A trade of the scenario's first day, made at an outside venue."""
    sides = take(Sides, fields)
    buyer, seller = sides["buyer"], sides["seller"]
    number = Trade.objects.aggregate(last=Max("number", default=0))["last"] + 1
    firms = {"buyer": buyer.participant.code, "seller": seller.participant.code}
    accounts = {"buy_account": buyer.code, "sell_account": seller.code}
    send("trades", {"number": number, **firms, **accounts, **fields})


class Parties(Input):
    lender = Reference(Account)
    borrower = Reference(Account)


def _loan(fields: Fields) -> None:
    """A registered loan that starts on the scenario's first day."""
    parties = take(Parties, fields)
    lender, borrower = parties["lender"], parties["borrower"]
    tomorrow = calendars.exchange().shift(clock.business_date(clock.now()), 1)
    terms = {"modality": Modality.REGISTERED, "side": LoanSide.LEND, "account": lender.code}
    terms |= {"grace_date": tomorrow, "callable": True}
    if lender.participant == borrower.participant:
        send("loan-offers", terms | {"counter_account": borrower.code} | fields, lender.participant)
        return
    terms["counterparty"] = borrower.participant.code
    offer = send("loan-offers", terms | fields, lender.participant)
    send(f"loan-offers/{offer.pk}/take", {"account": borrower.code}, borrower.participant)


# In the order in which they are loaded, whatever the file's.
SECTIONS: dict[str, Callable[[Fields], object]] = {
    "firms": _firm,
    "investors": partial(send, "investors"),
    "accounts": partial(send, "accounts"),
    "instruments": _instrument,
    "prices": partial(send, "prices"),
    "counterparties": partial(send, "counterparties"),
    "links": partial(send, "links"),
    "holdings": partial(send, "deposits"),
    "positions": _position,
    "loans": _loan,
}
