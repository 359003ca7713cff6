"""The built programs as an outsider meets them: processes, sockets and files."""

import http.client
import json
import os
import signal
import subprocess
import tempfile
import time
import unittest
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LIGHTPATH_BUILD", ROOT / "build"))
BIN = BUILD / "bin"
SERVERS = ROOT / "build/servers/usr/bin"
PATIENCE_S = int(os.environ.get("LIGHTPATH_PATIENCE_S", 60))
SHARED = ROOT.parent / "shared"


def square(**more):
    """A-B-C-D-A. Link i joins port 1 of switch i+1 to port 2 of the next."""
    links = [{"name": a + b, "a": a, "b": b, "length_km": 10,
              "controller_ports": [f"of:{i + 1:016x}/1", f"of:{(i + 1) % 4 + 1:016x}/2"]}
             for i, (a, b) in enumerate(["AB", "BC", "CD", "DA"])]
    return {"nodes": [{"name": name} for name in "ABCD"], "links": links, **more}


def transponder(node, **more):
    """NODE-t, whose ports line-1 and line-2 are cabled to c1 and c2."""
    ports = [{"name": f"line-{i}", "add_drop_port": f"c{i}"} for i in (1, 2)]
    return {"name": f"{node}-t", "node": node, "ports": ports, **more}


def run(*command, **options):
    return subprocess.run([str(part) for part in command], capture_output=True, text=True,
                          **{"timeout": PATIENCE_S, **options})


class Answer:
    def __init__(self, response):
        self.status, self.headers = response.status, response.headers
        self.text = response.read().decode()

    @property
    def json(self):
        return json.loads(self.text)


class Process:
    def __init__(self, case, command, **options):
        self._log = Path(tempfile.mkdtemp(dir=case.folder)) / "log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen([str(part) for part in command], text=True,
                                            stdout=subprocess.PIPE, stderr=log, **options)
        case.addCleanup(self.stop, signal.SIGKILL)

    @property
    def log(self):
        return self._log.read_text()

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        self.process.stdout.close()
        return self.process.wait(PATIENCE_S)


class Server(Process):
    """lightpathd or lightpath-agent. `tls` are the flags by which lightpathctl reaches it."""

    def __init__(self, case, command, tls=(), **options):
        super().__init__(case, command, **options)
        self.tls = tls
        self.address = self._announced("listening on ")
        if "--http" in command:
            self.url = self._announced("serving ")
            self.http_address = self.url.partition("://")[2]

    def _announced(self, words):
        line = self.process.stdout.readline()
        assert line.startswith(words), self.log
        return line[len(words):].strip()

    def try_ctl(self, *arguments):
        return run(BIN / "lightpathctl", "--server", self.address, *self.tls, *arguments)

    def ctl(self, *arguments):
        done = self.try_ctl("--json", *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.JSONDecoder().raw_decode(done.stdout or "{}")[0]

    def role_of(self, lightpath):
        return self.ctl("get", lightpath)["active_role"].removeprefix("ROUTE_ROLE_").lower()

    def links_down(self):
        return {link["name"] for link in self.ctl("network")["links"] if not link["up"]}

    def connect(self, context=None):
        if context:
            return http.client.HTTPSConnection(self.http_address, timeout=PATIENCE_S,
                                               context=context)
        return http.client.HTTPConnection(self.http_address, timeout=PATIENCE_S)

    def http(self, method, path, body=None, headers=None, context=None):
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        sent = {} if body is None else {"Content-Type": "application/json"}
        with closing(self.connect(context)) as connection:
            connection.request(method, path, body, {**sent, **(headers or {})})
            return Answer(connection.getresponse())


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        file = self.folder / name
        file.write_text(content if isinstance(content, str) else json.dumps(content))
        return file

    def daemon(self, *flags, network=None, state="state", emulate=True, listen="127.0.0.1:0",
               **options):
        if not isinstance(network, Path):
            network = self.write("network.json", network or square())
        server = Server(self, [BIN / "lightpathd", "--network", network, "--state-dir",
                               self.folder / state, "--listen", listen, "--wait-to-restore", "0s",
                               *(["--emulate"] if emulate else []), *flags], **options)
        self.eventually(lambda: server.try_ctl("list").returncode, 0, server)
        return server

    def eventually(self, observe, expected=True, witness=None):
        deadline = time.monotonic() + PATIENCE_S
        while (seen := observe()) != expected and time.monotonic() < deadline:
            time.sleep(0.02)
        self.assertEqual(seen, expected, witness and witness.log[-2000:])

    def succeeds(self, *command, **options):
        done = run(*command, **options)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def is_refused(self, done, cause):
        self.assertEqual(done.returncode, 2, done.stdout + done.stderr)
        self.assertIn(cause, done.stderr)
