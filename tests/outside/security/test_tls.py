"""Certificates in use, and what the daemon refuses without them."""

import socket
import stat

from lab import BIN, Case, Server, run, square
from pki import Authority


class Tls(Case):
    def setUp(self):
        super().setUp()
        self.ca = Authority(self.folder, "ours")
        self.me = self.ca.issue("me")
        self.flags = self.ca.server_flags(
            self.write("access.yaml", "callers: [{name: me, role: operator}]"))

    def check(self, *flags):
        return run(BIN / "lightpathd", "--check", "--emulate", "--network",
                   self.write("network.json", square()), *flags)

    def test_new_certificates_and_a_new_ca_need_no_restart(self):
        server = self.daemon(*self.flags, "--http", "127.0.0.1:0",
                             tls=self.ca.client_flags(self.me))
        old_client = self.ca.context(self.me)
        self.assertEqual(server.http("GET", "/metrics", context=old_client).status, 200)

        successor = Authority(self.folder, "next")
        certificate, key = successor.issue("server")
        certificate.replace(self.folder / "server.pem")
        # Half a renewal leaves the old pair in use.
        self.assertEqual(server.try_ctl("list").returncode, 0)
        self.assertEqual(server.http("GET", "/metrics", context=old_client).status, 200)

        key.replace(self.folder / "server.key")
        self.assertEqual(server.try_ctl("list").returncode, 1)
        server.tls = successor.client_flags(self.me)
        self.assertEqual(server.try_ctl("list").returncode, 0)

        self.ca.file.write_bytes(successor.file.read_bytes())
        self.assertEqual(server.try_ctl("list").returncode, 1)
        with self.assertRaises(OSError):
            server.http("GET", "/metrics", context=successor.context(self.me))
        renewed = successor.issue("me")
        server.tls = successor.client_flags(renewed)
        self.assertEqual(server.try_ctl("list").returncode, 0)
        self.assertEqual(server.http("GET", "/metrics", context=successor.context(renewed)).status,
                         200)

    def test_agents_are_driven_over_mutual_tls_and_a_renewal_is_taken_up(self):
        agent = Server(self, [BIN / "lightpath-agent", "--network", self.write("n.json", square()),
                              "--listen", "127.0.0.1:0", *self.flags],
                       tls=self.ca.client_flags(self.me))
        mine = self.ca.issue("me", days=-1, stem="daemon")
        daemon = self.daemon("--default-device", f"grpcs://{agent.address}",
                             *self.ca.client_flags(mine, "--agent-"), emulate=False)

        def reachable():
            return [node["reachable"] for node in daemon.ctl("network")["nodes"]]
        self.assertEqual(reachable(), [False] * 4)
        self.ca.issue("me", stem="daemon")
        self.eventually(reachable, [True] * 4, daemon)
        daemon.ctl("create", "first", "A", "B")
        agent.ctl("emulator", "cut", "AB")
        self.eventually(lambda: daemon.role_of("first"), "backup", daemon)

    def test_an_agent_that_another_ca_vouches_for_is_not_driven(self):
        theirs = Authority(self.folder, "theirs").issue("agent")
        agent = Server(self, [BIN / "lightpath-agent", "--network", self.write("n.json", square()),
                              "--listen", "127.0.0.1:0", "--tls-certificate", theirs[0],
                              "--tls-key", theirs[1]])
        daemon = self.daemon("--default-device", f"grpcs://{agent.address}", "--agent-ca",
                             self.ca.file, emulate=False)
        self.assertEqual(daemon.try_ctl("create", "first", "A", "B").returncode, 1)

    def test_beyond_the_loopback_it_takes_authentication_or_a_flag_that_says_insecure(self):
        for flag in ("--listen", "--http"):
            for address in ("0.0.0.0:0", "[::]:0", "192.0.2.1:7400"):
                self.is_refused(self.check(flag, address), "--insecure")
                self.is_refused(self.check(flag, address, *self.flags[:4]), "--insecure")
                self.assertEqual(self.check(flag, address, *self.flags).returncode, 0)
                self.assertIn("full control", self.check(flag, address, "--insecure").stderr)

    def test_mistakes_in_the_files_are_named(self):
        other = self.ca.issue("other")
        self.is_refused(self.check(*self.flags[:3], other[1]), "key")
        self.is_refused(self.check(*self.flags[:6]), "--access")
        self.write("short", "hunter2")
        for text, cause in [("callers: [{name: a}]", "needs a role"),
                            ("callers: [{name: a, role: viewer, password_file: short}]", "fewer"),
                            ("callers: [{name: a, rôle: viewer}]", "rôle")]:
            self.write("access.yaml", text)
            self.is_refused(self.check(*self.flags), cause)

    def test_the_store_and_its_backups_are_the_owners_alone(self):
        server = self.daemon(umask=0)
        server.ctl("create", "first", "A", "B")
        self.succeeds(BIN / "lightpathctl", "--server", server.address, "backup",
                      self.folder / "copy", umask=0)
        files = [self.folder / "copy", self.folder / "state", *(self.folder / "state").iterdir()]
        self.assertGreater(len(files), 2)
        for file in files:
            self.assertEqual(stat.S_IMODE(file.stat().st_mode) & 0o77, 0, file)

    def test_silent_connections_keep_nobody_out(self):
        server = self.daemon("--http", "127.0.0.1:0")
        host, _, port = server.http_address.partition(":")
        silent = [socket.create_connection((host, port)) for _ in range(140)]
        for connection in silent:
            self.addCleanup(connection.close)
        self.assertEqual(server.http("GET", "/metrics").status, 200)
        silent[-1].setblocking(False)  # It was not the time-out that made room.
        self.assertRaises(BlockingIOError, silent[-1].recv, 1)

    def test_on_the_loopback_no_other_site_gets_a_request_through(self):
        server = self.daemon("--http", "127.0.0.1:0")
        path = "/restconf/data/tapi-common:context/tapi-connectivity:connectivity-context"
        rebound = "elsewhere.example:" + server.http_address.rpartition(":")[2]
        for headers, status in [({"Origin": "http://elsewhere.example"}, 403),
                                ({"Origin": "null"}, 403),
                                ({"Origin": "http://127.0.0.1:1"}, 403),
                                ({"Host": rebound, "Origin": "http://" + rebound}, 403),
                                ({"Host": rebound}, 403),
                                ({"Content-Type": "text/plain"}, 415),
                                ({"Origin": server.url}, 400)]:
            self.assertEqual(server.http("POST", path, {}, headers).status, status, headers)
