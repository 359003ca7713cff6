import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from browser import Browser
from lab import ROOT, Case, square, transponder
from pki import Authority

HTML = "<img src=x onerror=alert(1)><b>bold</b>"
RING = ROOT / "config/examples/metro-ring.yaml"


class Console(Case):
    def open(self, **options):
        self.server = self.daemon("--http", "127.0.0.1:0", **options)
        self.page = Browser(self, self.server.url)
        self.page.shows("#connection", "Live")
        return self.page

    def tearDown(self):
        self.assertEqual(self.page.errors(), [])

    def test_an_operator_creates_a_lightpath_cuts_its_fibre_and_sees_it_move(self):
        page = self.open(network=RING)
        page.press("New lightpath")
        page.submit("Create", name=HTML, source="Leeds", destination="Wakefiel")
        page.shows("dialog [role=alert]", "no node is named")
        page.submit("Create", destination="d")
        page.shows("#inspector", "Working · carries the traffic")
        self.assertEqual(page.text("#inspector h2"), HTML)

        page.find("link", "Leeds-Wakefield")
        page.press("What if it is cut?")
        page.shows("#forecast", "1 hit, 0 lost")
        page.press("Cut")
        page.submit("Cut")
        page.shows("#state", "cut")
        page.find("lightpath", "bold")
        page.shows("#inspector", "Backup · carries the traffic")
        self.assertEqual(self.server.role_of(HTML), "backup")
        page.press("Events")
        page.shows("#view", "on backup")
        self.assertRegex(page.text("#view"), r"on backup[\d.]+ ms")
        self.assertEqual(page.driver.find_elements("css selector", "b, img[src=x]"), [])

        page.find("link", "Leeds-Wakefield")
        page.press("Repair")
        page.submit("Repair")
        page.find("lightpath", "bold")
        page.shows("#inspector", "Working · carries the traffic")
        page.press("Spectrum")
        page.shows("#view", "shared backup")
        page.press("Delete")
        page.submit("Delete")
        page.shows("#figures", "Lightpaths0")
        self.assertEqual(self.server.log.count("CreateLightpath: {"), 2)
        sources = page.driver.execute_script(
            "return performance.getEntriesByType('resource').map((entry) => entry.name)")
        self.assertEqual([url for url in sources if not url.startswith(self.server.url)], [])

    def test_an_operator_acknowledges_a_cut_updates_a_lightpath_and_drains_a_link(self):
        page = self.open()
        self.server.ctl("create", HTML, "A", "B", "--label", f"customer={HTML}")
        self.server.ctl("emulator", "cut", "AB")
        page.shows("#alarms", "major link AB1 hit")
        page.press("Acknowledge")
        page.submit("Acknowledge", note=HTML)
        page.shows("#alarms", f"Acknowledged by 127.0.0.1: {HTML}")
        page.press("AB", "#alarms")
        page.press(HTML, "#on-link")
        page.shows("#inspector", 'its working route is cut at link "AB"')
        page.shows("#past", "cut of AB")
        self.server.ctl("emulator", "repair", "AB")
        page.shows("#alarms", "None")

        page.shows("#inspector", "Working · carries the traffic")
        page.press("Update")
        page.submit("Dry run", protection="none")
        page.shows("dialog [role=status]", "Working: staysBackup: noneThe traffic is not touched")
        page.submit("Update")
        page.shows("#inspector", "Protectionnone")
        self.assertEqual(self.server.ctl("get", HTML)["labels"], {"customer": HTML})

        page.find("link", "AB")
        page.press("Drain")
        page.submit("Plan", name="dig")
        page.press("Approve")
        page.shows("dialog", "1 lightpath, of which 0 bystanders")
        page.submit("Approve")
        page.shows("#works", "clear of traffic")
        page.press("History")
        page.press("Report availability")
        page.shows("#view", "Not watched")
        self.assertEqual(page.driver.find_elements("css selector", "b, img[src=x]"), [])

    def test_receivers_are_shown_and_their_names_stay_text(self):
        odd = transponder("A", name=HTML, ports=[{"name": "<b>port</b>", "add_drop_port": "c1"}])
        page = self.open(network=square(transponders=[odd, transponder("B")]))
        self.server.ctl("create", "first", "A", "B", "--protection", "none")
        page.shows("#finder", "first")
        page.find("lightpath", "first")
        page.shows("#receivers", f"{HTML}, <b>port</b>")
        page.shows("#receivers", "locked")
        page.shows("#receivers", "pre-FEC BER 2.0e-5")
        self.assertEqual(page.driver.find_elements("css selector", "b, img[src=x]"), [])
        self.server.ctl("emulator", "impair", "AB", "--degrade")
        page.shows("#receivers", "degraded")
        page.find("node", "A")
        page.shows("#inspector", f"{HTML} · 1 of 1 ports in use")
        self.assertEqual(page.driver.find_elements("css selector", "b, img[src=x]"), [])

    def test_signal_quality_is_asked_for_and_shown(self):
        page = self.open(network=ROOT / "config/examples/continental-mesh.yaml")
        page.press("New lightpath")
        page.submit("Create", name="p", source="Zurich", destination="Milan",
                    **{"signal.margin_db": "9"})
        page.shows("dialog [role=alert]", "falls short by")
        page.driver.find_element("css selector", "dialog [name='signal.margin_db']").clear()
        page.submit("Create", **{"signal.margin_db": "1"})
        page.shows("#inspector", "GSNR")
        made = self.server.ctl("get", "p")
        self.assertEqual(made["signal"]["margin_db"], 1)
        self.assertIn(f"margin {made['backup']['margin_db']:.1f}", page.text("#inspector"))

    def test_a_window_is_planned_and_approved(self):
        page = self.open()
        for name in "pq":
            self.server.ctl("create", name, "A", "B")
        self.server.ctl("delete", "p")
        page.press("Windows")
        page.press("Plan a window")
        page.submit("Plan", name="tonight")
        page.shows("#view", "2 → 1")
        page.press("Approve")
        page.submit("Approve")
        page.shows("#view", "done")
        self.assertEqual(self.server.ctl("get", "q")["working"]["hops"][0]["channel"], 0)

    def test_circuits_are_made_shown_and_deleted(self):
        page = self.open()
        page.press("Circuits")
        page.press("New circuit")
        page.submit("Create", name=HTML, source="A", destination="C")
        page.shows("#view td", HTML)
        page.shows("#figures", "Lightpaths1")
        page.press("Delete", "#view")
        page.submit("Delete")
        page.shows("#figures", "Lightpaths0")

    def test_it_comes_back_by_itself_after_a_restart(self):
        page = self.open()
        self.server.stop()
        page.shows("#connection", "Not live")
        server = self.daemon("--http", self.server.http_address)
        server.ctl("create", "afterwards", "A", "C")
        page.shows("#finder", "afterwards")
        server.ctl("emulator", "cut", "AB")
        page.shows("#figures", "Links cut✕ 1")

    def test_a_viewer_is_offered_no_change(self):
        ca = Authority(self.folder, "ours")
        self.write("password", "sixteen-characters")
        access = self.write("access.yaml", "callers: [{name: me, role: operator}, "
                            "{name: wall, role: viewer, password_file: password}]")
        server = self.daemon("--http", "127.0.0.1:0", *ca.server_flags(access),
                             tls=ca.client_flags(ca.issue("me")))
        server.ctl("create", "first", "A", "B")
        self.page = Browser(self, f"https://wall:sixteen-characters@{server.http_address}/")
        self.page.shows("#who", "wall (viewer)")
        self.page.find("link", "AB")
        self.page.press("What if it is cut?")
        self.page.shows("#forecast", "1 hit")
        offered = [b.text for b in self.page.driver.find_elements("css selector", "button")]
        self.assertFalse({"Cut", "New lightpath"} & set(offered))

    def test_a_page_of_another_site_changes_nothing(self):
        class Blank(BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200)
                self.send_header("Content-Type", "text/html")
                self.end_headers()

            def log_message(self, *_):
                pass

        page = self.open()
        with ThreadingHTTPServer(("127.0.0.1", 0), Blank) as other:
            threading.Thread(target=other.serve_forever, daemon=True).start()
            page.driver.get(f"http://127.0.0.1:{other.server_port}/")
            other.shutdown()
        page.driver.execute_async_script("""
            const [url, done] = arguments, body = '{"links": ["AB"]}';
            Promise.allSettled([
                fetch(url, {method: "POST", body, mode: "no-cors"}),
                fetch(url, {method: "POST", body, headers: {"Content-Type": "application/json"}}),
            ]).then(() => done());""",
                                         self.server.url +
                                         "/api/lightpath.v1.EmulatorService/CutLinks")
        self.assertIn("may not call this server", self.server.log)
        self.assertEqual(self.server.links_down(), set())
        page.errors()  # The browser has said that it was refused.
