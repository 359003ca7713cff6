"""Turns what a controller knows of its ports into reports of Lightpath's links."""

import logging
from collections.abc import Mapping

from lightpath.daemon import Daemon, DaemonError
from lightpath.v1.network_pb2 import GetNetworkRequest, ReportLinkStateRequest
from lightpath.v1.network_pb2_grpc import NetworkServiceStub

LOG = logging.getLogger(__name__)
TIMEOUT_S = 2  # A leader that is frozen is replaced about as soon.


class Reporter:
    """Keeps the daemon's record of one reporter in line with that reporter's ports.

    A link has failed if one of its controller_ports is known to be down, and is repaired if all are
    known to be up, or those that were seen to go down. Of other links nothing is said, so a
    controller that has just started repairs nothing by mistake.
    """

    def __init__(self, daemon: Daemon, name: str) -> None:
        self._daemon = daemon
        self._name = name
        self._up: dict[str, bool] = {}
        self._reported: set[str] = set()  # The links that the daemon has down in our name.
        self._seen_failed: set[str] = set()
        self._unacknowledged = False  # If so, it is sent again whatever a daemon shows.
        self._trouble: str | None = "nothing is known yet"
        self.links: dict[str, list[str]] = {}  # The ports of each, from the network file.

    def observe(self, ports: Mapping[str, bool]) -> None:
        """Notes which ports are up. Those left out stay as they were. It never blocks."""
        self._up.update(ports)

    def forget(self, device: str) -> None:
        """Counts a device's ports as down, until observe says otherwise."""
        known = [*self._up, *(port for ports in self.links.values() for port in ports)]
        self.observe({port: False for port in known if port.startswith(device + "/")})

    def sync(self) -> None:
        """Sends the whole state if the daemon's differs. Call it after observe, and every second.

        Asking the daemon what it holds covers its restarts, a lost store and a new network file.
        """
        try:
            if self._trouble is None:
                self._send()  # A fault is reported before the daemon is read.
        except DaemonError:
            pass  # The map of ports may be out of date, and any other cause will show again.
        try:
            self._read()
            self._send()
        except DaemonError as error:
            if self._trouble != error.code:
                LOG.warning("lightpathd will be told of links once it can be: %s", error)
            self._trouble = error.code
            return
        if self._trouble is not None:
            mapped = sum(1 for ports in self.links.values() if ports)
            LOG.log(logging.INFO if mapped else logging.WARNING,
                    "in step with lightpathd: %d of its %d links have controller_ports",
                    mapped, len(self.links))
        self._trouble = None

    def _read(self) -> None:
        answer = self._daemon.call(NetworkServiceStub, "GetNetwork",
                                   GetNetworkRequest(omit_spectrum=True), TIMEOUT_S)
        self.links = {link.name: list(link.controller_ports) for link in answer.network.links}
        self._reported = {link.name for link in answer.links if self._name in link.reporters}

    def _send(self) -> None:
        failed, repaired = set(), set()
        for link, ports in self.links.items():
            states = {self._up.get(port) for port in ports}
            if False in states:
                failed.add(link)
            # Once a link has no ports, nothing else could ever clear our report of it.
            elif states == {True} or link in (self._seen_failed if ports else self._reported):
                repaired.add(link)
        self._seen_failed |= failed
        newly_failed, newly_repaired = failed - self._reported, repaired & self._reported
        if not newly_failed and not newly_repaired and not self._unacknowledged:
            return
        report = ReportLinkStateRequest(reporter=self._name, failed_links=sorted(failed),
                                        repaired_links=sorted(repaired))
        self._unacknowledged = True
        self._daemon.call(NetworkServiceStub, "ReportLinkState", report, TIMEOUT_S)
        self._unacknowledged = False
        self._reported = (self._reported | failed) - repaired
        LOG.info("reported as failed %r, and as repaired %r",
                 sorted(newly_failed), sorted(newly_repaired))
