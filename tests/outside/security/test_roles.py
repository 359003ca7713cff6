"""Every method and every route, tried by everyone who should be turned away."""

import base64
import importlib
import pkgutil
from contextlib import closing

import grpc

import lightpath.v1
from lab import BIN, PATIENCE_S, Case, Server, square
from lightpath.daemon import Address
from pki import Authority

ROLES = ["viewer", "fault-reporter", "operator"]
PASSWORD = "correct horse: battery stäple"
STANDARD = ["/grpc.health.v1.Health/Check", "/grpc.health.v1.Health/Watch",
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"]


def described_methods():
    for module in pkgutil.iter_modules(lightpath.v1.__path__):
        if module.name.endswith("_pb2"):
            file = importlib.import_module(f"lightpath.v1.{module.name}").DESCRIPTOR
            for service in file.services_by_name.values():
                yield from (f"/{service.full_name}/{method.name}" for method in service.methods)


def role_for(path):
    """The policy as the manual states it, apart from the daemon's own table."""
    name = path.rpartition("/")[2]
    if name == "ReportLinkState":
        return "fault-reporter"
    reads = path in STANDARD or name.startswith(
        ("Get", "List", "Watch", "WhatIf", "Trace", "Preview"))
    return "viewer" if reads and name not in ("GetCrossConnects", "GetTunings") else "operator"


def basic(user, password):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


class Roles(Case):
    def setUp(self):
        super().setUp()
        self.ca = Authority(self.folder, "ours")
        self.who = {role: self.ca.issue(role) for role in ROLES + ["stranger"]}
        self.forged = {"foreign": Authority(self.folder, "theirs").issue("operator"),
                       "expired": self.ca.issue("operator", days=-1)}
        self.write("password", PASSWORD + "\n")
        callers = [{"name": role, "role": role, "password_file": "password"} for role in ROLES]
        self.flags = self.ca.server_flags(self.write("access.json", {"callers": callers}))
        self.server = self.daemon(*self.flags, "--http", "127.0.0.1:0",
                                  tls=self.ca.client_flags(self.who["operator"]))

    def code_of(self, server, identity, path):
        with Address(server.address, self.ca.file, *(identity or ())).channel() as channel:
            call = channel.stream_stream(path)(iter([b""]), timeout=PATIENCE_S)
            # A stream that is let in may have nothing to say, but it does send its metadata.
            if path.endswith("WatchEvents") and self.opens(call):
                return "OK"
            try:
                next(call, None)
                return "OK"
            except grpc.RpcError as error:
                return error.code().name

    @staticmethod
    def opens(call):
        call.initial_metadata()
        try:
            call.result(timeout=0.5)
        except grpc.FutureTimeoutError:
            return True
        except grpc.RpcError:
            pass
        return False

    def test_each_grpc_method_admits_its_role_and_those_above_alone(self):
        agent = Server(self, [BIN / "lightpath-agent", "--network", self.write("n.json", square()),
                              "--listen", "127.0.0.1:0", *self.flags])
        methods = [*described_methods(), *STANDARD]
        self.assertIn("/lightpath.v1.StoreService/BackUpStore", methods)
        for path in methods:
            on_agent = "AgentService" in path or "TransponderService" in path
            server = agent if on_agent else self.server
            with self.subTest(path):
                self.assertEqual(self.code_of(server, None, path), "UNAUTHENTICATED")
                for identity in self.forged.values():
                    self.assertEqual(self.code_of(server, identity, path), "UNAVAILABLE")
                needed = ROLES.index(role_for(path))
                for name in ["stranger", *ROLES[:needed]]:
                    self.assertEqual(self.code_of(server, self.who[name], path),
                                     "PERMISSION_DENIED")
                for name in ROLES[needed:]:
                    self.assertIn(self.code_of(server, self.who[name], path),
                                  ["OK", "INVALID_ARGUMENT", "NOT_FOUND"])

    def status_of(self, route, identity=None, headers=None):
        with closing(self.server.connect(self.ca.context(identity))) as connection:
            try:
                connection.request(route["method"], route["path"].replace("*", "x"),
                                   b"{}" if route["method"] == "POST" else None,
                                   {"Content-Type": "application/json", **(headers or {})})
                return connection.getresponse().status
            except OSError:
                return "no handshake"

    def test_each_http_route_admits_its_role_and_those_above_alone(self):
        routes = self.server.http("GET", "/routes",
                                  context=self.ca.context(self.who["viewer"])).json["routes"]
        self.assertIn("/metrics", [route["path"] for route in routes])
        for route in routes:
            with self.subTest(route):
                role = "viewer" if route["method"] == "GET" else role_for(route["path"])
                self.assertEqual(route["role"], role)
                self.assertEqual(self.status_of(route), 401)
                self.assertEqual(self.status_of(route, None, basic("operator", "wrong")), 401)
                self.assertEqual(self.status_of(route, None, basic("stranger", PASSWORD)), 401)
                for identity in self.forged.values():
                    self.assertEqual(self.status_of(route, identity), "no handshake")
                self.assertEqual(self.status_of(route, self.who["stranger"]), 403)
                for name in ROLES[:ROLES.index(role)]:
                    self.assertEqual(self.status_of(route, self.who[name]), 403)
                    self.assertEqual(self.status_of(route, None, basic(name, PASSWORD)), 403)
                self.assertIn(self.status_of(route, self.who[role]), [200, 400, 404])
                self.assertIn(self.status_of(route, None, basic(role, PASSWORD)), [200, 400, 404])
                self.assertEqual(self.status_of(route, self.who["operator"],
                                                {"Origin": "https://elsewhere.example"}), 403)
        self.assertNotIn("horse", self.server.log)

    def test_the_log_names_who_asked_for_a_change_and_who_was_refused(self):
        self.server.ctl("create", "first", "A", "C")
        self.server.tls = self.ca.client_flags(self.who["fault-reporter"])
        self.server.ctl("report", "--failed-link", "AB")
        refused = self.server.try_ctl("delete", "first")
        self.assertIn("needs operator", refused.stderr)
        self.eventually(lambda: "asks for ReportLinkState" in self.server.log)
        for line in (r'"operator" at 127.0.0.1:\d+ asks for CreateLightpath: .*"first"',
                     r'"fault-reporter" at 127.0.0.1:\d+ asks for ReportLinkState: .*"AB"',
                     r'"fault-reporter" at .* is refused DeleteLightpath'):
            self.assertRegex(self.server.log, line)

    def test_a_changed_role_holds_at_once_on_an_open_connection(self):
        with Address(self.server.address, self.ca.file, *self.who["viewer"]).channel() as channel:
            listing = channel.unary_unary("/lightpath.v1.LightpathService/ListLightpaths")
            listing(b"")
            self.write("access.json", "callers: [{name: viewer, role: emperor}]")
            listing(b"")
            self.assertIn("keeping the callers as before", self.server.log)
            self.write("access.json", "callers: []")
            with self.assertRaisesRegex(grpc.RpcError, "not in the access file"):
                listing(b"")
