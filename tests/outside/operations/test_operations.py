"""An operator's week, through lightpathctl."""

import csv
import io
import json
import signal

from lab import BIN, Case, Server, run, square

ODD = '=cmd|"x", y'


def kite(**more):
    """Three diverse routes from A to B."""
    return {"nodes": [{"name": name} for name in "ABCDE"],
            "links": [{"name": a + b, "a": a, "b": b} for a, b in "AB AC CB AD DE EB".split()],
            **more}


class Operations(Case):
    def names(self, *filters):
        return [it["name"] for it in self.server.ctl("list", *filters)["lightpaths"]]

    def text(self, *arguments):
        return self.succeeds(BIN / "lightpathctl", "--server", self.server.address, *arguments)

    def history(self, *filters):
        return [json.loads(line) for line in self.text("--json", "history", *filters).splitlines()]

    def outage(self, agent, name, link):
        for action, state in [("cut", "DOWN"), ("repair", "UP")]:
            agent.ctl("emulator", action, link)
            self.eventually(lambda: self.server.ctl("get", name)["state"], state)

    def test_the_history_follows_a_lightpath_through_a_rename_a_restart_and_its_deletion(self):
        network = self.write("network.json", kite())
        agent = Server(self, [BIN / "lightpath-agent", "--network", network,
                              "--listen", "127.0.0.1:0"])

        def start():
            return self.daemon("--default-device", f"grpc://{agent.address}", network=network,
                               emulate=False)
        self.server = start()
        self.server.ctl("create", "old", "A", "B", "--protection", "none", "--label", f"for={ODD}")
        self.server.ctl("create", "other", "D", "E", "--protection", "none")
        self.outage(agent, "old", "AB")
        self.server.ctl("update", "old", "--rename", "new")
        self.server.stop()
        self.server = start()
        self.outage(agent, "new", "AB")
        self.assertEqual(self.server.ctl("get", "new")["availability"]["outages"], 2)
        self.server.ctl("delete", "new")

        events = self.history("--lightpath", "new", "--since", "7d")
        self.assertEqual([event["kind"].removeprefix("LIGHTPATH_") for event in events],
                         "CREATED UP DOWN UP CHANGED DOWN UP DELETED".split())
        self.assertEqual([bool(event["caller"]) for event in events[2:]],
                         [False, False, True, False, False, True])
        self.assertEqual({event["subject"] for event in self.history("--link", "AB")},
                         {"AB", "old", "new"})
        self.assertEqual(self.history("--until", "1h"), [])
        rows = list(csv.DictReader(io.StringIO(self.text("history", "--link", "AB", "--csv"))))
        self.assertEqual((rows[1]["kind"], rows[1]["links"]), ("lightpath down", "AB"))

        report = self.server.ctl("availability", "--since", "1h")
        self.assertEqual([(row["name"], row["outages"], row["deleted"]) for row in report["rows"]],
                         [("new", 2, True), ("other", 0, False)])
        self.assertEqual(len(report["unwatched"]), 2)  # Before the first start, and the restart.
        rows = list(csv.reader(io.StringIO(self.text("availability", "--by", "for", "--csv"))))
        self.assertEqual([row[0] for row in rows], ["label:for", "'" + ODD, ""])

    def test_the_history_is_bounded_and_its_failure_stops_nothing(self):
        self.server = self.daemon("--history-events", "3")
        for name in "pqr":
            self.server.ctl("create", name, "A", "B")
        self.assertEqual([event["subject"] for event in self.history()], ["q", "r", "r"])
        self.server.stop()
        (self.folder / "state/history.db").write_text("not a database" * 100)
        self.server = self.daemon()
        self.server.ctl("delete", "p")
        self.assertIn("move the file away", self.server.try_ctl("history").stderr)
        (self.folder / "state/history.db").unlink()
        self.assertEqual(self.history()[-1]["kind"], "LIGHTPATH_DELETED")

    def test_filters_explicit_routes_and_updates(self):
        network = kite()
        network["links"][3]["length_km"] = 5
        self.server = self.daemon(network=network)
        made = self.server.ctl("create", "p", "A", "B", "--protection", "1:1", "--pin",
                               "--route", "D", "--route", "DE", "--route", "B", "--label", "a=1")
        self.assertEqual([hop["link"] for hop in made["working"]["hops"]], ["AD", "DE", "EB"])
        self.is_refused(self.server.try_ctl("create", "q", "A", "B", "--route", "E"), "neighbour")
        self.server.ctl("create", "q", "A", "C", "--protection", "none", "--start", "1h")
        self.assertEqual(self.names("--node", "D"), ["p"])
        self.assertEqual(self.names("--protection", "dedicated", "--label", "a"), ["p"])
        self.assertEqual(self.names("--state", "booked"), ["q"])
        self.is_refused(self.server.try_ctl("list", "--link", "BA"), '"BA"')
        self.assertNotIn(" km", self.text("get", "p"))

        preview = self.server.ctl("reroute", "p", "--dry-run")
        self.assertTrue(preview["interrupts_traffic"])
        now = self.server.ctl("update", "p", "--clear", "pin", "--label", "b=2", "--priority", "3")
        self.assertEqual((now["pinned"], now["labels"], now["priority"], now["working"]),
                         (False, {"a": "1", "b": "2"}, 3, made["working"]))
        self.is_refused(self.server.try_ctl("update", "p", "--rename", "tapi:x"), "TAPI")
        rows = list(csv.DictReader(io.StringIO(self.text("list", "--csv"))))
        self.assertEqual((rows[0]["label:b"], rows[0]["working"]), ("2", "AD > DE > EB"))

    def test_a_dry_run_of_apply_counts_what_earlier_demands_take(self):
        self.server = self.daemon(network=square(grid={"channels": 1}))
        demands = self.write("demands.csv", "source,destination,protection\nA,B,1+1\nC,D,none\n")
        outcomes = [[line.split()[0] for line in self.server.try_ctl("apply", demands, *flags)
                     .stdout.splitlines()] + self.names() for flags in (["--dry-run"], [])]
        self.assertEqual(outcomes[0], ["ok", "FAILED"])
        self.assertEqual(outcomes[1][:2], outcomes[0])

    def test_a_new_duct_is_checked_against_a_running_daemon_and_then_accepted(self):
        self.server = self.daemon(network=kite())
        self.server.ctl("create", "bank", "A", "B")
        edited = kite()
        for link in edited["links"][:2]:
            link["risk_groups"] = ["bridge"]
        check = [BIN / "lightpathd", "--emulate", "--check", "--against", self.server.address,
                 "--network"]
        self.assertIn('"bank"', self.succeeds(*check, self.write("network.json", edited)))
        self.assertIn("--accept-risks", self.server.try_ctl("reload").stderr)
        self.server.ctl("reload", "--accept-risks")
        self.eventually(lambda: self.names("--link", "DE"), ["bank"])
        del edited["links"][0]
        self.assertIn("contradicts", run(*check, self.write("less.json", edited)).stderr)

    def test_a_drain_fails_if_traffic_is_left_and_an_acknowledgement_outlives_a_kill(self):
        self.server = self.daemon(network=kite())
        self.server.ctl("create", "stuck", "A", "B", "--protection", "none", "--pin")
        done = self.server.try_ctl("drain", "dig", "--link", "AB", "--duration", "1d", "--wait")
        self.assertEqual(done.returncode, 1)
        self.assertIn('left on the drained links: "stuck"', done.stderr)

        self.server.ctl("report", "--failed-link", "AB", "--reporter", "sdn")
        self.server.ctl("acknowledge", "AB", "--note", "ticket 7")
        self.server.stop(signal.SIGKILL)
        self.server = self.daemon(network=kite())
        self.assertIn("ticket 7", self.text("alarms"))
        self.assertIn('still down: reported as failed by "sdn"',
                      self.text("report", "--repaired-link", "AB"))

    def test_a_mistyped_command_gets_a_suggestion(self):
        for words, meant in [(["lsit"], "list"), (["window", "aprove", "w"], "approve"),
                             (["list", "--lnk", "AB"], "--link")]:
            self.is_refused(run(BIN / "lightpathctl", *words), f'did you mean "{meant}"?')

    def test_the_spectrum_of_a_flexible_grid_fits_a_terminal(self):
        self.server = self.daemon(network=square(grid={"flexible": True}))
        self.server.ctl("create", "p", "A", "B", "--protection", "none", "--width-ghz", "75")
        chart = self.text("spectrum").splitlines()
        self.assertLessEqual(max(map(len, chart)), 80)
        self.assertRegex(chart[1], r"^AB +W\.+$")
        self.assertIn("191.325 THz to 191.400 THz (75 GHz)", self.text("spectrum", "AB"))
