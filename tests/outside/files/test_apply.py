"""Files of lightpaths, and plans, given to a daemon."""

import json

from lab import BIN, ROOT, SHARED, Case

EXAMPLES = ROOT / "config/examples"


class Apply(Case):
    def test_each_row_gets_its_result_and_a_second_run_repeats_nothing(self):
        server = self.daemon()
        file = self.write("wanted.csv", "name,from,to,count,width_ghz\n"
                          "first,A,B,2,\nwide,A,C,1,75\n,C,D,1,\n")
        for _ in range(2):
            done = server.try_ctl("--json", "apply", file)
            self.assertEqual(done.returncode, 1)
            self.assertIn("1 of 4 failed", done.stderr)
            rows = [json.loads(line) for line in done.stdout.splitlines()]
            self.assertEqual([(row["name"], "error" in row) for row in rows], [
                ("first-1", False), ("first-2", False), ("wide", True), ("wanted-C-D", False)])
        self.assertEqual(len(server.ctl("list")["lightpaths"]), 3)
        self.is_refused(server.try_ctl("apply", self.write("bad.csv", "from,to\nA,B\nA,Q\n")),
                        "bad.csv: line 3")
        self.assertEqual(len(server.ctl("list")["lightpaths"]), 3)

    def apply_plan(self, network, *command):
        plan = self.succeeds(BIN / "lightpath-plan", "--json", *command, "--work-limit", "20000000")
        server = self.daemon(network=network, state=command[0])
        done = server.try_ctl("--json", "apply", self.write("plan.json", plan))
        self.assertEqual(done.returncode, 0, done.stdout)
        made = [json.loads(line)["lightpath"] for line in done.stdout.splitlines()]

        def routes(lightpaths):
            return sorted([[(hop["link"], hop["channel"])
                            for hop in it.get(role, {"hops": []})["hops"]]
                           for role in ("working", "backup")] for it in lightpaths)
        self.assertEqual(routes(made), routes(json.loads(plan)["lightpaths"]))
        return server, made

    def test_a_plan_keeps_its_routes_and_channels_and_takes_nobody_elses(self):
        network = EXAMPLES / "national-mesh.yaml"
        for command in ("rwa", "protect"):
            server, made = self.apply_plan(network, command, network, "--demands",
                                           EXAMPLES / "national-demands.csv")
            self.assertEqual(server.try_ctl("emulator", "trace", made[0]["name"]).returncode, 0)
            plan = json.loads((self.folder / "plan.json").read_text())
            plan["lightpaths"] = [{**plan["lightpaths"][0], "name": "twin"}]
            moved = {"lightpaths": [{**plan["lightpaths"][0], "name": made[-1]["name"]}]}
            self.assertIn("on other routes",
                          server.try_ctl("apply", self.write("moved.json", moved)).stdout)
            self.assertIn("clashes", server.try_ctl("apply", self.write("twin.json", plan)).stdout)

    def test_gnpy_requests_are_planned_and_lit_apart(self):
        folder = SHARED / "data/gnpy/example-data"
        if not folder.exists():
            self.skipTest("there is no ../shared")
        network = self.write("mesh.json", self.succeeds(
            BIN / "lightpath-plan", "convert", "--flexible", folder / "meshTopologyExampleV2.json"))
        _, made = self.apply_plan(network, "protect", folder / "meshTopologyExampleV2.json",
                                  "--demands", folder / "meshTopologyExampleV2_services.json")
        links = {it["name"]: {hop["link"] for hop in it["working"]["hops"]} for it in made}
        self.assertEqual(len(links), 8)
        self.assertFalse(links["1"] & links["3"] or links["4"] & links["5"])
