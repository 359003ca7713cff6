"""As much of an OpenFlow 1.3 switch as has ports."""

import socket
import struct
import threading

HELLO, ECHO, FEATURES, PORT_STATUS, MULTIPART = 0, 2, 5, 12, 18
DELETE, MODIFY = 1, 2


class Switch:
    """Connects to the controller, and again whenever that has gone."""

    def __init__(self, number, controller_port):
        self._number, self._controller = number, ("127.0.0.1", controller_port)
        self._up = {1: True, 2: True}
        self._socket = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self.described = threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def set_port(self, port, up, reason=MODIFY):
        self._up[port] = up
        self._send(PORT_STATUS, 0, struct.pack("!B7x", reason) + self._describe(port))

    def close(self):
        self._closed.set()
        with self._lock:
            if self._socket:
                self._socket.shutdown(socket.SHUT_RDWR)
            self._socket = None

    def _describe(self, port):
        return struct.pack("!I4x6s2x16sII24x", port, bytes(6), b"eth%d" % port, 0,
                           0 if self._up[port] else 1)

    def _send(self, kind, xid, body=b""):
        with self._lock:
            if self._socket:
                self._socket.sendall(struct.pack("!BBHI", 4, kind, 8 + len(body), xid) + body)

    def _run(self):
        while not self._closed.wait(0.05):
            try:
                with socket.create_connection(self._controller) as self._socket:
                    self._converse(self._socket.makefile("rb"))
            except OSError:
                pass
            self._socket = None
            self.described.clear()

    def _converse(self, stream):
        self._send(HELLO, 0)
        while len(header := stream.read(8)) == 8:
            _, kind, length, xid = struct.unpack("!BBHI", header)
            body = stream.read(length - 8)
            if kind == ECHO:
                self._send(kind + 1, xid, body)
            elif kind == FEATURES:
                self._send(kind + 1, xid, struct.pack("!QIBB2xII", self._number, 0, 1, 0, 0, 0))
            elif kind == MULTIPART:
                self._send(kind + 1, xid, body[:8] + b"".join(map(self._describe, self._up)))
                self.described.set()
