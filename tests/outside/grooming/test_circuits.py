import json

from lab import BIN, ROOT, Case, run, square

MESH = ROOT / "config/examples/national-mesh.yaml"
TRAFFIC = ROOT / "config/examples/national-traffic.csv"


class Circuits(Case):
    def make(self, name, ends, gbps, *flags):
        return self.server.ctl("circuit", "create", name, *ends, "--rate-gbps", gbps,
                               *flags)["lightpaths"]

    def lit(self):
        return [lightpath["name"] for lightpath in self.server.ctl("list")["lightpaths"]]

    def test_they_use_spare_capacity_and_release_what_is_empty(self):
        self.server = self.daemon()
        ab, bc = self.make("ab", "AB", 60), self.make("bc", "BC", 60)
        self.assertEqual(self.make("ca", "CA", 40), bc + ab)
        self.assertEqual(self.make("ca", "CA", 40), bc + ab)
        for name, flags in [("full", []), ("other class", ["--protection", "none"])]:
            self.assertNotIn(self.make(name, "AB", 1, *flags)[0], ab + bc)
        self.assertIn("last of them", self.server.try_ctl("delete", ab[0]).stderr)
        self.is_refused(self.server.try_ctl("circuit", "create", "x", *"AB", "--rate-gbps", 101),
                        "more than the 100")

        before = self.server.ctl("circuit", "list")
        self.server.stop(9)
        self.server = self.daemon("--lightpath-gbps", "400")
        self.assertEqual(self.server.ctl("circuit", "list"), before)
        self.assertNotIn(self.make("later", "BC", 1)[0], bc)
        self.server.ctl("report", "--failed-link", "AB")
        self.eventually(lambda: self.server.ctl("circuit", "get", "other class")["state"], "DOWN")
        self.eventually(lambda: self.server.ctl("circuit", "get", "ab")["exposed"])
        self.server.ctl("circuit", "delete", "ab", "bc", "full", "other class", "later")
        self.assertEqual(self.lit(), ab + bc)
        self.server.ctl("circuit", "delete", "ca")
        self.assertEqual(self.lit(), [])

    def test_beyond_reach_or_ports_a_circuit_changes_lightpaths_on_the_way(self):
        short = {"name": "short", "rate_gbps": 100, "width_ghz": 50, "reach_km": 15}
        network = square(modes=[short])
        network["nodes"][0]["add_drop_port_count"] = 1
        network["nodes"][1]["add_drop_port_count"] = 1  # Too few to change lightpaths at B.
        self.server = self.daemon(network=network)
        first = self.make("far", "AC", 10, "--protection", "none")
        self.assertEqual(len(first), 2)
        for end in "BD":
            self.assertEqual(self.make(end, "A" + end, 10, "--protection", "none")[0], first[0])
        self.assertIn("NO_PORT", self.server.try_ctl(
            "circuit", "create", "x", *"AB", "--rate-gbps", 99, "--protection", "none").stderr)

    def design(self, *flags):
        return json.loads(self.succeeds(BIN / "lightpath-plan", "--json", "design", MESH, *flags,
                                        "--work-limit", "3000000", "--threads", "1"))

    def test_each_kind_of_design_can_be_applied(self):
        for number, flags in enumerate([
                ["--demands", TRAFFIC],
                ["--demands", TRAFFIC, "--goal", "most-traffic", "--transponders", "1"],
                ["--demands", TRAFFIC, "--goal", "least-congestion", "--transponders", "3",
                 "--lightpath-gbps", "400"],
                ["--method", "de-bruijn", "--degree", "2", "--protection", "none"]]):
            with self.subTest(flags):
                design = self.design(*flags)
                self.server = self.daemon(network=MESH, state=f"state-{number}")
                done = self.server.try_ctl("apply", self.write("design.json", design))
                self.assertEqual(done.returncode, 0, done.stdout)
                self.assertEqual(len(self.lit()), design["lightpath_count"])
                circuits = self.server.ctl("circuit", "list")["circuits"]
                self.assertAlmostEqual(sum(it["rate_gbps"] for it in circuits),
                                       design["carried_gbps"], delta=0.001 * len(circuits))

    def test_a_design_names_ports_of_add_drop_groups_that_a_daemon_accepts(self):
        network = ROOT / "config/examples/flexible-core.yaml"
        rows = "from,to,rate_gbps\nLisbon,Paris,300\nLyon,Lisbon,150\n"
        traffic = self.write("traffic.csv", rows)
        design = json.loads(self.succeeds(BIN / "lightpath-plan", "--json", "design", network,
                                          "--demands", traffic, "--work-limit", "5"))
        self.assertEqual(design["carried_gbps"], 450)
        ports = [it.get("source_port") or it["destination_port"]
                 for it in design["plan"]["lightpaths"]]
        self.assertEqual(len(set(ports)), 5)
        self.succeeds(BIN / "lightpath-plan", "verify", network,
                      self.write("plan.json", design["plan"]))
        self.server = self.daemon(network=network)
        done = self.server.try_ctl("apply", self.write("design.json", design))
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertEqual(len(self.lit()), 5)

    def test_a_matrix_is_routed_over_a_given_topology_by_either_lp(self):
        network = self.write("square.json", square())
        flags = [BIN / "lightpath-plan", "design", network,
                 "--demands", self.write("matrix.csv", ";A;C\nA;;12,5\n"),
                 "--topology", self.write("ring.csv", "from,to\nA,B\nB,C\nC,D\nD,A\n")]
        for routing in ("arcs", "columns"):
            self.assertIn("6.25 Gb/s (optimal)", self.succeeds(*flags, "--routing", routing))
        self.is_refused(run(*flags[:5], "--goal", "least-congestion"), "--transponders")
        tuned = self.write("tuned.csv", "from,to,rate_gbps,centre_thz\nA,B,10,193.1\n")
        self.is_refused(run(*flags[:4], tuned), "cannot honour")
        self.is_refused(run(*flags[:6], tuned), "cannot honour")

    def test_a_design_takes_the_spacing_that_its_lightpaths_have_and_no_other(self):
        def design(ghz, **network):
            wanted = {"te-bandwidth": {"spacing": ghz * 1e9, "path_bandwidth": 40e9}}
            requests = [{"request-id": name, "source": "trx A", "destination": "trx B",
                         "bidirectional": True, "path-constraints": wanted} for name in "12"]
            return run(BIN / "lightpath-plan", "--json", "design", "--protection", "none",
                       self.write("square.json", square(**network)),
                       "--demands", self.write("services.json", {"path-request": requests}))
        flexible = {"flexible": True}
        for done in design(50), design(37.5), design(50, grid=flexible):
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(json.loads(done.stdout)["lightpath_count"], 1)
        modes = [{"name": "near", "rate_gbps": 100, "width_ghz": 37.5, "reach_km": 5},
                 {"name": "far", "rate_gbps": 100, "width_ghz": 50}]
        for done in (design(75), design(37.5, grid=flexible), design(37.5, modes=modes),
                     design(37.5, modes=modes, grid=flexible)):
            self.is_refused(done, "GHz, which is not the width")

    def test_the_simulator_shows_what_grooming_saves(self):
        def simulate(*flags):
            return json.loads(self.succeeds(
                BIN / "lightpath-plan", "--json", "simulate", MESH, "--load", "200",
                "--channels", "8", "--runs", "1", "--requests", "2000", *flags))["rows"][0]
        whole, groomed = simulate(), simulate("--rates-gbps", "10", "--groom")
        self.assertLess(groomed["blocking_percent"]["mean"], whole["blocking_percent"]["mean"] / 2)
        self.assertTrue(20 <= groomed["lit_lightpaths"]["mean"] < 200)
