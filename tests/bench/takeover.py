"""How long a standby takes to serve, beside the time that etcd takes to drop the leader's key.

See docs/performance.md. It needs the PYTHONPATH of the tests in tests/outside.
"""

import signal
import statistics
import time
import unittest
from contextlib import closing, suppress

from cluster import Cluster
from lab import Case
from lightpath.daemon import Address, Daemon, DaemonError
from lightpath.v1.lightpath_pb2 import ListLightpathsRequest
from lightpath.v1.lightpath_pb2_grpc import LightpathServiceStub

SIDE, LIGHTPATHS, ROUNDS = 10, 1000, 5


def await_serving(server):
    with closing(Daemon(Address(server.address))) as daemon:
        while True:
            with suppress(DaemonError):
                return daemon.call(LightpathServiceStub, "ListLightpaths",
                                   ListLightpathsRequest(page_size=1), 1)
            time.sleep(0.01)


class Takeover(Case):
    def write_pairs(self, name, pairs):
        return self.write(name, "from,to\n" + "".join(f"{a},{b}\n" for a, b in pairs))

    def runTest(self):
        nodes = range(SIDE * SIDE)
        torus = [(i, j) for i in nodes
                 for j in (i - i % SIDE + (i + 1) % SIDE, (i + SIDE) % len(nodes))]
        cluster = Cluster(self, self.write_pairs("torus.csv", torus))
        for _ in range(2):
            cluster.start_daemon()
        pairs = [(i % len(nodes), (i + 1 + i // len(nodes) * 7) % len(nodes))
                 for i in range(LIGHTPATHS)]
        wanted = self.write_pairs("wanted.csv", pairs)
        self.assertEqual(cluster.roles()[0].try_ctl("apply", wanted).returncode, 0)
        for number, with_etcd in [(signal.SIGTERM, 0), (signal.SIGKILL, 0), (signal.SIGKILL, 1)]:
            times, floors = [], []
            for _ in range(ROUNDS):
                leader, standby = cluster.roles()
                time.sleep(2.5)  # For the standby to be warm.
                elections = standby.log.count("elected for")
                status = cluster.etcdctl("endpoint", "status").splitlines()
                frozen = [member.process for member, line in zip(cluster.members, status)
                          if with_etcd and line.split(", ")[4] == "true"]
                for process in frozen:
                    process.send_signal(signal.SIGSTOP)
                start = time.monotonic()
                leader.process.send_signal(number)
                while standby.log.count("elected for") == elections:
                    time.sleep(0.01)
                floors.append(time.monotonic() - start)
                await_serving(standby)
                times.append(time.monotonic() - start)
                for process in frozen:
                    process.send_signal(signal.SIGCONT)
                leader.stop()
                cluster.start_daemon(leader.address)
            print(f"{number.name}{', and the leader of etcd is frozen' * with_etcd}: "
                  f"serves after {statistics.median(times):.2f} s, at worst "
                  f"{max(times):.2f} s; elected after {statistics.median(floors):.2f} s")


if __name__ == "__main__":
    unittest.main()
