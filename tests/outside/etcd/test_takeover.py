import itertools
import json
import signal
import threading
from contextlib import closing

import grpc

from cluster import Cluster
from lab import BIN, Case, run, square
from lightpath.daemon import Address, Daemon, DaemonError
from lightpath.reporter import Reporter
from lightpath.v1 import agent_pb2, agent_pb2_grpc, emulator_pb2, emulator_pb2_grpc
from lightpath.v1 import lightpath_pb2 as api
from lightpath.v1.lightpath_pb2_grpc import LightpathServiceStub
from pki import Authority


class Churn(threading.Thread):
    """Creates and deletes through whichever daemon leads, and remembers what was acknowledged."""

    def __init__(self, addresses):
        super().__init__(daemon=True)
        self._daemon = Daemon(Address(addresses))
        self.alive, self.deleted, self.stopping = set(), set(), threading.Event()
        self.start()

    def _insist(self, method, request):
        while True:
            try:
                return self._daemon.call(LightpathServiceStub, method, request, 3)
            except DaemonError as error:
                if error.code == "NOT_FOUND":  # An earlier try at a delete had worked.
                    return None
                threading.Event().wait(0.05)

    def run(self):
        for number in itertools.count():
            if self.stopping.wait(0.01):
                return
            wanted = api.Lightpath(name=f"churn-{number:06}", source="C", destination="D",
                                   protection=api.PROTECTION_NONE)
            self._insist("CreateLightpath", api.CreateLightpathRequest(lightpath=wanted))
            self.alive.add(wanted.name)
            if len(self.alive) > 10:
                oldest = min(self.alive)
                found = self._insist("GetLightpath", api.GetLightpathRequest(name=oldest))
                assert found, f"{oldest} was lost"
                self._insist("DeleteLightpath", api.DeleteLightpathRequest(name=oldest))
                self.alive.remove(oldest)
                self.deleted.add(oldest)


class Witness(threading.Thread):
    """Traces one lightpath's light all the time, and notes each way that it takes."""

    def __init__(self, agent, node):
        super().__init__(daemon=True)
        self._agent, self._node = Daemon(Address(agent.address)), node
        self.seen, self.stopping = set(), threading.Event()
        self.start()

    def run(self):
        while not self.stopping.wait(0.005):
            self.seen.add(light_from(self._agent, self._node))


def light_from(agent, node):
    beams = agent.call(emulator_pb2_grpc.EmulatorServiceStub, "TraceLight",
                       emulator_pb2.TraceLightRequest(node=node, port="add-drop-1")).beams
    return tuple(link for beam in beams if beam.fate == beam.RECEIVED for link in beam.links)


class Takeover(Case):
    def start(self, **options):
        self.cluster = Cluster(self, self.write("network.json", square()), **options)
        self.agent = Daemon(Address(self.cluster.agent.address))
        self.addCleanup(self.agent.close)
        for _ in range(2):
            self.cluster.start_daemon()
        return self.cluster.roles()

    def ctl(self, *arguments):
        return json.loads(self.succeeds(BIN / "lightpathctl", "--json", "--server",
                                        self.cluster.addresses, *arguments) or "{}")

    def edit_network(self, network, *daemons):
        self.write("network.json", network)
        # The second signal's line shows that the first is done.
        for daemon in daemons * 2:
            heard = daemon.log.count("SIGHUP")
            daemon.process.send_signal(signal.SIGHUP)
            self.eventually(lambda: daemon.log.count("SIGHUP"), heard + 1)

    def test_nothing_is_lost_or_disturbed_whatever_dies(self):
        leader, standby = self.start()
        cluster = self.cluster
        self.eventually(lambda: f"{leader.address} leads" in standby.try_ctl("list").stderr)
        self.ctl("create", "protected", "A", "B")
        self.ctl("create", "bystander", "D", "C")
        self.ctl("circuit", "create", "circuit", "D", "A", "--rate-gbps", "10")
        churn, witness = Churn(cluster.addresses), Witness(cluster.agent, "D")

        def progress():
            goal = len(churn.deleted) + 10
            self.eventually(lambda: len(churn.deleted) >= goal, True, cluster.daemons[0])

        progress()
        leader.stop(signal.SIGKILL)
        cluster.agent.ctl("emulator", "cut", "AB")
        self.eventually(lambda: light_from(self.agent, "A"), ("DA", "CD", "BC"), standby)
        progress()
        cluster.agent.ctl("emulator", "repair", "AB")
        cluster.start_daemon(leader.address)

        leader, standby = cluster.roles()
        leader.process.send_signal(signal.SIGSTOP)
        self.eventually(lambda: standby.try_ctl("list").returncode, 0, standby)
        progress()
        leader.process.send_signal(signal.SIGCONT)
        self.eventually(lambda: f"{standby.address} leads" in leader.try_ctl("list").stderr)

        for i in range(3):  # One of them leads etcd.
            cluster.members[i].stop(signal.SIGKILL)
            progress()
            cluster.members[i] = cluster.start_member(i)
            self.eventually(lambda: cluster.etcdctl("endpoint", "status").count("\n"), 3)

        status = json.loads(cluster.etcdctl("get", "any", "-w", "json"))
        self.assertIn("compacted", cluster.etcdctl("compact", status["header"]["revision"]))
        leader, standby = cluster.roles()
        self.write("network.json", {**square(), "links": square()["links"][1:]})  # A bad edit.
        self.assertEqual(leader.stop(), 0)
        progress()

        for thread in (churn, witness):
            self.assertTrue(thread.is_alive())
            thread.stopping.set()
            thread.join()
        self.assertEqual(witness.seen, {("CD",)})
        listed = {it["name"]: it["state"] for it in self.ctl("list")["lightpaths"]}
        circuit = self.ctl("circuit", "get", "circuit")
        self.assertEqual(listed, dict.fromkeys(
            [*churn.alive, "protected", "bystander", *circuit["lightpaths"]], "UP"))

    def test_a_leader_that_thaws_to_an_alarm_moves_nothing(self):
        leader, standby = self.start(members=1)
        self.ctl("create", "protected", "A", "B")
        leader.process.send_signal(signal.SIGSTOP)
        self.eventually(lambda: standby.try_ctl("delete", "protected").returncode, 0, standby)
        self.cluster.agent.ctl("emulator", "cut", "AB")
        leader.process.send_signal(signal.SIGCONT)
        self.eventually(lambda: f"{standby.address} leads" in leader.try_ctl("list").stderr)
        for node in "ABCD":
            table = self.agent.call(agent_pb2_grpc.AgentServiceStub, "GetCrossConnects",
                                    agent_pb2.GetCrossConnectsRequest(node=node))
            self.assertEqual(list(table.cross_connects), [], node)

    def test_a_standby_says_who_leads_and_keeps_the_last_network_that_it_read(self):
        self.cluster = Cluster(self, self.write("network.json", square()), members=1)
        leader = self.cluster.start_daemon()
        self.eventually(lambda: leader.try_ctl("list").returncode, 0, leader)
        standby = self.cluster.start_daemon("127.0.0.1:0", "--http", "127.0.0.1:0")
        self.eventually(lambda: f"{leader.address} leads" in standby.try_ctl("list").stderr)
        with Address(standby.address).channel() as channel:
            # HealthCheckResponse{status: NOT_SERVING}
            self.assertEqual(channel.unary_unary("/grpc.health.v1.Health/Check")(b""), b"\x08\x02")
            with self.assertRaises(grpc.RpcError) as caught:
                LightpathServiceStub(channel).ListLightpaths(api.ListLightpathsRequest())
        self.assertIn(("lightpath-leader", leader.address), caught.exception.trailing_metadata())
        self.assertEqual(
            standby.http("POST", "/api/lightpath.v1.NetworkService/GetNetwork", {}).status, 503)

        grown = square()
        grown["nodes"].append({"name": "E"})
        self.edit_network(grown, standby)
        self.write("network.json", "a bad edit")
        leader.stop()
        self.eventually(lambda: standby.try_ctl("network").returncode, 0, standby)
        self.assertEqual(len(standby.ctl("network")["nodes"]), 5)

    def test_a_new_leader_passes_over_edits_that_contradict_the_store(self):
        leader, standby = self.start(members=1)
        self.ctl("create", "protected", "A", "B")
        self.edit_network(square(name="sound"), leader, standby)
        for gone in range(2):
            network = square()
            del network["links"][gone]
            self.edit_network(network, leader, standby)
        leader.stop()
        self.eventually(lambda: standby.try_ctl("network").returncode, 0, standby)
        self.assertEqual(standby.ctl("network")["network"]["name"], "sound")
        self.assertEqual(standby.log.count("trying the network as it was before"), 2)
        self.cluster.agent.ctl("emulator", "cut", "AB")
        self.eventually(lambda: light_from(self.agent, "A"), ("DA", "CD", "BC"), standby)

    def test_without_a_quorum_changes_are_refused_and_protection_goes_on(self):
        leader, standby = self.start()
        self.ctl("create", "protected", "A", "B")
        for member in self.cluster.members[:2]:
            member.stop(signal.SIGKILL)
        self.eventually(lambda: "lease cannot be renewed" in leader.log, True, leader)
        self.assertIn("STORE_FAILED", leader.try_ctl("create", "refused", "A", "C").stderr)
        self.cluster.agent.ctl("emulator", "cut", "AB")
        self.eventually(lambda: light_from(self.agent, "A"), ("DA", "CD", "BC"), leader)
        self.assertEqual(standby.try_ctl("list").returncode, 1)

        self.cluster.members[:2] = map(self.cluster.start_member, range(2))
        self.eventually(lambda: run(BIN / "lightpathctl", "--server", self.cluster.addresses,
                                    "create", "accepted", "B", "C", "--protection", "none"
                                    ).returncode, 0, leader)
        self.assertEqual(self.ctl("get", "protected")["active_role"], "ROUTE_ROLE_BACKUP")

    def test_an_agent_refuses_an_older_term_and_a_bridge_follows_the_leader(self):
        leader, standby = self.start(members=1)
        old_term = int(self.cluster.etcdctl("get", "/lightpath/term", "--print-value-only"))

        def write():
            order = agent_pb2.CallOrder(term=old_term)
            self.agent.call(agent_pb2_grpc.AgentServiceStub, "Apply",
                            agent_pb2.ApplyRequest(node="A", order=order))
        write()
        with closing(Daemon(Address(f"{standby.address},{leader.address}"))) as daemon:
            bridge = Reporter(daemon, "bridge")
            bridge.observe({f"of:{1:016x}/1": False})
            bridge.sync()
            self.assertEqual(leader.links_down(), {"AB"})
            leader.stop()
            bridge.observe({f"of:{2:016x}/1": False})
            self.ctl("list")
            bridge.sync()
        self.assertEqual(standby.links_down(), {"AB", "BC"})
        self.assertRaisesRegex(DaemonError, "PERMISSION_DENIED", write)

    def test_a_store_is_copied_either_way_over_mutual_tls(self):
        alone = self.daemon()
        alone.ctl("create", "first", "A", "B")
        before = alone.ctl("list")["lightpaths"]
        alone.stop()
        cluster = Cluster(self, self.folder / "network.json", Authority(self.folder, "ca"), 1)

        def copy(way, folder, flags=cluster.flags):
            return run(BIN / "lightpathd", "--copy-store", way, "--state-dir", self.folder / folder,
                       *flags)
        self.eventually(lambda: copy("to-etcd", "state").stdout, "copied 1 records\n")
        self.is_refused(copy("to-etcd", "state"), "holds records already")
        self.assertEqual(copy("from-etcd", "back", cluster.flags[:4]).returncode, 1)
        self.is_refused(copy("from-etcd", "back", [*cluster.flags, "--etcd-prefix", "/typo/"]),
                        "holds no store")
        daemon = cluster.start_daemon()
        self.eventually(lambda: daemon.try_ctl("get", "first").returncode, 0, daemon)
        self.assertIn("stop the daemons first", copy("from-etcd", "back").stderr)
        daemon.stop()
        self.assertEqual(copy("from-etcd", "back").returncode, 0)
        again = self.daemon(state="back")

        def apart_from_outages(lightpaths):  # Each start on new devices has caused one.
            return [{**lightpath, "availability": None} for lightpath in lightpaths]
        self.eventually(lambda: apart_from_outages(again.ctl("list")["lightpaths"]),
                        apart_from_outages(before))
