import os
import shutil
import subprocess
from pathlib import Path

import psutil
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from config import postgres


def ask(server, sql):
    with psycopg.connect(server.url) as connection:
        return connection.execute(sql).fetchone()[0]


@pytest.fixture
def cluster(tmp_path):
    return tmp_path / "postgres"


def test_it_is_private_and_leaves_nothing_behind(cluster, tmp_path):
    with postgres.running(cluster, durable=False) as server:
        sockets = Path(conninfo_to_dict(server.url)["host"])
        assert sockets.stat().st_mode & 0o077 == 0
        assert 0 not in psutil.Process(server.child.process.pid).uids()
        assert ask(server, "SELECT system_user").startswith("peer:")
        assert postgres.running_url(cluster) == server.url

        (copy := tmp_path / "copy").mkdir()
        shutil.copy(cluster / "postmaster.pid", copy)
        assert postgres.running_url(copy) is None
    assert postgres.running_url(cluster) is None
    assert not sockets.parent.exists()


def test_a_server_that_was_left_running_is_replaced(cluster):
    with postgres.running(cluster, durable=False) as orphan:
        with psycopg.connect(orphan.url) as connection:
            connection.execute("CREATE TABLE kept AS SELECT 7")
        with postgres.running(cluster, durable=False) as server:
            assert orphan.child.process.wait(60) == 0
            assert not os.path.lexists(conninfo_to_dict(orphan.url)["host"])
            assert ask(server, "TABLE kept") == 7


@pytest.mark.parametrize("major", ["16", "18"])
def test_a_cluster_gets_the_programs_of_its_own_major_version(cluster, major):
    cluster.mkdir(mode=0o700)
    (cluster / "PG_VERSION").write_text(f"{major}\n")
    program = postgres._binaries(cluster, cluster, None) / "postgres"
    assert f"(PostgreSQL) {major}." in subprocess.check_output([program, "-V"], text=True)


def test_a_major_version_that_is_not_installed_is_named(cluster):
    cluster.mkdir()
    (cluster / "PG_VERSION").write_text("13\n")
    with (
        pytest.raises(postgres.PostgresError, match="needs Postgres 13"),
        postgres.running(cluster),
    ):
        pass
