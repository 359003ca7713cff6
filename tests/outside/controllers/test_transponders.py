"""Transponders through the running daemon and agent: commands, reloads and metrics."""

import re
import signal

from lab import BIN, SERVERS, Case, Server, square, transponder


def network(*transponders):
    return square(transponders=list(transponders) or [transponder("A"), transponder("B")])


class Transponders(Case):
    def agent(self):
        return Server(self, [BIN / "lightpath-agent", "--network",
                             self.write("plant.json", network()), "--listen", "127.0.0.1:0"])

    def test_a_create_waits_for_the_lock_and_the_readings_are_shown(self):
        server = self.daemon("--http", "127.0.0.1:0", "--lock-time", "1h", network=network())
        server.ctl("create", "p", "A", "B", "--no-wait")
        self.eventually(lambda: server.try_ctl("emulator", "trace", "p").stdout.count(
            "loss of signal, -8.5 dBm"), 2, server)
        self.assertEqual(server.try_ctl("emulator", "trace", "p").returncode, 1)
        self.assertEqual(server.ctl("get", "p")["state"], "PROVISIONING")
        server.ctl("emulator", "lock-time", "0s")
        self.eventually(lambda: server.ctl("get", "p")["state"], "UP", server)
        server.ctl("emulator", "trace", "p")
        self.assertIn("receiver locked, -8.5 dBm, pre-FEC BER", server.try_ctl("get", "p").stdout)
        self.assertRegex(server.try_ctl("transponders", "A-t").stdout, r"line-1 .* locked.* p\n")
        self.assertRegex(server.try_ctl("transponders").stdout, r"B-t +B .* 1 of 2 +1 +reachable")
        self.is_refused(server.try_ctl("transponders", "Z-t"), "Z-t")

        text = server.http("GET", "/metrics").text
        samples = dict(re.findall(r"^lightpath_(\S+) (\S+)$", text, re.M))
        port = '{transponder="A-t",port="line-1"}'
        for name, value in [('transponder_up{transponder="A-t"}', 1), ("receiver_locked" + port, 1),
                            ("receiver_power_dbm" + port, -8.5),
                            ("receiver_pre_fec_ber" + port, 2e-5)]:
            self.assertAlmostEqual(float(samples[name]), value)
        self.assertNotIn("line-2", text)
        self.succeeds(SERVERS / "promtool", "check", "metrics", input=text)

    def test_a_fault_without_an_alarm_moves_the_traffic(self):
        quick = [transponder(node, lock_time="2s") for node in "AB"]
        server = self.daemon(network=network(*quick))
        server.ctl("create", "p", "A", "B")
        server.ctl("emulator", "impair", "AB", "--degrade")
        self.eventually(lambda: server.role_of("p"), "backup", server)
        self.assertRegex(server.try_ctl("get", "p").stdout, r"working .*signal degrade")
        server.ctl("emulator", "reboot-transponder", "A-t")
        self.eventually(lambda: server.try_ctl("emulator", "trace", "p").returncode, 0, server)

    def test_a_reload_moves_removes_and_adds_a_transponder(self):
        first, second = self.agent(), self.agent()
        file = self.write("network.json", network())
        server = self.daemon("--default-device", "grpc://" + first.address, network=file,
                             emulate=False)

        def reload(*transponders):
            self.write("network.json", network(*transponders))
            server.ctl("reload")

        def lasers_on(agent):
            report = agent.ctl("device", "probe", "B-t", "--transponder", "--address",
                               "grpc://" + agent.address)
            return len(report["transponders"][0]["tunings"])

        def reachable():
            return [found["reachable"] for found in server.ctl("transponders")["transponders"]]

        server.ctl("create", "p", "A", "B")
        self.assertEqual((lasers_on(first), lasers_on(second)), (1, 0))
        moved = transponder("B", device={"address": "grpc://" + second.address})
        reload(transponder("A"), moved)
        self.eventually(lambda: lasers_on(second), 1, server)

        # It is removed while it hangs, and comes back with its old id.
        second.process.send_signal(signal.SIGSTOP)
        server.try_ctl("--timeout", "200ms", "delete", "p")
        self.eventually(lambda: server.ctl("list")["lightpaths"], [], server)
        reload(transponder("A"))
        second.process.send_signal(signal.SIGCONT)
        self.assertEqual(reachable(), [True])
        reload()
        self.eventually(reachable, [True, True], server)
        server.ctl("create", "q", "A", "B")
        first.ctl("emulator", "trace", "--node", "A", "--port", "c1")

        self.write("network.json", network(transponder("A", device={"address": "ftp://x"})))
        self.assertIn('transponder "A-t": no driver', server.try_ctl("reload").stderr)

    def test_the_agent_passes_the_conformance_suite(self):
        agent = self.agent()
        flags = ["--network", self.folder / "plant.json", "--address", "grpc://" + agent.address]
        self.is_refused(agent.try_ctl("device", "conform", "A-t", *flags), "--port")
        checks = agent.ctl("device", "conform", "A-t", "--port", "line-2", *flags)["checks"]
        self.assertEqual({check["result"] for check in checks}, {"PASSED", "SKIPPED"})
        misspelt = transponder("A", ports=[{"name": "lin-1", "add_drop_port": "c1"}])
        self.write("plant.json", network(misspelt))
        probe = agent.try_ctl("device", "probe", "A-t", *flags)
        self.assertEqual(probe.returncode, 1)
        self.assertIn('no port named "lin-1"', probe.stdout)
