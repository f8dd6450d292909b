"""Relays on loopback: one address for changing servers, and an HTTP proxy."""

import select
import socket
import threading
from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer


class Relay(ThreadingTCPServer):
    """Leads each new connection to the port `target`, and leaves the old ones as they are."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target, self.port = target, self.server_address[1]
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def admits(self, _):
        return True


class Proxy(Relay):
    """Answers a CONNECT with `status`, and keeps its lines in `asked`."""

    def __init__(self, target):
        self.status, self.asked = 200, []
        super().__init__(target)

    def admits(self, handler):
        self.asked.append(list(iter(lambda: handler.rfile.readline().decode().strip(), "")))
        handler.wfile.write(f"HTTP/1.1 {self.status} Answer\r\n\r\n".encode())
        return self.status == 200


class _Handler(StreamRequestHandler):
    def handle(self):
        if not self.server.admits(self):
            return
        near = self.request
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.target)) as far:
            while data := (source := select.select([near, far], [], [])[0][0]).recv(1 << 16):
                (far if source is near else near).sendall(data)
