"""The real osken-manager between switches and the daemon."""

import socket

from lab import ROOT, Case, Process
from pki import Authority
from switch import DELETE, Switch


class OsKen(Case):
    def setUp(self):
        super().setUp()
        # Bound and not listening, it keeps the number ours while the controller comes and goes.
        held = socket.socket()
        self.addCleanup(held.close)
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        self.port = held.getsockname()[1]

    def controller(self, daemon, application="lightpath.osken", settings=""):
        file = self.write("osken.conf", f"[lightpath]\nserver = {daemon.address}\n{settings}")
        manager = Process(self, ["/usr/bin/osken-manager", "--config-file", file,
                                 "--ofp-listen-host", "127.0.0.1", "--ofp-tcp-listen-port",
                                 self.port, application])
        self.eventually(lambda: "in step with lightpathd" in manager.log, True, manager)
        return manager

    def switch(self, number):
        switch = Switch(number, self.port)
        self.addCleanup(switch.close)
        self.eventually(switch.described.is_set)
        return switch

    def test_a_port_goes_down_and_the_light_moves(self):
        daemon = self.daemon()
        daemon.ctl("create", "first", "A", "B")
        manager = self.controller(daemon)
        a, b = self.switch(1), self.switch(2)

        a.set_port(1, False)
        self.eventually(lambda: daemon.role_of("first"), "backup", manager)
        trace = daemon.try_ctl("emulator", "trace", "first")
        self.assertEqual(trace.returncode, 0)
        self.assertIn("CD", trace.stdout)

        # The link is whole only once both of its ends are. Each switch's news comes in order.
        b.set_port(2, False)
        b.set_port(1, True, DELETE)
        self.eventually(daemon.links_down, {"AB", "BC"}, manager)
        a.set_port(1, True)
        a.set_port(2, False)
        self.eventually(daemon.links_down, {"AB", "BC", "DA"}, manager)
        for switch, port in [(a, 2), (b, 1), (b, 2)]:
            switch.set_port(port, True)
        self.eventually(lambda: daemon.role_of("first"), "working", manager)

    def test_the_whole_state_is_sent_again_after_either_side_restarts(self):
        daemon = self.daemon()
        manager = self.controller(daemon)
        a, c = self.switch(1), self.switch(3)
        self.switch(2)
        self.switch(4)
        a.set_port(1, False)
        c.set_port(1, False)
        self.eventually(daemon.links_down, {"AB", "CD"}, manager)

        daemon.stop()
        daemon = self.daemon(listen=daemon.address, state="a new store")
        self.eventually(daemon.links_down, {"AB", "CD"}, manager)

        # What changes while the controller is down is caught up with. C stays off, and D's
        # end alone does not say that their link is repaired.
        c.close()
        manager.stop(9)
        self.eventually(a.described.is_set, False)
        a.set_port(1, True)
        a.set_port(2, False)
        manager = self.controller(daemon)
        self.eventually(daemon.links_down, {"DA", "CD"}, manager)

    def test_another_application_requests_a_lightpath_over_tls(self):
        ca = Authority(self.folder, "ours")
        me = ca.issue("os-ken")
        access = self.write("access.yaml", "callers: [{name: os-ken, role: operator}]")
        daemon = self.daemon(*ca.server_flags(access), tls=ca.client_flags(me))
        manager = self.controller(
            daemon, ROOT / "examples/osken_app.py",
            f"ca = {ca.file}\ncertificate = {me[0]}\nkey = {me[1]}\n"
            "[example]\nsource = A\ndestination = C\n")
        self.switch(1)
        self.eventually(lambda: "example is lit" in manager.log, True, manager)
        self.assertEqual(daemon.role_of("example"), "working")
