"""A real store, APIs and workers on loopback, to be measured, tested and killed."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import psutil
import redis
import requests
from standardwebhooks import Webhook

from dvap.stack.embedded import server_command

SECRET = "whsec_Zm9yLXRlc3RzLW9ubHktZm9yLXRlc3RzLW9ubHk="
DVAP = [sys.executable, "-m", "dvap"]


def until(condition, seconds=60, pause=0.05):
    """The first true value of `condition`. A server that does not answer yet counts as false."""
    deadline = time.monotonic() + seconds
    while True:
        with suppress(requests.ConnectionError, redis.ConnectionError):
            if value := condition():
                return value
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not true after {seconds} s")
        time.sleep(pause)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """This process's, with no dvap settings but the given ones."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith("DVAP_")}
    return plain | {name: str(value) for name, value in settings.items()}


class Process:
    def __init__(self, command, log, env=None, cwd=None):
        self.command, self.log, self.env, self.cwd = [*map(str, command)], log, env, cwd
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, stdout=log, stderr=log, env=self.env, cwd=self.cwd, process_group=0
            )

    def signal(self, number):
        self.popen.send_signal(number)

    def kill(self):
        """`kill -9` of its process group: all of gunicorn, but not a worker's solver."""
        if self.popen.poll() is None:
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()

    def descendants(self):
        try:
            return psutil.Process(self.popen.pid).children(recursive=True)
        except psutil.NoSuchProcess:
            return []

    def solver(self):
        """A worker's solving process, if it has one now: the child of its template."""
        return next(iter(self.descendants()[1:]), None)


class Caller(requests.Session):
    """HTTP with a base URL and an API key."""

    def __init__(self, url, key=None):
        super().__init__()
        self.url, self.trust_env = url, False
        if key:
            self.headers["Authorization"] = f"Bearer {key}"

    def request(self, method, path, **options):
        return super().request(method, self.url + path, **{"timeout": 70} | options)

    def submit(self, document, path="/v1/jobs", **options):
        response = self.post(path, json=document, **options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, wait=None):
        response = self.get(f"/v1/jobs/{job_id}", params={"wait": wait})
        assert response.status_code == 200, response.text
        return response.json()

    def ended(self, job_id):
        return until(lambda: (job := self.job(job_id, wait=10))["finished_at"] and job, 180)

    def result(self, job_id):
        response = self.get(self.ended(job_id)["links"]["result"])
        assert response.status_code == 200, response.text
        return response.json()

    def metrics(self):
        lines = self.get("/metrics").text.splitlines()
        pairs = (line.rsplit(" ", 1) for line in lines if line.startswith("dvap_"))
        return {name: float(value) for name, value in pairs}


class Cluster:
    """Starts a store. `store` is its command and URL; by default the embedded one."""

    def __init__(self, directory: Path, store=None, **settings):
        self.directory, self.processes, self.workers = directory, [], []
        path = directory / "s"
        command, self.redis_url = store or (
            server_command(directory, path),
            f"unix://{quote(str(path))}",
        )
        self.settings = {
            "DVAP_REDIS_URL": self.redis_url,
            "DVAP_WEBHOOK_SECRET": SECRET,
            "DVAP_WEBHOOK_ALLOW": "127.0.0.1",
        } | settings
        self.store = self._start(command)
        self.redis = redis.Redis.from_url(self.redis_url)

    def __enter__(self):
        try:
            until(self.redis.ping)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.redis.close()
        for process in reversed(self.processes):
            process.kill()

    def api(self, processes=1, dvap=DVAP, **settings):
        port = free_port()
        api = self._start([*dvap, "api", "--port", port, "--processes", processes], **settings)
        api.url = f"http://127.0.0.1:{port}"
        until(lambda: Caller(api.url).get("/healthz").ok)
        return api

    def worker(self, dvap=DVAP, **settings):
        self.workers.append(self._start([*dvap, "worker"], **settings))
        return self.workers[-1]

    def solving(self):
        """A worker that is in mid-solve, and its solving process."""
        return until(lambda: next(((w, s) for w in self.workers if (s := w.solver())), None))

    def logs(self):
        return "".join(process.log.read_text() for process in self.processes[1:])

    def _start(self, command, **settings):
        log = self.directory / f"{len(self.processes)}.log"
        env = environment(**self.settings | settings)
        self.processes.append(Process(command, log, env, self.directory))
        return self.processes[-1]


def redis_server(directory):
    """The `store` of a `Cluster` on the system's own Redis, with a password."""
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", directory]
    command += ["--save", "", "--appendonly", "yes", "--appendfsync", "always"]
    command += ["--maxmemory-policy", "noeviction", "--requirepass", "p@ss/word"]
    return command, f"redis://:p%40ss%2Fword@127.0.0.1:{port}/1"


class Receiver(ThreadingHTTPServer):
    """Takes webhooks. `answer` gives each one's status; `heard` lists the truly signed."""

    def __init__(self, answer=lambda: 204, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.heard, self.requests = answer, [], []
        self.secret, self.headers = SECRET, {"Location": "/elsewhere"}
        self.port = self.server_address[1]
        self.url = f"http://127.0.0.1:{self.port}/hook"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A sender that was killed in mid-request is expected."""

    def delivered(self, job_id):
        return [e for e in self.heard if e["data"]["id"] == job_id and e["answer"] < 300]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append((self.path, self.headers, body))
        status = self.server.answer()
        if "webhook-id" in self.headers:
            Webhook(self.server.secret).verify(body, dict(self.headers))
            extra = {"id": self.headers["webhook-id"], "answer": status}
            self.server.heard.append(json.loads(body) | extra)
        self.send_response(status)
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass
