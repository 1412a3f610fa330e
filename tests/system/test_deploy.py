"""deploy/ as it is shipped: the units' commands and settings, behind nginx with TLS."""

import re
import shlex
import signal
import socket
import ssl
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import sync_playwright

from tests.browser.conftest import QUIET
from tests.support.callers import pick
from tests.support.deployment import free_ports, new_key, program, shipped
from tests.support.files import cotahist, quote
from tests.support.market import START
from tests.support.needs import chromium
from tests.support.provider import providing
from tests.support.receiver import self_signed
from tests.support.stack import Installation, eventually

pytestmark = pytest.mark.xdist_group("deploy")

UNITS = ("marketops.service", "marketops-backup.service", "marketops-backup.timer")
PROGRAM = {"/opt/marketops/bin": Path(sys.executable).parent}
# What Debian's own nginx.conf does around the files of conf.d.
MAIN = """daemon off; pid nginx.pid; events {} http {
    client_body_temp_path spool; proxy_temp_path spool; fastcgi_temp_path spool;
    uwsgi_temp_path spool; scgi_temp_path spool; access_log off; include marketops.conf;
}"""


def command_of(unit, places):
    (line,) = re.findall("^ExecStart=(.*)", shipped(unit, PROGRAM | places), re.MULTILINE)
    return shlex.split(line.replace("$$", "$").replace("%%", "%"))


@pytest.fixture(scope="module")
def site(tmp_path_factory, template):
    folder, (plain, tls, inner) = tmp_path_factory.mktemp("site"), free_ports(3)
    certificate = self_signed(folder / "fullchain.pem")
    (folder / "privkey.pem").symlink_to(certificate)
    places = {
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{tls}",
        ":443$": f":{tls}$",
        ":8000;": f":{inner};",
        "--port 8000": f"--port {inner}",
        "venue.example": "127.0.0.1",
        **dict.fromkeys(("/etc/marketops/tls", "/var/log/nginx", "/var/lib/marketops"), folder),
    }
    settings = re.findall(r"^(\w+)=(.*)", shipped("marketops.env", places), re.MULTILINE)
    machine = Installation(folder, **dict(settings))
    if not (template.folder / "data/postgres").is_symlink():
        machine.begin_as(template)
    (folder / "marketops.conf").write_text(shipped("nginx.conf", places))
    (folder / "nginx.conf").write_text(MAIN)
    trust = ssl.create_default_context(cafile=certificate)

    def client(source="127.0.0.2", token=None):
        return httpx.Client(
            base_url=f"https://127.0.0.1:{tls}",
            headers={"Authorization": f"Bearer {token}"} if token else {},
            transport=httpx.HTTPTransport(verify=trust, local_address=source),
            timeout=120,
        )

    def caller(token):
        made = Installation.caller(machine, token)
        made.http = client()
        return made

    proxy_command = [program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
    serve = [*command_of("marketops.service", places), "--sandbox-clock", START]
    with machine.output.open("w") as output:
        machine.server = subprocess.Popen(
            serve, env=machine.environment, cwd=folder, stdout=output, stderr=output
        )
    proxy = subprocess.Popen(proxy_command)
    try:
        machine.wait_for_address()
        machine.caller = caller
        market = machine.market().populate()
        yield SimpleNamespace(machine=machine, market=market, client=client, plain=plain, tls=tls)
    finally:
        proxy.terminate()
        proxy.wait(60)
        # As KillMode=mixed does.
        machine.server.send_signal(signal.SIGTERM)
        status = machine.server.wait(120)
    assert (status, machine.processes()) == (0, [])


def test_systemd_accepts_the_units(tmp_path):
    for unit in UNITS:
        (tmp_path / unit).write_text(shipped(unit, PROGRAM))
    check = [program("systemd-analyze"), "verify", *(tmp_path / unit for unit in UNITS)]

    done = subprocess.run(check, capture_output=True, text=True)

    # It only warns of a misspelt setting, and may also speak of the machine's own units.
    ours = [line for line in done.stderr.splitlines() if "marketops" in line]
    assert (done.returncode, ours) == (0, [])


@pytest.mark.release
def test_the_journal_has_the_senders_address_whatever_it_claims(site):
    broker = site.market["3"]
    order = site.market.terms("3", "buy", 100, "9.00")
    forged = {"X-Forwarded-For": "203.0.113.9", "X-Real-IP": "203.0.113.9"}

    answer = site.client("127.0.0.7", broker.token).post(
        "/api/v1/orders/", json=order, headers=forged
    )

    assert answer.status_code == 201
    with site.machine.database() as database:
        query = "SELECT source_ip FROM matching_command WHERE kind = 'new' ORDER BY id DESC"
        assert database.execute(query).fetchone() == ("127.0.0.7",)
    log = site.machine.folder / "marketops.log"
    eventually(lambda: answer.headers["X-Request-ID"] in log.read_text())
    assert "/api/" not in log.read_text()


def test_http_leads_to_https_and_a_browser_signs_in_with_secure_cookies(site):
    origin, browser = f"https://127.0.0.1:{site.tls}", site.client()
    site.market.house.post("users/", username="clerk", password="long enough", participant="3")

    moved = httpx.get(f"http://127.0.0.1:{site.plain}/orders/?side=buy", trust_env=False)
    assert (moved.status_code, moved.headers["Location"]) == (308, f"{origin}/orders/?side=buy")
    page = browser.get("/orders/", follow_redirects=True, headers={"X-Forwarded-Proto": "http"})
    assert page.url == f"{origin}/login/?next=/orders/"
    browser.headers["Origin"] = origin
    site.machine.sign_in(browser, "clerk", "long enough")

    assert browser.get("/orders/").status_code == 200
    assert {cookie.secure for cookie in browser.cookies.jar} == {True}
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert site.market.house.get("participants/", page_size=1)["next"].startswith(f"{origin}/api/")


def newest_cursor(caller):
    return caller.rows("events/")[-1]["id"]


def test_a_long_poll_waits_and_is_woken(site):
    broker = site.market["72"]
    with ThreadPoolExecutor(1) as pool:
        poll = pool.submit(broker.get, "events/", after=newest_cursor(broker), wait=60)
        time.sleep(1)
        assert not poll.done()
        site.market.house.post("connections/", participant="72", name="another")

        assert pick(poll.result()["results"], "kind") == ["connection.created"]


@pytest.mark.release
def test_the_longest_poll_outlasts_the_proxys_patience(site):
    broker = site.market["72"]

    assert broker.get("events/", after=newest_cursor(broker), wait=60)["results"] == []


def test_a_large_file_goes_up_and_an_export_streams_down(site):
    house = site.client(token=site.market.house.token)
    symbols = [f"{''.join(letters)}3" for letters in product("ABCDEFGHI", repeat=4)]
    content = cotahist(*map(quote, symbols))
    assert len(content) > 2**20, "nginx's own limit"

    files = {"file": ("quotes.txt", content)}
    sent = house.post("/api/v1/imports/", files=files, data={"create_missing": "true"})
    export = house.get("/api/v1/prices.csv")

    assert sent.status_code == 201, sent.text
    assert export.headers["Transfer-Encoding"] == "chunked"
    assert sorted(re.findall(r"\b[A-I]{4}3\b", export.text)) == symbols


def test_a_strangers_upload_is_refused_before_the_proxy_has_taken_it(site):
    head = (
        f"POST /api/v1/imports/ HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {2**31}\r\n"
        "Content-Type: multipart/form-data; boundary=x\r\n\r\n--x"
    )
    trust = ssl.create_default_context(cafile=site.machine.folder / "fullchain.pem")
    with trust.wrap_socket(
        socket.create_connection(("127.0.0.1", site.tls), 30), server_hostname="127.0.0.1"
    ) as line:
        line.sendall(head.encode())

        assert line.recv(12) == b"HTTP/1.1 401"


@pytest.mark.release
def test_the_nightly_backup_is_encrypted_or_not_made(site, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    command = command_of("marketops-backup.service", {"/var/backups/marketops": folder})

    def run(**more):
        return subprocess.run(command, env=site.machine.environment | more, capture_output=True)

    assert (b"age1" in run().stderr, list(folder.iterdir())) == (True, [])
    assert run(BACKUP_RECIPIENT=new_key(tmp_path / "key")).returncode == 0
    (file,) = folder.iterdir()
    assert re.fullmatch(r"\d{8}T\d{6}Z\.backup\.age", file.name)
    opened = subprocess.check_output([program("age"), "-d", "-i", tmp_path / "key", file])
    assert opened.startswith(b"PGDMP")


def test_a_browser_goes_to_its_firms_provider_and_comes_back_signed_in(site):
    house, origin = site.market.house, f"https://127.0.0.1:{site.tls}"
    with providing() as provider, sync_playwright() as playwright:
        house.post("webhook-addresses/", participant="3", url=provider.url)
        terms = provider.new_client(f"{origin}/sso/3/")
        house.post("identity-providers/", participant="3", issuer=provider.url, **terms)
        house.post("users/", username="ana", password="long enough", participant="3")
        house.post("linked-logins/", username="ana", subject="a-1")
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        page = browser.new_page(ignore_https_errors=True)

        page.goto(f"{origin}/orders/")
        page.get_by_label("Participant code").fill("3")
        page.keyboard.press("Enter")
        page.get_by_label("Who").fill("a-1")
        page.keyboard.press("Enter")

        page.wait_for_url(f"{origin}/orders/")
        assert page.get_by_role("link", name="ana", exact=True).count() == 1
        browser.close()
