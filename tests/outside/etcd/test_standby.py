"""What a standby knows, and says, before it takes over."""

import json
import signal

from cluster import Cluster
from lab import Case, square


class Standby(Case):
    def setUp(self):
        super().setUp()
        self.cluster = Cluster(self, self.write("network.json", square()), members=1)
        for _ in range(2):
            self.cluster.start_daemon("127.0.0.1:0", "--http", "127.0.0.1:0")
        self.leader, self.standby = self.cluster.roles()

    def says(self, daemon, line):
        self.eventually(lambda: line in daemon.http("GET", "/metrics").text.splitlines(),
                        witness=daemon)

    def test_history_lockouts_and_bookings_survive_a_takeover(self):
        self.leader.ctl("create", "bank", "A", "B", "--label", "customer=bank")
        self.leader.ctl("create", "match", "C", "D", "--start", "1h")
        self.leader.ctl("lockout", "bank")
        self.eventually(lambda: "lockout" in self.cluster.etcdctl(
            "get", "--prefix", "/lightpath/history/", "--write-out", "fields"))
        self.leader.stop(signal.SIGKILL)
        self.eventually(lambda: self.standby.try_ctl("list").returncode, 0, self.standby)
        self.assertTrue(self.standby.ctl("get", "bank")["locked_out"])
        self.assertEqual(self.standby.ctl("get", "match")["state"], "BOOKED")
        lines = self.standby.try_ctl("--json", "history", "--lightpath", "bank").stdout.splitlines()
        self.assertIn("lockout of protection in force",
                      [json.loads(line)["detail"] for line in lines])
        self.assertEqual(len(self.standby.ctl("availability")["unwatched"]), 2)

    def test_it_says_when_its_file_does_not_fit_and_when_etcd_is_lost(self):
        page = self.standby.http("GET", "/")
        self.assertEqual((page.status, page.headers["Refresh"]),
                         (503, f"1; url={self.leader.url}/"))
        self.leader.ctl("create", "bank", "A", "B")
        without = square()
        del without["links"][0]
        self.write("network.json", without)
        self.says(self.standby, "lightpath_standby_ready 0")
        self.assertIn("could not take over", self.standby.log)
        self.write("network.json", square())
        self.says(self.standby, "lightpath_standby_ready 1")

        self.says(self.leader, "lightpath_etcd_reachable 1")
        self.cluster.members[0].stop(signal.SIGKILL)
        for daemon in self.cluster.daemons:
            self.says(daemon, "lightpath_etcd_reachable 0")

    def test_the_leader_says_when_etcd_is_full(self):
        self.cluster.members[0].stop()
        self.cluster.start_member(0, "--quota-backend-bytes", "1")
        self.eventually(lambda: self.leader.try_ctl("create", "p", "A", "B").returncode
                        and "lightpath_etcd_full 1" in self.leader.http("GET", "/metrics").text)
