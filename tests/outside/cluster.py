"""Three etcd members, an agent, and two daemons."""

import os
import socket
import subprocess
from contextlib import ExitStack

from lab import BIN, SERVERS, Process, Server, run


def free_ports(count):
    with ExitStack() as held:
        probes = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


class Cluster:
    def __init__(self, case, network, ca=None, members=3):
        self._case, self.network, self._ca = case, network, ca
        ports = free_ports(2 * members)
        self.clients = [f"127.0.0.1:{port}" for port in ports[:members]]
        self._peers = [f"http://127.0.0.1:{port}" for port in ports[members:]]
        self.flags = ["--etcd", ",".join(self.clients)]
        if ca:
            self._identity = ca.issue("etcd")
            self.flags += ca.client_flags(ca.issue("daemon"), "--etcd-")
        self.members = [self.start_member(i) for i in range(members)]
        self.agent = Server(case, [BIN / "lightpath-agent", "--network", network,
                                   "--listen", "127.0.0.1:0"])
        self.daemons = []

    def start_member(self, i, *flags):
        url = f"http{'s' if self._ca else ''}://{self.clients[i]}"
        tls = ["--cert-file", self._identity[0], "--key-file", self._identity[1],
               "--client-cert-auth", "--trusted-ca-file", self._ca.file] if self._ca else []
        return Process(self._case, [
            SERVERS / "etcd", "--name", f"m{i}", "--data-dir", self._case.folder / f"etcd{i}",
            "--listen-client-urls", url, "--advertise-client-urls", url,
            "--listen-peer-urls", self._peers[i], "--initial-advertise-peer-urls", self._peers[i],
            "--initial-cluster", ",".join(f"m{j}={peer}" for j, peer in enumerate(self._peers)),
            *tls, *flags])

    def etcdctl(self, *arguments):
        return run(SERVERS / "etcdctl", "--endpoints", ",".join(self.clients), *arguments,
                   env={**os.environ, "ETCDCTL_API": "3"}).stdout

    def put(self, key, value):
        subprocess.run([SERVERS / "etcdctl", "--endpoints", ",".join(self.clients), "put", key],
                       input=value, env={**os.environ, "ETCDCTL_API": "3"}, check=True,
                       capture_output=True)

    def start_daemon(self, listen="127.0.0.1:0", *flags):
        daemon = Server(self._case, [
            BIN / "lightpathd", "--network", self.network, "--listen", listen, *self.flags,
            "--default-device", f"grpc://{self.agent.address}", "--wait-to-restore", "0s", *flags])
        self.daemons = [other for other in self.daemons if other.address != listen] + [daemon]
        return daemon

    @property
    def addresses(self):
        return ",".join(daemon.address for daemon in self.daemons)

    def roles(self):
        """The leader and the standby, once there is one of each."""
        def serving():
            return [daemon.try_ctl("--timeout", "1s", "list").returncode == 0
                    for daemon in self.daemons]
        seen = []
        self._case.eventually(lambda: seen.append(serving()) or sorted(seen[-1]), [False, True],
                              self.daemons[0])
        return self.daemons if seen[-1][0] else self.daemons[::-1]
