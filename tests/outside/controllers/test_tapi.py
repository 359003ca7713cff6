"""Replays the calls of the TAPI drivers of ONOS and TeraFlowSDN."""

import copy
import uuid

from lab import Case, square

B = "/restconf/data/tapi-common:context"
C = B + "/tapi-connectivity:connectivity-context"
SERVICES = "tapi-connectivity:connectivity-service"
QUALIFIER = "tapi-photonic-media:PHOTONIC_LAYER_QUALIFIER_NMC"


def pool_of(point):
    return point["tapi-photonic-media:media-channel-service-interface-point-spec"]["mc-pool"]


def ends(*points):
    return [{"local-id": point, "layer-protocol-name": "PHOTONIC_MEDIA",
             "layer-protocol-qualifier": QUALIFIER,
             "service-interface-point": {"service-interface-point-uuid": point}}
            for point in points]


def from_onos(a, b):
    return {"uuid": str(uuid.uuid4()), "service-layer": "PHOTONIC_MEDIA",
            "service-type": "POINT_TO_POINT_CONNECTIVITY", "end-point": ends(a, b)}


def from_teraflow(a, b, direction="UNIDIRECTIONAL"):
    return {"uuid": str(uuid.uuid4()), "end-point": ends(a, b), "connectivity-constraint": {
        "requested-capacity": {"total-size": {"value": 50.0, "unit": "GHz"}},
        "connectivity-direction": direction}}


def spoilings(value):
    """Copies of a JSON value with one part replaced by something of another kind."""
    yield from (other for other in (7, "text", [[]], {"what": 1}) if type(other) is not type(value))
    keys = value if isinstance(value, dict) else range(len(value) * isinstance(value, list))
    for key in keys:
        for part in spoilings(value[key]) if key not in ("local-id", "uuid", "value") else ():
            spoiled = copy.deepcopy(value)
            spoiled[key] = part
            yield spoiled


class Tapi(Case):
    def start(self, network=None):
        self.server = self.daemon("--http", "127.0.0.1:0", network=network)
        self.points = self.get(B)["tapi-common:context"]["service-interface-point"]
        self.at = {point["name"][0]["value"]: point["uuid"] for point in self.points}
        self.a, self.c = self.at["A/add-drop-1"], self.at["C/add-drop-2"]

    def get(self, path):
        answer = self.server.http("GET", path)
        self.assertEqual(answer.status, 200, answer.text)
        return answer.json

    def services(self):
        return self.get(C + "/")["tapi-connectivity:connectivity-context"]["connectivity-service"]

    def post(self, service):
        return self.server.http("POST", C + "/", {SERVICES: [service]})

    def delete(self, name):
        return self.server.http("DELETE", f"{C}/connectivity-service={name}").status

    def test_onos_discovers_ports_and_their_channels(self):
        self.start()
        context = self.get(B + "/")["tapi-common:context"]
        self.assertEqual(context["tapi-connectivity:connectivity-context"],
                         {"connectivity-service": []})
        numbers = [point["uuid"].rpartition("-")[2] for point in self.points]
        self.assertEqual(len(set(numbers)), len(self.points))
        for point, number in zip(self.points, numbers):
            self.assertEqual(str(int(number)), number)
            self.assertEqual(str(uuid.UUID(point["uuid"])), point["uuid"])
            self.assertEqual(point["layer-protocol-name"], "PHOTONIC_MEDIA")
            self.assertEqual(point["supported-layer-protocol-qualifier"], [QUALIFIER])
        point = self.get(f"{B}/service-interface-point={self.a}")
        self.assertEqual(point, self.points[0])
        spectrum = pool_of(point)["available-spectrum"]
        self.assertEqual([(r["lower-frequency"] + r["upper-frequency"]) // 2 for r in spectrum],
                         list(range(193_100_000, 196_100_001, 50_000)))
        self.assertEqual(spectrum[0]["frequency-constraint"],
                         {"grid-type": "DWDM", "adjustment-granularity": "G_50GHZ"})

    def test_an_empty_pool_is_left_out(self):
        self.start()
        self.server.ctl("report", "--failed-link", "AB", "--failed-link", "DA")
        pool = pool_of(self.get(f"{B}/service-interface-point={self.a}"))
        self.assertEqual(list(pool), ["supportable-spectrum"])

    def test_onos_connects_each_direction_and_sweeps_away_only_its_own(self):
        self.start()
        self.server.ctl("create", "precious", "B", "D")
        made = [from_onos(self.a, self.c), from_onos(self.c, self.a)]
        for service in made:
            self.assertEqual(self.post(service).status, 201)
            self.assertEqual(self.server.try_ctl("emulator", "trace",
                                                 "tapi:" + service["uuid"]).returncode, 0)
        self.assertEqual(self.post(made[0]).status, 201)
        self.server.stop()
        self.start()
        listed = {service["uuid"]: service["end-point"] for service in self.services()}
        self.assertEqual(listed, {service["uuid"]: service["end-point"] for service in made})
        for name in listed:
            self.assertEqual([self.delete(name), self.delete(name)], [204, 404])
        self.assertEqual(self.delete("precious"), 404)
        self.assertEqual([lp["name"] for lp in self.server.ctl("list")["lightpaths"]], ["precious"])
        self.assertIn("TAPI", self.server.try_ctl("create", "tapi:mine", "A", "B").stderr)

    def test_teraflow_nests_the_constraints_and_the_standard_does_not(self):
        self.start()
        nested = from_teraflow(self.a, self.c, "BIDIRECTIONAL")
        flat = {**nested, **nested["connectivity-constraint"]}
        del flat["connectivity-constraint"]
        for service in (nested, flat):
            self.assertEqual(self.post(service).status, 201)
            made = self.server.ctl("get", "tapi:" + service["uuid"])
            self.assertEqual((made["unidirectional"], made["destination_port"], made["protection"]),
                             (False, "add-drop-2", "PROTECTION_SHARED"))
            self.assertEqual(self.services()[0]["connectivity-constraint"],
                             nested["connectivity-constraint"])
            self.assertEqual(self.delete(service["uuid"]), 204)

    def test_refusals_give_their_reason(self):
        self.start(square(grid={"channels": 1}))
        first = from_teraflow(self.a, self.c, "BIDIRECTIONAL")
        self.assertEqual(self.post(first).status, 201)
        for service, tag in [(from_onos(self.at["B/add-drop-1"], self.at["D/add-drop-1"]),
                              "resource-denied"),
                             ({**from_onos(self.c, self.a), "uuid": first["uuid"]}, "data-exists")]:
            answer = self.post(service)
            self.assertEqual(answer.status, 409)
            self.assertEqual(answer.json["ietf-restconf:errors"]["error"][0]["error-tag"], tag)

    def test_malformed_bodies_change_nothing(self):
        self.start()
        good = from_teraflow(self.a, self.c)
        services = [{**good, "uuid": "a/b"}, {**good, "uuid": ""}, {**good, "uuid": {}},
                    {**good, "end-point": ends(self.a)}, {**good, "end-point": ends(self.a, "x")},
                    {**good, "end-point": ends(self.a, self.a)},
                    {**good, "diversity-exclusion": []},
                    {**good, "connectivity-direction": "BIDIRECTIONAL"}]
        bodies = [b"", b"{", b"\xff", b"[" * 100_000, b"null", {SERVICES: []},
                  {SERVICES: [good, good]}, *({SERVICES: [service]} for service in services),
                  *spoilings({SERVICES: [good]}),
                  *spoilings({SERVICES: [from_onos(self.a, self.c)]})]
        for body in bodies:
            answer = self.server.http("POST", C, body)
            self.assertEqual(answer.status, 400, (body, answer.text))
            self.assertTrue(answer.json["ietf-restconf:errors"]["error"][0]["error-message"])
        self.assertEqual(self.server.http("POST", C, b" " * ((1 << 20) + 1)).status, 413)
        self.assertEqual(self.server.http("PUT", C, {}).status, 405)
        self.assertEqual(self.server.http("GET", f"{B}/service-interface-point=%00").status, 404)
        self.assertEqual(self.server.ctl("list")["lightpaths"], [])
