"""A pytest plugin. Name it in `pytest_plugins`, and ask for the fixture `sandbox`."""

from collections.abc import Iterator
from contextlib import closing

import pytest

from marketops.client import ApiError
from marketops.testing.broker import Broker
from marketops.testing.clock import Clock
from marketops.testing.sandbox import Sandbox, Server

__all__ = ["ApiError", "Broker", "Clock", "Sandbox"]


def pytest_addoption(parser: pytest.Parser) -> None:
    about = "the sandbox's scenario, for a test without the mark: a shipped one's name, or a file"
    parser.addini("marketops_scenario", about, default="plain-day")


def pytest_configure(config: pytest.Config) -> None:
    about = "scenario(name_or_file): what the fixture `sandbox` starts from"
    config.addinivalue_line("markers", about)


@pytest.fixture(scope="session")
def marketops_server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    """One running installation for all the tests, on a free port of this machine."""
    with Server.running(tmp_path_factory.mktemp("marketops")) as server:
        yield server


@pytest.fixture
def sandbox(request: pytest.FixtureRequest, marketops_server: Server) -> Iterator[Sandbox]:
    """The market as its scenario begins, whatever earlier tests did to it."""
    mark = request.node.get_closest_marker("scenario")
    scenario = str(mark.args[0] if mark else request.config.getini("marketops_scenario"))
    is_file = scenario.endswith((".yaml", ".yml"))
    marketops_server.rewind(request.config.rootpath / scenario if is_file else scenario)
    with closing(Sandbox(marketops_server.house)) as opened:
        yield opened
