"""A list of participants: `code` and `name`, and perhaps `roles` and `clearing_member`."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from stdnum.br import cnpj

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.services.participants import (
    SELF_CLEARING,
    participant_change,
    participant_register,
)
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Column
from marketops.imports.formats import Intake, name_some, table_format
from marketops.imports.tables import Layout
from marketops.operations import is_held_back
from marketops.problems import Conflict, Invalid
from marketops.venue.models import ControlName
from marketops.venue.queries import is_on


def participant_code(text: str) -> str:
    """Files pad codes with zeros, and spreadsheets drop them or add ".0"."""
    return re.sub(r"^0+(?=[0-9]+$)", "", columns.code(text)).upper()


LAYOUT = Layout(
    [
        Column("code", ["código", "cód", "participant", "participante"], participant_code),
        Column("name", ["nome", "razão social"], columns.words),
        Column("roles", ["papéis", "funções"]),
        Column("clearing_member", ["membro de compensação"], participant_code),
        Column("cnpj", ["CNPJ"], lambda text: cnpj.compact(columns.code(text)).zfill(14)),
    ],
    required=["code", "name"],
    distinctive=["roles", "clearing_member"],
)


def create_placeholders(intake: Intake, codes: Iterable[str]) -> None:
    """Self-clearing participants, named by their code until a participant list names them."""
    codes = list(codes)
    if codes and is_on(ControlName.DUAL_CONTROL):
        detail = _("Under dual control, register these participants first: %(names)s.")
        raise Conflict(detail % {"names": name_some(codes)}, field="create_missing")
    for code in codes:
        participant_register.run(
            intake.actor, {"code": code, "name": f"Participant {code}", "roles": SELF_CLEARING}
        )
    intake.report_created("participants_created", _("Added as self-clearing participants:"), codes)


def load(intake: Intake) -> None:
    rows = row_by_row.without_repeats(intake, row_by_row.read(intake, LAYOUT), ["code"])
    intake.faults.titles = {**intake.faults.titles, "document": intake.faults.titles["cnpj"]}
    # Members first, wherever they stand in the file, so that their participants can name them.
    rows.sort(key=lambda row: _has_another_member(row[1]))
    row_by_row.store_each(intake, rows, partial(_store, held=set()))
    if intake.counts["awaiting_approval"]:
        note = _(
            "A second supervisor approves each change. Then import the file again, for new "
            "participants' CNPJs and for those whose clearing member was new too."
        )
        intake.notes.append(str(note))


def _has_another_member(row: dict[str, str]) -> bool:
    return row.get("clearing_member") not in (None, row.get("code"))


def _store(actor: Actor, row: dict[str, str], held: set[str]) -> Iterator[str]:
    """`held` gathers the new participants that dual control holds back."""
    if row.get("clearing_member") in held:
        yield "awaiting_their_member"
        return
    roles = re.findall(r"\w+", row.get("roles", "").upper())
    known = Participant.objects.filter(code=row.get("code")).first()
    is_new = known is None
    if known is None:
        default = ["PNP", "AC"] if _has_another_member(row) else SELF_CLEARING
        data = row_by_row.only(row, "code", "name", "clearing_member")
        known = participant_register.commit(actor, {**data, "roles": roles or default})
        if is_held_back(known):
            held.add(row["code"])
            yield "awaiting_approval"
            return
    member = known.clearing_member.code if known.clearing_member else None
    if not is_new and (
        (roles and set(roles) != set(known.roles)) or row.get("clearing_member", member) != member
    ):
        detail = _("Participant %(code)s exists with other roles or another clearing member.")
        raise Invalid(detail % {"code": known.code}, field="code")
    given = {"name": row.get("name", ""), "document": row.get("cnpj", known.document)}
    changes = {name: value for name, value in given.items() if getattr(known, name) != value}
    if changes and is_held_back(participant_change.commit(actor, changes, known)):
        yield "awaiting_approval"
        return
    outcome = "participants_renamed" if changes else "participants_unchanged"
    yield "participants_created" if is_new else outcome


table_format("participants", _("Participants"), LAYOUT, load)
