"""Metrics, logs, settings and readiness: what the tools round the daemon rely on."""

import json
import os
import re
import socket

from lab import BIN, PATIENCE_S, ROOT, SERVERS, Case, Server, run, square

ALERTS = ROOT / "plugin/package/alerts.yaml"


class Monitoring(Case):
    def test_promtool_accepts_the_metrics_and_they_tell_what_happened(self):
        network = square(grid={"channels": 4})
        network["links"][2]["name"] = 'C"\\D'
        server = self.daemon("--http", "127.0.0.1:0", network=network)
        for number in range(4):
            server.ctl("create", f"lp{number}", "A", "B", "--protection", "dedicated")
        self.assertEqual(server.try_ctl("create", "blocked", "A", "B").returncode, 1)
        server.ctl("delete", "lp0")
        server.ctl("delete", "lp2")
        server.ctl("emulator", "cut", "AB")
        expected = {
            "setup_seconds_count": 4, 'switch_over_seconds_count{role="backup"}': 2,
            'refusals_total{reason="no_spectrum"}': 1, 'lightpaths{state="up"}': 2,
            "exposed_lightpaths": 2, "diverted_lightpaths": 2, 'link_up{link="AB"}': 0,
            'link_used_channels{link="BC"}': 2, 'link_fragmentation_ratio{link="BC"}': 0.5,
            'link_channels{link="C\\"\\\\D"}': 4, 'device_up{node="A"}': 1,
            'windows{state="done"}': 0, "serving": 1}

        def scrape():
            samples = re.findall(r"^lightpath_(\S+) (\S+)$", server.http("GET", "/metrics").text,
                                 re.M)
            return {name: float(value) for name, value in samples if name in expected}
        self.eventually(scrape, expected)
        text = server.http("GET", "/metrics").text
        self.succeeds(SERVERS / "promtool", "check", "metrics", input=text)
        for name in ("engine_longest_step_seconds", 'inbox_longest_wait_seconds{lane="urgent"}'):
            self.assertGreater(float(text.split(f"\nlightpath_{name} ")[1].split()[0]), 0)

        self.succeeds(SERVERS / "promtool", "check", "rules", ALERTS)
        absent = {name for name in re.findall(r"lightpath_\w+", ALERTS.read_text())
                  if name not in text}
        # It has no TLS and no etcd. tests/outside/etcd looks for the last four.
        self.assertEqual({name.removeprefix("lightpath_") for name in absent},
                         {"certificate_expiry_timestamp_seconds", "etcd_full", "etcd_reachable",
                          "standby", "standby_ready"})

    def test_each_line_of_a_json_log_is_an_object(self):
        server = self.daemon("--log-format", "json")
        name = 'a "quoted" \\ näme'
        server.ctl("create", name, "A", "B")
        server.try_ctl("create", "two\nlines", "A", "B")
        self.assertEqual(server.stop(), 0)
        lines = [json.loads(line) for line in server.log.splitlines()]
        self.assertIn(("LIGHTPATH_UP", name), [(e.get("event"), e.get("subject")) for e in lines])
        self.assertIn("CreateLightpath", [line.get("action") for line in lines])

    def test_flags_override_the_settings_file(self):
        self.write("network.json", square())
        settings = self.write("settings.yaml", "network: network.json\nstate_dir: state\n"
                              "emulate: true\nlisten: 192.0.2.1:1\nlog-format: json\n")
        server = Server(self, [BIN / "lightpathd", "--settings", settings, "--listen",
                               "127.0.0.1:0"], cwd="/")
        self.assertTrue((self.folder / "state").is_dir())
        self.assertEqual(json.loads(server.log.splitlines()[0])["level"], "info")

    def test_a_check_names_mistakes_and_touches_nothing(self):
        self.write("network.json", square())
        self.write("broken.json", {"nodes": [{"nam": "A"}]})

        def check(text):
            return run(BIN / "lightpathd", "--check", "--settings",
                       self.write("settings.yaml", "state-dir: state\n" + text))
        good = "network: network.json\nemulate: true\n"
        self.assertIn("4 nodes and 4 links", check(good).stdout)
        self.assertFalse((self.folder / "state").exists())
        for text, cause in [(good + "lisen: x", 'line 4: "lisen"'),
                            (good + "hold-off: 5", "line 4"),
                            (good + "help: true", "not a setting"),
                            (good + "insecure: perhaps", "true or false"),
                            ("network: network.json", "no device address"),
                            ("network: network.json\ndefault-device: ftp://x", "ftp"),
                            ("network: broken.json\nemulate: true", '"nam"'), ("", "--network")]:
            self.is_refused(check(text), cause)

    def test_systemd_hears_of_readiness_and_of_stopping(self):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as supervisor:
            supervisor.bind(str(self.folder / "notify"))
            supervisor.settimeout(PATIENCE_S)
            server = self.daemon(env={**os.environ, "NOTIFY_SOCKET": supervisor.getsockname()})
            self.assertEqual(supervisor.recv(100), b"READY=1")
            self.assertEqual(server.stop(), 0)
            self.assertEqual(supervisor.recv(100), b"STOPPING=1")
