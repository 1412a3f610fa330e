"""Where the database and the broker are: outside servers if named, else the embedded ones."""

import os
from typing import Any

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from marketops.runtime import postgres
from marketops.runtime.folder import DataFolder, StartupError

# A machine that loses power closes no connection, and TCP would keep its locks for two hours.
# With these, either end gives the other up after 30 seconds.
KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
UNANSWERED_MILLISECONDS = 30_000
# How Celery spells each scheme of REDIS_URL.
BROKER_SCHEMES = {
    "redis": "redis",
    "valkey": "redis",
    "rediss": "rediss",
    "valkeys": "rediss",
    "unix": "redis+socket",
    "redis+socket": "redis+socket",
    "sentinel": "sentinel",
}


def database(folder: DataFolder) -> dict[str, Any]:
    embedded = {
        "host": str(folder.socket_folder(postgres.SOCKETS)),
        "port": "5432",
        "user": postgres.USER,
        "dbname": postgres.DATABASE,
    }
    try:
        options = conninfo_to_dict(os.environ.get("DATABASE_URL", "")) or dict(embedded)
    except ProgrammingError:
        # The parser's own message would repeat the password.
        raise StartupError("DATABASE_URL must look like postgresql://USER@HOST/NAME") from None
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": options.pop("dbname", ""),
        "USER": options.pop("user", ""),
        "PASSWORD": options.pop("password", ""),
        "HOST": options.pop("host", ""),
        "PORT": options.pop("port", ""),
        "OPTIONS": {
            "connect_timeout": 5,
            "tcp_user_timeout": UNANSWERED_MILLISECONDS,
            **KEEPALIVES,
            **options,
        },
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }


def broker(folder: DataFolder) -> str:
    url = os.environ.get("REDIS_URL") or f"unix://{folder.socket_folder('run')}/valkey.sock"
    # Celery takes several addresses to fail over between.
    return ";".join(_for_celery(each) for each in url.split(";"))


def _for_celery(url: str) -> str:
    scheme, _, rest = url.partition("://")
    if scheme not in BROKER_SCHEMES:
        raise StartupError(
            "REDIS_URL must start with redis://, rediss://, valkey://, valkeys:// or unix://"
        )
    scheme = BROKER_SCHEMES[scheme]
    if scheme == "redis+socket":
        rest = rest.replace("?db=", "?virtual_host=")
    # Unless told to, Celery checks no certificate.
    if scheme == "rediss" and "ssl_cert_reqs=" not in rest:
        rest += f"{'&' if '?' in rest else '?'}ssl_cert_reqs=required"
    return f"{scheme}://{rest}"
