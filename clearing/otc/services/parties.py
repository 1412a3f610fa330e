"""Registering Balcão's participants, assets, accounts and links."""

from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.otc import rules
from clearing.otc.domain import eligibility
from clearing.otc.models import (
    Family,
    OtcAccount,
    OtcAccountType,
    OtcAsset,
    OtcAssetKind,
    OtcLink,
    OtcMember,
    OtcPart,
    Segment,
)
from clearing.registry.domain.products import ASSET_KINDS
from clearing.registry.models import Instrument, InstrumentKind
from marketops.access.actors import Actor, anyone, supervisors
from marketops.access.models import Participant
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Items, Names, Reference
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock


class OtcMemberInput(Input):
    participant = Reference(Participant)
    families = Items(
        child=serializers.ChoiceField(Family.choices),
        label=_("access"),
        help_text=_("None, for an offeror alone."),
    )
    segments = Items(child=serializers.ChoiceField(Segment.choices), label=_("enabled for"))


@operation(
    "otc_participant.set",
    _("Set a participant's access"),
    allowed=supervisors,
    input=OtcMemberInput,
)
def member_set(
    *, actor: Actor, now: datetime, participant: Participant, **access: list[str]
) -> OtcMember:
    """It replaces what the participant had."""
    locks.hold(locks.Lock.OTC)
    access = {name: sorted(set(values)) for name, values in access.items()}
    member, _created = OtcMember.objects.update_or_create(participant=participant, defaults=access)
    feed.publish(now, "otc_participant.set", participant.pk, access)
    return member


class OtcAssetInput(Input):
    instrument = Reference(Instrument, help_text=_("Register a Selic bond with the kind 'other'."))
    kind = serializers.ChoiceField(OtcAssetKind.choices, label=_("kind"))
    restricted_efforts = serializers.BooleanField(
        default=False, label=_("from a restricted-efforts offering")
    )


@operation("otc_asset.set", _("Admit an asset"), allowed=supervisors, input=OtcAssetInput)
def asset_set(*, actor: Actor, now: datetime, instrument: Instrument, **terms: Any) -> OtcAsset:
    if instrument.kind not in (*ASSET_KINDS, InstrumentKind.OTHER) or instrument.tokenised:
        raise Refused(
            rules.OTC_5,
            _("%(symbol)s is not an asset that Balcão takes.") % {"symbol": instrument},
            field="instrument",
        )
    asset, _created = OtcAsset.objects.update_or_create(instrument=instrument, defaults=terms)
    feed.announce(now, "otc_asset.set", {"instrument": instrument.symbol, **terms})
    return asset


def _bank(**options: Any) -> serializers.RegexField:
    return serializers.RegexField(
        r"^[0-9A-Z]{1,10}\Z",
        required=False,
        label=_("settlement bank"),
        error_messages={"invalid": _("Use up to 10 capitals and digits.")},
        **options,
    )


class OtcAccountInput(Input):
    code = serializers.RegexField(
        r"^[0-9A-Za-z][0-9A-Za-z.-]{0,19}\Z",
        label=_("code"),
        error_messages={"invalid": _("Use up to 20 letters, digits, dots and hyphens.")},
    )
    participant = Reference(Participant, label=_("holder"))
    type = serializers.ChoiceField(OtcAccountType.choices, label=_("type"))
    bank = _bank(help_text=_("Needed for private assets."))
    registered_on = Day(
        required=False,
        label=_("registered on"),
        help_text=_("At Selic or the depository. Today, if left out."),
    )


@operation(
    "otc_account.register", _("Register an account"), allowed=supervisors, input=OtcAccountInput
)
def account_register(*, actor: Actor, now: datetime, code: str, **terms: Any) -> OtcAccount:
    today = clock.business_date(now)
    account = OtcAccount(code=code.upper(), **{"registered_on": today, **terms})
    if OtcAccount.objects.filter(code=account.code).exists():
        raise Conflict(_("Account %(code)s already exists.") % {"code": account.code}, field="code")
    if account.segment == Segment.PRIVATE and not account.bank:
        raise Invalid(_("An account for private assets names its settlement bank."), field="bank")
    if account.registered_on > today:
        raise Invalid(_("That day has not come."), field="registered_on")
    account.save()
    feed.publish(now, "otc_account.registered", account.participant_id, {"account": account.code})
    return account


class OtcAccountChange(Input):
    active = serializers.BooleanField(required=False, label=_("active"))
    enabled = serializers.BooleanField(
        required=False, label=_("enabled at Selic or the depository")
    )
    barred_assets = Names(Instrument, required=False, label=_("barred assets"))
    bank = _bank()


@operation(
    "otc_account.change", _("Change"), allowed=supervisors, input=OtcAccountChange, target="account"
)
def otc_account_change(
    *, actor: Actor, now: datetime, account: OtcAccount, **changes: Any
) -> OtcAccount:
    """Allocations already made stay."""
    is_in_use = OtcPart.objects.filter(account=account, live=True, side__trade__closed=False)
    if changes.get("bank", account.bank) != account.bank and is_in_use.exists():
        raise Conflict(
            _("The cut-off of today's trades goes by this bank. Change it after that."),
            field="bank",
        )
    if "barred_assets" in changes:
        changes["barred_assets"] = sorted({asset.symbol for asset in changes["barred_assets"]})
    for name, value in changes.items():
        setattr(account, name, value)
    account.save(update_fields=changes)
    feed.publish(
        now, "otc_account.changed", account.participant_id, {"account": account.code, **changes}
    )
    return account


class OtcLinkInput(Input):
    account = Reference(OtcAccount)
    family = serializers.ChoiceField(Family.choices, label=_("family"))
    participant = Reference(Participant)
    offeror = Reference(
        Participant,
        required=False,
        label=_("offeror"),
        help_text=_("For a Front. The Front itself, if left out."),
    )


@operation("otc_link.create", _("Link an account"), allowed=supervisors, input=OtcLinkInput)
def otc_link_create(
    *,
    actor: Actor,
    now: datetime,
    account: OtcAccount,
    family: str,
    participant: Participant,
    offeror: Participant | None = None,
) -> OtcLink:
    locks.hold(locks.Lock.OTC)
    if not eligibility.has_access(participant.pk, Family(family), account.segment):
        detail = _("Participant %(code)s lacks this access for the account's assets.")
        raise Refused(rules.OTC_1, detail % {"code": participant.code}, field="participant")
    others = account.links.filter(family=family, active=True)
    if family == Family.FRONT:
        offeror = offeror or participant
        if others.filter(participant=participant, offeror=offeror).exists():
            raise Conflict(_("This link already exists."), field="account")
    elif offeror or others.exists():
        raise Refused(
            rules.OTC_3, _("An account has one Back, which names no offeror."), field="account"
        )
    link = OtcLink.objects.create(
        account=account, family=family, participant=participant, offeror=offeror
    )
    _publish(link, "created", now)
    return link


def _publish(link: OtcLink, what: str, now: datetime) -> None:
    feed.publish_to(
        now,
        f"otc_link.{what}",
        [link.participant_id, link.account.participant_id],
        {"id": link.pk, "account": link.account.code},
    )


@operation(
    "otc_link.deactivate",
    _("Deactivate"),
    allowed=anyone,
    target="link",
    offered=lambda link, actor: link.active,
)
def otc_link_deactivate(*, actor: Actor, now: datetime, link: OtcLink) -> OtcLink:
    if not link.active:
        raise Conflict(_("This link is not active."))
    link.active = link.preset = link.confirms = False
    link.save()
    _publish(link, "deactivated", now)
    return link


class PresetInput(Input):
    preset = serializers.BooleanField(default=True, initial=True, label=_("preset account"))
    confirms = serializers.BooleanField(default=False, label=_("confirms at capture"))


def _can_be_preset(link: OtcLink, actor: Actor) -> bool:
    fits = (
        link.active
        and link.family == Family.FRONT
        and (link.account.is_own or link.account.intermediates)
    )
    return fits and actor.acts_for(link.participant_id)


@operation(
    "otc_link.preset",
    _("Make it the preset account"),
    allowed=anyone,
    input=PresetInput,
    target="link",
    offered=_can_be_preset,
)
def otc_link_preset(
    *, actor: Actor, now: datetime, link: OtcLink, preset: bool, confirms: bool
) -> OtcLink:
    """It takes the place of the offeror's other preset account of that type."""
    if not _can_be_preset(link, actor):
        raise Refused(
            rules.OTC_6,
            _("A Front presets an own or an intermediation account that is linked to it."),
        )
    if confirms and not (preset and link.account.is_own):
        raise Refused(
            rules.OTC_8, _("Only a preset own account confirms at capture."), field="confirms"
        )
    if preset:
        rivals = OtcLink.objects.filter(
            participant=link.participant_id,
            offeror=link.offeror_id,
            account__type=link.account.type,
        )
        rivals.update(preset=False, confirms=False)
    link.preset, link.confirms = preset, confirms
    link.save()
    _publish(link, "preset", now)
    return link
