"""Calls to lightpathd."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc

from lightpath.v1.refusal_pb2 import Refusal

# Runs a blocking function with the given arguments, and returns its result.
Offload = Callable[..., Any]


class DaemonError(Exception):
    """A call failed.

    `code` is the name of its gRPC status, such as RESOURCE_EXHAUSTED. `refusal` is the Refusal
    message, which is empty unless the daemon gave a reason.
    """

    def __init__(self, code: str, message: str, refusal: bytes = b"") -> None:
        super().__init__(f"{code}: {message}")
        self.code = code
        self.refusal = Refusal.FromString(refusal)


@dataclass(frozen=True)
class Address:
    """Where the daemon is, or several with commas between them. With `ca` the connection is TLS."""

    server: str = "127.0.0.1:7400"
    ca: str | None = None
    certificate: str | None = None
    key: str | None = None

    def check(self) -> None:
        """Raises ValueError or OSError if no connection could be made with these."""
        if bool(self.certificate) != bool(self.key):
            raise ValueError("the certificate and its key go together")
        if self.certificate and not self.ca:
            raise ValueError("a certificate needs a CA, by which the daemon is checked")
        self.channel().close()

    @property
    def servers(self) -> list[str]:
        return [server.strip() for server in self.server.split(",")]

    def channel(self, index: int = 0) -> Any:
        """A new grpc.Channel to one of them, with the certificates as they are now."""
        options = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0),
                   ("grpc.use_local_subchannel_pool", 1)]
        if not self.ca:
            return grpc.insecure_channel(self.servers[index], options)
        ca, key, certificate = (Path(file).read_bytes() if file else None
                                for file in (self.ca, self.key, self.certificate))
        credentials = grpc.ssl_channel_credentials(ca, key, certificate)
        return grpc.secure_channel(self.servers[index], credentials, options)


class Daemon:
    """A connection for one call at a time. After a failure it is made afresh.

    A call that one daemon cannot serve goes to the next, which is how the leader is found.
    """

    def __init__(self, address: Address, offload: Offload | None = None) -> None:
        self._address = address
        self._offload: Offload = offload or (lambda function, *arguments: function(*arguments))
        self._channel: Any = None
        self._index = 0

    def call(self, stub: Any, method: str, request: Any, timeout: float | None = None) -> Any:
        """Calls a unary method of a stub class, and returns its response or raises DaemonError."""
        for _ in self._address.servers:
            outcome = self._offload(self._attempt, stub, method, request, timeout)
            if not isinstance(outcome, DaemonError):
                return outcome
            if outcome.code not in ("UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED"):
                break
            self._index = (self._index + 1) % len(self._address.servers)
        raise outcome

    def close(self) -> None:
        if self._channel is not None:
            self._channel.close()
            self._channel = None

    def _attempt(self, stub: Any, method: str, request: Any, timeout: float | None) -> Any:
        # The error is returned, since eventlet prints those that are raised in its threads.
        try:
            self._channel = self._channel or self._address.channel(self._index)
            return getattr(stub(self._channel), method)(request, timeout=timeout)
        except OSError as error:
            return DaemonError("UNAVAILABLE", str(error))
        except grpc.RpcError as error:
            self.close()
            refusal = dict(error.trailing_metadata() or ()).get("lightpath-refusal-bin", b"")
            return DaemonError(error.code().name, error.details(), refusal)
