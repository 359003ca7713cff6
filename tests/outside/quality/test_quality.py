"""Signal quality as its users see it: in the planner, the daemon and GNPy's files."""

import csv
import json
from xml.etree import ElementTree

from lab import BIN, ROOT, SHARED, Case, run

MESH = ROOT / "config/examples/continental-mesh.yaml"
GNPY = ROOT / "tests/config/gnpy"
EQUIPMENT = ("--equipment", GNPY / "equipment.json")


def service(name, source, destination, mode, spacing=50e9, **more):
    wanted = {"trx_type": "coherent", "trx_mode": mode, "spacing": spacing, "path_bandwidth": 100e9}
    return {"request-id": name, "source": f"trx {source}", "destination": f"trx {destination}",
            "path-constraints": {"te-bandwidth": wanted}, **more}


def outcome(response):
    """The reason why GNPy's response refuses a request, or else its mode."""
    if "no-path" in response:
        return response["no-path"]["no-path"]
    objects = [it["path-route-object"] for it in response["path-properties"]["path-route-objects"]]
    return next(it["transponder"]["transponder-mode"] for it in objects if "transponder" in it)


class Quality(Case):
    def plan(self, *arguments):
        return json.loads(self.succeeds(BIN / "lightpath-plan", "--json", *arguments))

    def margin(self, route):
        nodes = [route["hops"][0]["from_node"], *(hop["to_node"] for hop in route["hops"])]
        asked = [{"nodes": way, "mode": route["mode"]} for way in (nodes, nodes[::-1])]
        found = self.plan("quality", MESH, "--routes", self.write("r.json", {"routes": asked}))
        return min(it["margin_db"] for it in found["routes"])

    def test_the_daemon_shows_the_margin_that_the_planner_works_out(self):
        server = self.daemon(network=MESH)
        made = server.ctl("create", "p", "Zurich", "Milan", "--rate-gbps", "300",
                          "--margin-db", "1")
        for role in ("working", "backup"):
            self.assertGreaterEqual(made[role]["margin_db"], 1)
            self.assertAlmostEqual(made[role]["margin_db"], self.margin(made[role]), places=6)
        self.assertRegex(server.try_ctl("get", "p").stdout, r"GSNR [\d.]+ dB, margin [\d.]+ dB")
        refused = server.try_ctl("create", "q", "Paris", "Cologne", "--mode", "400G-16QAM")
        self.assertRegex(refused.stderr, r"falls short by [\d.]+ dB.* link \"\w+-\w+\"")

    def test_a_reload_with_worse_losses_marks_the_route(self):
        network = self.write("mesh.yaml", MESH.read_text())
        server = self.daemon(network=network)
        server.ctl("create", "p", "Zurich", "Milan", "--rate-gbps", "400", "--protection", "none")
        network.write_text(MESH.read_text().replace("loss_db: 26.5", "loss_db: 33"))
        server.ctl("reload")
        aged, = server.ctl("list", "--exposed")["lightpaths"]
        self.assertTrue(aged["active"]["infeasible"])
        self.assertLess(aged["active"]["margin_db"], 0)
        self.assertIn("(infeasible)", server.try_ctl("get", "p").stdout)

    def test_no_new_circuit_is_groomed_onto_a_route_that_has_aged(self):
        network = self.write("mesh.yaml", MESH.read_text())
        server = self.daemon("--lightpath-gbps", "300", network=network)

        def carriers(name):
            server.ctl("circuit", "create", name, "Zurich", "Milan", "--rate-gbps", "10",
                       "--protection", "none")
            return len(server.ctl("list")["lightpaths"])
        self.assertEqual([carriers("first"), carriers("second")], [1, 1])
        network.write_text(MESH.read_text().replace("loss_db: 26.5", "loss_db: 35"))
        server.ctl("reload")
        self.assertEqual(carriers("third"), 2)

    def test_plans_and_designs_hold_only_routes_that_work(self):
        wanted = self.write("d.csv", "from,to,rate_gbps,margin_db\nZurich,Milan,300,1\n"
                            "Lyon,Berlin,200,\n")
        server = self.daemon(network=MESH)
        plan = self.plan("protect", MESH, "--demands", wanted)
        self.assertEqual(server.try_ctl("apply", self.write("plan.json", plan)).returncode, 0)
        self.assertEqual(len(server.ctl("list")["lightpaths"]), 2)
        worse = self.write("worse.yaml", MESH.read_text().replace("margin_db: 2", "margin_db: 9"))
        done = run(BIN / "lightpath-plan", "verify", worse, self.folder / "plan.json")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, r"lacks [\d.]+ dB of signal quality")

        traffic = self.write("t.csv", "from,to,gbps\nLyon,Berlin,400\nZurich,Milan,400\n")
        design = self.plan("design", MESH, "--demands", traffic)
        server = self.daemon(network=MESH, state="design")
        self.assertEqual(server.try_ctl("apply", self.write("design.json", design)).returncode, 0)

    def test_the_simulator_blocks_what_no_mode_carries(self):
        def blocking(rate):
            row, = self.plan("simulate", MESH, "--load", "5", "--rates-gbps", rate, "--runs", "2",
                             "--requests", "300")["rows"]
            return row["blocking_percent"]["mean"]
        self.assertEqual(blocking("200"), 0)
        self.assertGreater(blocking("400"), 30)

    def test_a_route_is_traced_and_plotted_and_names_stay_text(self):
        network = self.write("odd.yaml", MESH.read_text().replace("Milan", "<b>&"))
        route, = self.plan("quality", network, "Zurich", "<b>&", "--trace")["routes"]
        self.assertEqual([point["kind"] for point in route["points"]][:3],
                         ["roadm", "amplifier", "fibre"])
        self.assertEqual(route["points"][-1]["km"], 283)
        plot = self.succeeds(BIN / "lightpath-plan", "quality", network, "Zurich", "<b>&", "--svg")
        self.assertIn("<b>&", "".join(ElementTree.fromstring(plot).itertext()))

    def test_gnpy_requests_keep_their_mode_and_get_its_response(self):
        services = self.write("services.json", {"path-request": [
            service("named", "A", "B", "100G"), service("noisy", "A", "B", "200G"),
            service("short", "B", "A", None), service("both", "B", "A", None, bidirectional=True),
            service("narrow", "A", "B", None, spacing=25e9)]})
        found = self.plan("path-request", GNPY / "network.json", services, *EQUIPMENT)["response"]
        self.assertEqual({it["response-id"]: outcome(it) for it in found}, {
            "named": "100G", "noisy": "MODE_NOT_FEASIBLE", "short": "200G", "both": "100G",
            "narrow": "NO_FEASIBLE_BAUDRATE_WITH_SPACING"})

        server = self.daemon(*EQUIPMENT, network=GNPY / "network.json")
        server.try_ctl("apply", self.write("two.json", {"path-request": [
            service("named", "B", "A", "200G"), service("noisy", "A", "B", "200G")]}))
        made, = server.ctl("list")["lightpaths"]
        self.assertEqual((made["name"], made["working"]["mode"]), ("named", "coherent/200G"))

    def test_a_network_that_gnpy_has_designed_is_not_designed_again(self):
        folder = SHARED / "data/signal-quality/mixed"
        if not folder.exists():
            self.skipTest("there is no ../shared")
        with (folder / "paths-2.14.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if not row["mode"]]
        routes = self.write("r.json", {"routes": [{"nodes": r["roadms"].split("|")} for r in rows]})
        found = self.plan("quality", folder / "designed.json", "--equipment",
                          folder / "equipment.json", "--routes", routes)["routes"]
        self.assertLess(max(abs(ours["worst_gsnr_db"] - float(row["worst_gsnr_01nm_db"]))
                            for row, ours in zip(rows, found, strict=True)), 0.01)
