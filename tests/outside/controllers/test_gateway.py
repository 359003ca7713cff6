"""The API as JSON over HTTP, and from Python."""

from contextlib import closing

from lightpath.daemon import Address, Daemon, DaemonError
from lightpath.v1.lightpath_pb2 import CreateLightpathRequest
from lightpath.v1.lightpath_pb2_grpc import LightpathServiceStub
from lightpath.v1.refusal_pb2 import Refusal

from lab import Case, square


class Gateway(Case):
    def setUp(self):
        super().setUp()
        self.server = self.daemon("--http", "127.0.0.1:0", network=square(grid={"channels": 1}))

    def post(self, method, body):
        return self.server.http("POST", f"/api/lightpath.v1.{method}", body)

    def test_a_window_can_be_given_its_time(self):
        def create(start):
            return self.post("MaintenanceService/CreateWindow",
                             {"window": {"name": "w", "duration": "3600s", "start_time": start}})
        self.assertIn("start_time", create("tomorrow").json["error"]["message"])
        window = create("2130-01-31T03:00:00+01:00").json
        self.assertEqual((window["state"], window["start_time"]),
                         ("SCHEDULED", "2130-01-31T02:00:00Z"))

    def test_a_refusal_reaches_each_kind_of_caller(self):
        self.server.ctl("create", "first", "A", "B")
        wanted = {"name": "second", "source": "A", "destination": "B"}
        error = self.post("LightpathService/CreateLightpath", {"lightpath": wanted}).json["error"]
        self.assertEqual(error["refusal"]["reason"], "NO_SPECTRUM")
        with closing(Daemon(Address(self.server.address))) as daemon:
            with self.assertRaises(DaemonError) as caught:
                daemon.call(LightpathServiceStub, "CreateLightpath",
                            CreateLightpathRequest(lightpath=wanted))
        self.assertEqual(caught.exception.refusal.reason, Refusal.NO_SPECTRUM)
