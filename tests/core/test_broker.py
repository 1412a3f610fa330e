"""Redis's address, a Redis that says nothing, and the offers of work that it keeps."""

import json
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from celery import Celery
from celery.beat import Scheduler
from django.conf import settings
from redis import Redis

from marketops.celery import app
from marketops.monitoring import health
from marketops.runtime import addresses, broker, stack
from marketops.runtime.folder import StartupError
from tests.support.receiver import receiving, self_signed
from tests.support.stack import eventually


@pytest.fixture
def address(monkeypatch):
    def address(url):
        monkeypatch.setenv("REDIS_URL", url)
        return addresses.broker(settings.DATA_FOLDER)

    return address


def probe_of(url, **options):
    other = Celery(broker=url, set_as_current=False, fixups=[])
    other.conf.broker_transport_options = settings.CELERY_BROKER_TRANSPORT_OPTIONS | options
    return broker.Probe(other)


@pytest.fixture
def embedded():
    folder = settings.DATA_FOLDER
    with subprocess.Popen(stack.valkey(), cwd=folder.private("run")) as server:
        try:
            eventually(health.broker_answers)
            with Redis(unix_socket_path=f"{folder.socket_folder('run')}/valkey.sock") as client:
                yield client
        finally:
            server.terminate()


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("valkey://:word@cache:6380/2", "redis://:word@cache:6380/2"),
        ("valkeys://cache/0", "rediss://cache/0?ssl_cert_reqs=required"),
        ("rediss://cache?ssl_cert_reqs=none", "rediss://cache?ssl_cert_reqs=none"),
        ("unix:///run/v.sock?db=3", "redis+socket:///run/v.sock?virtual_host=3"),
        ("valkey://one;rediss://two", "redis://one;rediss://two?ssl_cert_reqs=required"),
    ],
)
def test_an_address_is_spelt_as_celery_wants_it(address, given, meant):
    assert address(given) == meant


@pytest.mark.parametrize("given", ["cache:6379", "http://:secret@cache"])
def test_an_address_that_is_not_of_a_redis_is_refused_without_its_password(address, given):
    with pytest.raises(StartupError, match=r"^REDIS_URL must start with .* or unix://$"):
        address(given)


def test_tls_needs_a_trusted_certificate_that_names_the_host(address, tmp_path, caplog):
    certificate, tls = self_signed(tmp_path / "own.pem"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)

    def shakes_hands(host, query=""):
        with receiving(tls) as server:
            probe_of(address(f"rediss://{host}:{server.server_port}{query}")).answers()
        return server.connections > 0

    assert not shakes_hands("127.0.0.1")
    assert "certificate verify failed" in caplog.text
    assert not shakes_hands("localhost", f"?ssl_ca_certs={certificate}")
    assert shakes_hands("127.0.0.1", f"?ssl_ca_certs={certificate}")


def test_a_silent_broker_is_down_and_holds_one_of_the_callers(address):
    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor(8) as pool:
        probe = probe_of(address(f"redis://127.0.0.1:{silent.getsockname()[1]}"), socket_timeout=1)

        answers = list(pool.map(lambda _: probe.answers(), range(8)))

        silent.setblocking(False)
        asked = 0
        with suppress(BlockingIOError):
            while True:
                silent.accept()[0].close()
                asked += 1
    assert False in answers
    assert 1 <= asked < 8


def test_a_queue_with_no_worker_keeps_ten_offers_that_no_clock_can_expire(embedded):
    beat = Scheduler(app)
    for _second in range(15):
        for name in settings.CELERY_BEAT_SCHEDULE:
            beat.apply_async(beat.schedule[name])

    for queue in settings.WORKER_QUEUES:
        offers = [json.loads(each)["headers"] for each in embedded.lrange(queue, 0, -1)]
        assert [(each["expires"], each["eta"]) for each in offers] == [(None, None)] * 10
