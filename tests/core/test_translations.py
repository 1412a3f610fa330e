"""The Portuguese catalogue is whole, and everything that a user reads goes through it."""

import re
from collections import Counter
from datetime import timedelta

import polib
import pytest
from django.contrib import admin
from django.utils import translation
from django.utils.functional import Promise
from rest_framework import serializers

from clearing.positions.models.transfers import Transfer
from marketops.access.actors import Actor, Channel
from marketops.access.models import Participant
from marketops.api.resources import RESOURCES
from marketops.approvals.models import Approval
from marketops.i18n import messages as i18n_messages
from marketops.i18n import sentences
from marketops.inputs import Input, Reference
from marketops.operations import OPERATIONS
from marketops.parameters.catalogue import PARAMETERS
from marketops.problems import Refused
from marketops.records.models import AuditEntry
from marketops.rules import CATALOGUE
from marketops.timekeeping import clock, sweep
from marketops.timekeeping.sweep import DEADLINES, Deadline
from matching.sandbox.files.order_events import EventRow
from matching.sandbox.services.scenarios import Heading, Timing
from matching.sandbox.services.sections import Parties, Sides
from tests.support.callers import pick
from tools import messages

PLACEHOLDER = re.compile(r"%\(\w+\)[.0-9]*[a-z]|%%|\{\w*\}")


@pytest.fixture(scope="module")
def catalogue():
    return polib.pofile(str(messages.CATALOGUE))


def portuguese():
    return translation.override("pt-br")


def translations(entries):
    return {(each.msgctxt, each.msgid): each.msgstr or each.msgstr_plural for each in entries}


@pytest.mark.long
def test_the_catalogue_translates_exactly_the_strings_of_the_source(catalogue):
    marked = translations(messages.extract()).keys()
    translated = translations(catalogue.translated_entries()).keys()

    in_use = translations(each for each in catalogue if each.comment != messages.RETIRED).keys()

    assert (marked - translated, in_use - marked) == (set(), set())


def test_the_compiled_catalogue_is_up_to_date(catalogue):
    assert translations(polib.mofile(str(messages.COMPILED))) == translations(catalogue)


def test_translations_keep_their_placeholders_and_add_no_decimal_point(catalogue):
    def marks(text):
        return Counter(PLACEHOLDER.findall(text))

    def points(text):
        return set(re.findall(r"[0-9]+\.[0-9]+", text))

    pairs = [
        pair
        for each in catalogue
        for pair in zip(
            (each.msgid, each.msgid_plural),
            each.msgstr_plural.values() or [each.msgstr],
            strict=False,
        )
    ]

    assert [new for old, new in pairs if marks(old) != marks(new)] == []
    assert [new for old, new in pairs if points(new) - points(old)] == []


def subclasses(kind):
    return [each for child in kind.__subclasses__() for each in (child, *subclasses(child))]


def labels_of(serializer, place):
    for name, field in serializer.fields.items():
        inner = getattr(field, "child", field)
        yield f"{place}.{name}", field.label
        if isinstance(inner, serializers.Serializer):
            yield from labels_of(inner, f"{place}.{name}")
        for code, label in getattr(inner, "choices", {}).items():
            yield f"{place}.{name}={code}", label


def test_every_label_that_a_user_can_meet_is_translatable():
    labels = {code: each.label for code, each in OPERATIONS.items()}
    labels |= {rule.id: rule.text for rule in CATALOGUE.values()}
    labels |= {each.name: each.label for each in (*DEADLINES, *PARAMETERS.values())}
    for model in {*RESOURCES, *admin.site._registry}:
        meta = model._meta
        labels[meta.app_label] = meta.app_config.verbose_name
        labels[meta.label] = meta.verbose_name
        labels[f"{meta.label}s"] = meta.original_attrs.get("verbose_name_plural")
    for resource in RESOURCES.values():
        labels.update(labels_of(resource.presenter, resource.path))
    # These read a file's entries, whose faults go by the file's own words and not by labels.
    for form in set(subclasses(Input)) - {EventRow, Heading, Timing, Sides, Parties}:
        labels.update(labels_of(form(), form.__name__))

    fixed = {place: label for place, label in labels.items() if not isinstance(label, Promise)}
    assert {place: label for place, label in fixed.items() if label != "ID"} == {}


def test_a_refusal_is_worded_in_the_active_language(market):
    order = {"client_order_id": "odd", "instrument": "WEGE3", "side": "buy", "price": "10.00"}
    actor = Actor("clerk", Channel.SYSTEM, participant=Participant.objects.get(code="3"))

    with portuguese(), pytest.raises(Refused) as caught:
        OPERATIONS["order.enter"].run(actor, {**order, "quantity": 150})

    assert caught.value.detail == "WEGE3 é negociado em lotes de 100, e 150 não é múltiplo disso."


def test_a_correction_asked_in_portuguese_is_stored_in_english_and_read_in_either(market, sign_in):
    market.deposit("72-1001", 100)
    market.buy("3-1001", 100, "10.00")
    market.sell("72-1001", 100, "10.00")
    (trade,) = market["3"].rows("trades/")
    reason = "Erro operacional. Isso exige justificativa."
    browser = sign_in("clerk", "3")
    browser.cookies["django_language"] = "pt-br"

    browser.post(
        "/trade-corrections/new/", {"kind": "cancel", "trades": trade["id"], "reason": reason}
    )

    approval = Approval.objects.get(kind="trade_correction")
    assert approval.summary == f"Cancel a trade #{trade['id']}: {reason}"
    assert AuditEntry.objects.latest("pk").subject == f"Cancel a trade #{approval.subject_id}"
    page = browser.get(f"/approvals/{approval.pk}/").text
    assert f"Cancelar um negócio #{trade['id']}: {reason}" in page
    assert "Correção de negócio" in page
    assert pick(market["3"].get(f"approvals/{approval.pk}/"), "kind") == "trade_correction"


def test_a_deadline_runs_in_english_whoever_moves_the_clock(market, monkeypatch):
    seen = []
    due = clock.now() + timedelta(seconds=1)
    probe = Deadline(
        "probe",
        "",
        lambda: None if seen else due,
        lambda now: seen.append(translation.get_language()),
        gathers=False,
    )
    monkeypatch.setattr(sweep, "DEADLINES", [probe])

    with portuguese():
        sweep.advance_sandbox(due)

    assert seen == ["en"]


STORED = {
    "The collateral cannot move. 3-1001 has less than 10.00 of cash collateral.": (
        "As garantias não podem ser movimentadas. "
        "3-1001 tem menos de 10.00 em garantias em dinheiro."
    ),
    "The status of 3-1001 is 'Suspended'. (ACC-13) The offer has no price for WEGE3 yet.": (
        "A situação de 3-1001 é 'Suspensa'. (ACC-13) A oferta ainda não tem preço para WEGE3."
    ),
    "Undo transfer 7: Operational error": "Desfazer a transferência 7: Operational error",
    "Loan of 100 WEGE3 at 1.5% until 2026-03-02": "Empréstimo de 100 WEGE3 a 1.5% até 2026-03-02",
    "The file is empty. Words of nobody's.": "The file is empty. Words of nobody's.",
}


@pytest.mark.parametrize(("english", "translated"), STORED.items())
def test_a_stored_sentence_is_translated_with_its_values_and_users_words_untouched(
    english, translated
):
    with portuguese():
        assert (sentences.shown(english), sentences.stored(translated)) == (translated, english)
    with translation.override("en"):
        assert sentences.shown(english) == english


def test_the_audit_log_translates_an_approvals_name_and_no_other_records():
    english = "Loan of 100 WEGE3 at 1.5% until 2026-03-02"
    subject = RESOURCES[AuditEntry].presenter.fields["subject"]

    with portuguese():
        shown = [
            subject.get_attribute(AuditEntry(subject_type=kind, subject=english))
            for kind in ("approvals.approval", "registry.investor")
        ]

    assert shown == [STORED[english], english]


def test_a_cause_worded_in_portuguese_is_saved_in_english():
    transfer = Transfer(detail="O destino não tem mais a posição.")

    with portuguese():
        saved = Transfer._meta.get_field("detail").pre_save(transfer, add=True)

    assert saved == transfer.detail == "The destination no longer has the position."


def test_every_sentence_with_values_is_recognised_in_both_languages(catalogue):
    def filled(template):
        return template % {name: 7 for name, _kind in i18n_messages.PLACEHOLDER.findall(template)}

    pairs = [
        (filled(each.msgid), filled(each.msgstr))
        for each in catalogue
        if each.msgstr and i18n_messages.PLACEHOLDER.search(each.msgid)
    ]

    with portuguese():
        lost = [
            old for old, new in pairs if (sentences.shown(old), sentences.stored(new)) != (new, old)
        ]
    assert (len(pairs) > 300, lost) == (True, [])


def test_no_number_of_a_record_stands_under_the_word_for_a_side():
    with translation.override("pt-br"):
        labels = {
            str(field.label).lower()
            for resource in RESOURCES.values()
            for field in resource.presenter.fields.values()
            if isinstance(field, Reference)
        }

    assert ("ponta do balcão" in labels, "natureza" in labels) == (True, False)
