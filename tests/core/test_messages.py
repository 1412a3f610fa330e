"""A stored sentence is a code and its values. Text from before there were codes still reads."""

import polib
import pytest
from django.utils import translation

from marketops.approvals.models import Approval
from marketops.dayend.models import DayEndStep
from marketops.db import sql
from marketops.i18n import messages, sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.models import FileImport
from marketops.records.models import AuditEntry
from tools import messages as tool

UNDO = _("Undo transfer %(id)d: %(reason)s")
# Words of a user's that are also a sentence of ours.
REASON = "The file is empty."


def portuguese():
    return translation.override("pt-br")


@pytest.fixture
def no_matching(monkeypatch):
    monkeypatch.setattr(sentences, "phrasebook", None)


@pytest.fixture
def approval(market, no_matching):
    """Asked for in Portuguese."""
    with portuguese():
        summary = UNDO % {"id": 7, "reason": REASON, "not_shown": "a competitor's figure"}
        now = "2026-03-02T10:30Z"
        Approval.objects.create(kind="transfer", subject_id=7, summary=summary, requested_at=now)
    return Approval.objects.get()


def test_a_row_holds_english_with_a_code_and_only_the_values_that_it_shows(approval):
    column = sql.value("SELECT summary FROM approvals_approval")

    # The code is the start of the template's SHA-256, and rows hold it for good.
    assert column == (
        f"Undo transfer 7: {REASON}\x1f"
        f'{{"code":"f3914093ab","values":{{"id":"7","reason":"{REASON}"}}}}'
    )
    assert Approval.objects.get(summary=f"Undo transfer 7: {REASON}") == approval
    with portuguese():
        assert str(approval) == f"Desfazer a transferência 7: {REASON}"


def test_a_message_inside_another_is_translated_too(no_matching):
    written = messages.join([UNDO % {"id": 7, "reason": _("Buy").lower()}, "(POS-1)"])

    read = messages.decode(messages.encode(written))

    with portuguese():
        assert sentences.shown(read) == "Desfazer a transferência 7: compra (POS-1)"


def test_a_code_that_the_catalogue_lacks_reads_in_english(no_matching):
    read = messages.decode(messages.encode(messages.gettext("Words of another app's.")))

    with portuguese():
        assert sentences.shown(read) == "Words of another app's."


@pytest.mark.parametrize("words", ["a\x1fb", 'a\x1f{"code":"f3914093ab"}', "a\x1fnull", "\x1f["])
def test_a_users_words_never_pass_for_a_code(market, words):
    AuditEntry.objects.create(
        at="2026-03-02T10:30Z", action="test", reason=words, data={}, changes={}
    )

    read = AuditEntry.objects.get(action="test").reason

    assert (read, type(read)) == (words, str)


def test_rewording_a_sentence_keeps_its_old_translation(monkeypatch):
    source = polib.POFile()
    source.append(polib.POEntry(msgid="Reverse transfer %(id)d: %(reason)s"))
    monkeypatch.setattr(tool, "extract", lambda: source)

    kept = tool.updated().find("Undo transfer %(id)d: %(reason)s")

    assert (kept.msgstr, kept.comment) == (
        "Desfazer a transferência %(id)d: %(reason)s",
        tool.RETIRED,
    )


def test_a_sentence_that_release_1_stored_and_that_was_since_reworded_still_reads():
    with portuguese():
        assert (
            sentences.shown("The house has another category for this document.")
            == "A câmara tem outra categoria para este documento."
        )


def test_an_imports_notes_are_read_in_either_language(market, no_matching):
    content = b"symbol,number,price,quantity,buyer,seller\nVALE3,1,10.00,100,72,3\n"
    market.house.upload(content, create_missing=True)

    (note,) = FileImport.objects.get().notes

    with portuguese():
        assert (
            sentences.in_readers_language(note)
            == "Incluídos a partir do código de negociação, como incompletos: VALE3"
        )


def test_a_day_end_steps_cause_is_read_from_its_code(market, no_matching):
    market.house.post("instruments/", symbol="VALE3", kind="share")
    market.add_option(expiry="2026-03-02", underlying="VALE3")
    market.trade("3-1001", "72-1001", 100, "0.50", "WEGEC100")
    market.go_to("2026-03-02", "21:00:01")

    cause = DayEndStep.objects.get(status="failed").detail

    with portuguese():
        assert ("WEGEC100" in sentences.shown(cause), sentences.shown(cause) != cause) == (
            True,
            True,
        )
