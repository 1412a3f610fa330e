"""Files that a worker loads. `tests/system/test_jobs.py` kills it, and makes it give way."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError

from marketops.imports import working
from marketops.imports.models import JobPiece
from tests.support.callers import pick, problem
from tests.support.files import table

HOLDINGS = table("Conta;Ativo;Quantidade", "3-1001;WEGE3;1.000")


def finished(caller, job):
    working.run_waiting()
    return caller.get(f"import-jobs/{job['id']}/")


def preview(caller, content=HOLDINGS):
    return finished(caller, caller.upload(content, "import-jobs/", dry_run=True))


def test_a_preview_is_confirmed_without_sending_the_file_again(market):
    job = preview(market["3"])
    route = f"import-jobs/{job['id']}/confirm/"
    assert pick(job, "status", "kind", "counts") == (
        "preview",
        "holdings",
        {"holdings_deposited": 1},
    )
    assert pick(job["preview"], "line", "quantity") == [(2, "1000")]
    assert (market.holdings("3-1001"), market["72"].rows("import-jobs/")) == ([], [])
    with problem(404):
        market["72"].post(route)

    market["3"].post(route)

    assert finished(market["3"], job)["status"] == "effective"
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 1000)]
    assert market["3"].events("import_job.effective") == [{"id": job["id"], "kind": "holdings"}]
    assert not JobPiece.objects.exists()
    with problem(409):
        market["3"].post(route)


def test_rows_are_checked_again_when_a_preview_is_confirmed(market):
    job = preview(market["3"])
    market.deposit("3-1001", 1001)

    job = finished(market["3"], market["3"].post(f"import-jobs/{job['id']}/confirm/"))

    assert (job["status"], pick(job["errors"], "line", "column")) == (
        "rejected",
        [(2, "Quantidade")],
    )


def test_a_job_has_only_its_senders_rights(market):
    job = preview(market["72"])
    assert pick(job["errors"], "column") == ["Conta"]
    assert "role does not allow" in preview(market["72"], b"code,name\n8,Oito")["detail"]


def test_a_preview_is_discarded_by_hand_or_after_a_day(market, monkeypatch):
    market["3"].post(f"import-jobs/{preview(market['3'])['id']}/discard/")
    monkeypatch.setattr(working, "PREVIEW_KEPT", timedelta(0))

    finished(market["3"], preview(market["3"]))

    assert pick(market["3"].rows("import-jobs/"), "status") == ["discarded"] * 2
    assert not JobPiece.objects.exists()


def test_a_job_that_keeps_being_interrupted_fails_in_the_end(market, monkeypatch):
    def lose_the_connection(job):
        raise OperationalError

    monkeypatch.setattr(working, "_load", lose_the_connection)
    job = market["3"].upload(HOLDINGS, "import-jobs/")
    for _attempt in range(5):
        with pytest.raises(OperationalError):
            working.run_waiting()

    job = finished(market["3"], job)

    assert (job["status"], "interrupted 5 times" in job["detail"]) == ("failed", True)


def test_the_page_uploads_previews_and_confirms(market, sign_in):
    clerk = sign_in("clerk", "3")
    content = table("CPF;Nome", "1234567890;<b>João</b>")
    listed = clerk.get("/files/").content.decode()
    assert ("/files/holdings/template.xlsx" in listed, "/files/prices/" in listed) == (True, False)

    sent = {"file": SimpleUploadedFile("clientes.csv", content), "dry_run": "true"}
    address = clerk.post("/files/", sent).url
    assert b"<progress" in clerk.get(address).content
    working.run_waiting()
    shown = clerk.get(address).content.decode()
    assert ("01234567890" in shown, "&lt;b&gt;João" in shown) == (True, True)
    assert market["3"].rows("investors/") == []
    clerk.post(f"{address}confirm/")
    working.run_waiting()

    assert pick(market["3"].rows("investors/"), "name") == ["<b>João</b>"]
    assert sign_in("viewer", "3", read_only=True).post("/files/", sent).status_code == 403
