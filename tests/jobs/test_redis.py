"""The system's own Redis, by password and by TLS."""

import pytest
import trustme
from kombu import pools

from dvap.jobs.queue import BELL, Queue
from dvap.jobs.settings import Settings
from dvap.jobs.store import Store, StoreUnavailable
from harness.cluster import Caller, Cluster, redis_server
from tests.support.service import murty


def with_tls(directory):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(directory / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        pem := directory / "redis.pem"
    )
    command, url = redis_server(directory)
    command[command.index("--port")] = "--tls-port"
    command += ["--port", 0, "--tls-cert-file", pem, "--tls-key-file", pem]
    command += ["--tls-auth-clients", "no"]
    return command, f"{url.replace('redis:', 'rediss:')}?ssl_ca_certs={directory / 'ca.pem'}"


@pytest.mark.parametrize("kind", [redis_server, with_tls])
def test_a_job_runs_and_a_wrong_password_or_certificate_is_refused(program, tmp_path, kind):
    program("redis-server")
    with Cluster(tmp_path, kind(tmp_path)) as cluster:
        url = cluster.redis_url
        wrong = [url.replace("p%40ss", "guess")]
        if kind is with_tls:
            wrong += [url.partition("?")[0], url.replace("127.0.0.1", "localhost")]
        for settings in (Settings.read({"DVAP_REDIS_URL": each}) for each in wrong):
            with pytest.raises(StoreUnavailable):
                Store(settings).ping()
            Queue(settings, 5).ring()
            assert not cluster.redis.exists(BELL)
            pools.reset()  # they are shared by URLs that differ only in their certificates
        Queue(Settings.read(cluster.settings), 5).ring()
        assert cluster.redis.llen(BELL) == 1

        cluster.worker()
        caller = Caller(cluster.api().url)
        assert caller.result(caller.submit(murty()))["objective"] == pytest.approx(4.4)
        assert "p%40ss" not in cluster.logs()
        assert "p@ss" not in cluster.logs()
