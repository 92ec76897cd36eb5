import ssl

import pytest

from app.db.url import connect_arguments, location, standby_urls
from app.domain.errors import SetupError
from tests.operations.sql import fetch_value


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("postgres", "sslmode=disable"),
        ("postgresql+asyncpg", "ssl=false"),
        ("postgresql", "sslmode=prefer&channel_binding=prefer&connect_timeout=30"),
        ("postgres", "pgbouncer=true&connection_limit=1&schema=public&supa=base-pooler.x"),
        ("postgres", "options=-c%20work_mem%3D8MB&keepalives=1&target_session_attrs=read-write"),
    ],
)
async def test_urls_written_for_other_drivers_connect(external_server, scheme, options):
    url = f"{external_server.replace('postgresql', scheme, 1)}&{options}&application_name=kept"
    assert await fetch_value(url, "SHOW application_name") == "kept"


@pytest.mark.parametrize(
    ("given", "dsn"),
    [
        ("u:p@db/x?sslmode=verify-full", "u:p@db/x?sslmode=verify-full"),
        ("u:p@db/x?ssl=true", "u:p@db/x?sslmode=require"),
        ("u:p@db/x?channel_binding=require", "u:p@db/x?sslmode=require"),
        ("u@server:p%2F[@db:6432/x\n", "u%40server:p%2F%5B@db:6432/x"),
        ("u@[::1]:5432,standby/x", "u@[::1]:5432,standby/x"),
    ],
)
def test_tls_logins_and_hosts_carry_over(given, dsn):
    assert connect_arguments(f"postgres://{given}") == {"dsn": f"postgresql://{dsn}"}


def test_the_system_trust_store_checks_certificate_and_name():
    context = connect_arguments("postgres://db/x?sslrootcert=system")["ssl"]
    assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)


@pytest.mark.parametrize(
    "url",
    [
        "mysql://u:hunter2@db/x",
        "sqlite:///hunter2.db",
        "host=db password=hunter2",
        "postgres://u:hunter2",
        "postgres://u:hunter2/x@db/x",
        "postgres://u:12/hunter2@db/x",
        "postgres://u:12?hunter2@db/x",
        "postgres://u:12#hunter2@db/x",
        "postgres://u:hunter2@db:99999/x",
        "postgres://u:hunter2@[::1/x",
        "postgres://u:hunter2@db/x?sslmode=always",
        "postgres://u:hunter2@db/x?connect_timeout=soon",
    ],
)
def test_a_malformed_url_is_refused_without_being_repeated(url):
    with pytest.raises(SetupError, match="URL") as refused:
        connect_arguments(url)
    assert "hunter2" not in str(refused.value)


def test_a_location_holds_no_password():
    assert location("postgres://u:hunter2@db:6432/x?password=hunter2") == "db:6432/x"


def test_replica_urls_are_parted_at_commas_and_each_host_is_a_standby():
    urls = standby_urls("postgres://u:p@a:1,b:2/x?sslmode=require, postgresql://u@c/x,")
    assert [location(url) for url in urls] == ["a:1/x", "b:2/x", "c/x"]
    assert ["sslmode=require" in url for url in urls] == [True, True, False]


@pytest.mark.parametrize("urls", ["standby", "postgres://u:se/cret@a/x", "postgres://a/x?ssl=so"])
def test_a_mistake_in_the_replica_urls_names_the_setting_and_no_password(urls):
    with pytest.raises(SetupError, match="ROSTER_DATABASE_REPLICA_URLS") as refused:
        standby_urls(urls)
    assert "cret" not in str(refused.value)
