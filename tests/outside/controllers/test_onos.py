"""The ONOS bridge, against a server that answers as ONOS's REST API does."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from lab import BIN, Case, Process, run, square


class Onos(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        ports = [link["controller_ports"] for link in square()["links"]]
        self.states = {(a, b): "ACTIVE" for pair in ports for a, b in (pair, pair[::-1])}
        self.directions = list(self.states)
        self.available = {f"of:{number:016x}": True for number in range(1, 5)}
        self.spoiled = None  # A status and a body, in place of the links.
        self.polls = 0
        self.authorization = None

    def answer(self, path):
        if path == "/onos/v1/devices":
            return 200, json.dumps({"devices": [{"id": device, "type": "SWITCH", "available": up}
                                                for device, up in self.available.items()]})
        self.polls += 1

        def end(port):
            return dict(zip(("device", "port"), port.split("/")))
        return self.spoiled or (200, json.dumps({"links": [
            {"src": end(a), "dst": end(b), "type": "DIRECT", "state": state}
            for (a, b), state in self.states.copy().items()]}))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.authorization = self.headers["Authorization"]
        status, body = self.server.answer(self.path)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode("latin-1"))

    def log_message(self, *_):
        pass


class Bridge(Case):
    def setUp(self):
        super().setUp()
        self.onos = Onos()
        threading.Thread(target=self.onos.serve_forever, daemon=True).start()
        self.addCleanup(self.onos.server_close)
        self.addCleanup(self.onos.shutdown)
        self.server = self.daemon()

    def bridge(self, settle="10m"):
        bridge = Process(self, [BIN / "lightpath-onos-bridge", "--server", self.server.address,
                                "--onos", f"http://127.0.0.1:{self.onos.server_port}",
                                "--onos-password-file", self.write("password", "rocks\r\n"),
                                "--interval", "10ms", "--settle", settle])
        self.await_polls(bridge)
        return bridge

    def await_polls(self, bridge):
        awaited = self.onos.polls + 3
        self.eventually(lambda: self.onos.polls >= awaited, True, bridge)

    def test_a_link_is_down_if_a_direction_is_inactive_or_has_vanished(self):
        self.server.ctl("create", "first", "A", "B")
        bridge = self.bridge()
        self.assertEqual(self.onos.authorization, "Basic b25vczpyb2Nrcw==")
        there, back = self.onos.directions[:2]
        self.onos.states[there] = "INACTIVE"
        self.eventually(lambda: self.server.role_of("first"), "backup", bridge)
        self.onos.states[there] = "ACTIVE"
        self.eventually(lambda: self.server.role_of("first"), "working", bridge)
        del self.onos.states[back]
        self.eventually(self.server.links_down, {"AB"}, bridge)
        self.assertEqual(bridge.stop(), 0)
        self.bridge()  # It has never seen the missing direction.
        self.assertEqual(self.server.links_down(), {"AB"})

    def test_a_failed_or_malformed_poll_says_nothing(self):
        bridge = self.bridge(settle="10ms")
        self.onos.states[self.onos.directions[2]] = "INACTIVE"
        self.eventually(self.server.links_down, {"BC"}, bridge)
        for self.onos.spoiled in [
                (503, '{"links": []}'), (401, ""), (302, ""), (200, ""), (200, "<html>"),
                (200, '{"links": [{"src": {"dev'), (200, "[]"), (200, "{}"), (200, "\xff\xfe\x00"),
                (200, '{"links": null}'), (200, '{"links": {}}'), (200, '{"links": [7]}'),
                (200, '{"links": [{"src": {}, "dst": {}, "state": "ACTIVE"}]}'),
                (200, "[" * 100_000)]:
            self.await_polls(bridge)
            self.assertEqual(self.server.links_down(), {"BC"}, self.onos.spoiled)

    def test_a_device_that_onos_has_lost_is_no_cut(self):
        bridge = self.bridge(settle="10ms")
        lost = f"of:{1:016x}"
        self.onos.available[lost] = False
        self.onos.states = {ends: state for ends, state in self.onos.states.items()
                            if lost not in " ".join(ends)}
        self.await_polls(bridge)
        self.assertEqual(self.server.links_down(), set())

    def test_the_whole_state_is_sent_again_after_either_side_restarts(self):
        bridge = self.bridge()
        self.onos.states[self.onos.directions[0]] = "INACTIVE"
        self.eventually(self.server.links_down, {"AB"}, bridge)
        self.server.stop()
        self.server = self.daemon(listen=self.server.address, state="a new store")
        self.eventually(self.server.links_down, {"AB"}, bridge)

        bridge.stop()
        self.onos.states = dict.fromkeys(self.onos.directions[:6], "ACTIVE")
        # DA is absent, which at first may only mean that ONOS has yet to find it.
        bridge = self.bridge()
        self.assertEqual(self.server.links_down(), set())
        bridge.stop()
        self.eventually(self.server.links_down, {"DA"}, self.bridge(settle="10ms"))

    def test_mistakes_in_the_flags_are_named(self):
        for flags, cause in [(["--onos", "onos:8181"], "http://HOST"),
                             (["--onos", "http://127.0.0.1", "--interval", "5"], "duration"),
                             (["--onos", "http://127.0.0.1", "--key", "k"], "go together")]:
            self.is_refused(run(BIN / "lightpath-onos-bridge", *flags), cause)
