"""Follows the links of ONOS, and reports their failures to lightpathd."""

import argparse
import base64
import http.client
import json
import logging
import os
import re
import signal
import ssl
import time
from contextlib import closing
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urlsplit

from lightpath.daemon import Address, Daemon
from lightpath.onos_links import LinkTracker, parse_available, parse_links
from lightpath.reporter import Reporter
from lightpath.version import VERSION

LOG = logging.getLogger(__name__)
TIMEOUT_S = 10
MOST_BYTES = 256 << 20


class Onos:
    """Its REST API. No proxy or redirect is followed, so the password goes nowhere else."""

    def __init__(self, url: str, user: str, password_file: str | None, ca: str | None) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username:
            raise ValueError("--onos must look like http://HOST:8181, without a user or password")
        if ca and parts.scheme != "https":
            raise ValueError("--onos-ca needs an https address")
        self._host, self._port, self._root = parts.hostname, parts.port, parts.path.rstrip("/")
        self._tls = ssl.create_default_context(cafile=ca) if parts.scheme == "https" else None
        self._headers = {"Accept": "application/json"}
        if password_file:
            password = Path(password_file).read_text("utf-8-sig").partition("\n")[0]
            pair = base64.b64encode(f"{user}:{password}".encode()).decode()
            self._headers["Authorization"] = f"Basic {pair}"

    def get(self, name: str) -> Any:
        host, port = self._host, self._port
        connection = (http.client.HTTPSConnection(host, port, timeout=TIMEOUT_S, context=self._tls)
                      if self._tls else http.client.HTTPConnection(host, port, timeout=TIMEOUT_S))
        with closing(connection):
            connection.request("GET", f"{self._root}/onos/v1/{name}", headers=self._headers)
            response = connection.getresponse()
            if response.status != 200:
                raise ValueError(f"the answer for its {name} has status {response.status}")
            return json.loads(response.read(MOST_BYTES))


def follow(onos: Onos, tracker: LinkTracker, reporter: Reporter, interval_s: float) -> NoReturn:
    trouble = None
    while True:
        try:
            # Links first: a device that leaves in between is then not taken for failed links.
            links = parse_links(onos.get("links"))
            available = parse_available(onos.get("devices"))
        except (OSError, ValueError, RecursionError, http.client.HTTPException) as error:
            tracker.interrupt()
            if trouble != repr(error):
                LOG.warning("ONOS cannot be polled, so its links stay as they were: %r", error)
            trouble = repr(error)
        else:
            if trouble is not None:
                LOG.info("ONOS answers again")
            trouble = None
            reporter.observe(
                tracker.take(links, available, reporter.links.values(), time.monotonic()))
        reporter.sync()
        time.sleep(interval_s)


def duration(text: str) -> float:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?)(ms|s|m)", text)
    if not match or float(match[1]) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a duration such as 500ms or 30s")
    return float(match[1]) * {"ms": 0.001, "s": 1, "m": 60}[match[2]]


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(prog="lightpath-onos-bridge", description=__doc__)
    add = flags.add_argument
    add("--version", action="version", version=f"%(prog)s {VERSION}")
    add("--onos", metavar="URL", required=True, help="such as http://127.0.0.1:8181")
    add("--onos-user", metavar="NAME", default="onos", help="(default: %(default)s)")
    add("--onos-password-file", metavar="FILE", help="its first line is the password")
    add("--onos-ca", metavar="FILE", help="the CA of ONOS's certificate, if not the system's")
    add("--interval", metavar="DURATION", type=duration, default="1s",
        help="between polls (default: %(default)s)")
    add("--settle", metavar="DURATION", type=duration, default="30s",
        help="how long ONOS may take to find a device's links (default: %(default)s)")
    add("--server", metavar="HOST:PORT,...", default=Address.server,
        help="the daemon, or several (default: %(default)s)")
    add("--reporter", metavar="NAME", default="onos",
        help="the name under which failures are reported (default: %(default)s)")
    add("--ca", metavar="FILE", help="the CA of the daemon's certificate, which turns TLS on")
    add("--certificate", metavar="FILE", help="our own certificate")
    add("--key", metavar="FILE", help="its key")
    return flags


def main() -> NoReturn:
    flags = parser()
    given = flags.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    for number in (signal.SIGTERM, signal.SIGINT):
        # There is nothing to save, and SystemExit is lost if it is raised inside a finaliser.
        signal.signal(number, lambda *_: os._exit(0))
    try:
        onos = Onos(given.onos, given.onos_user, given.onos_password_file, given.onos_ca)
        address = Address(given.server, given.ca, given.certificate, given.key)
        address.check()
    except (OSError, ValueError) as error:
        flags.error(str(error))
    follow(onos, LinkTracker(given.settle), Reporter(Daemon(address), given.reporter),
           given.interval)
