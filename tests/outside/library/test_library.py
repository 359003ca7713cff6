"""The shared library inside another program, reached through its gRPC port."""

from lab import BIN, Case, Server, square, transponder


class Library(Case):
    def embedder(self, **more):
        return Server(self, [BIN / "library-embedder", "--network",
                             self.write("network.json", square(**more)), "--state-dir",
                             self.folder / "state", "--listen", "127.0.0.1:0"])

    def test_it_drives_a_transponder_of_the_program_beside_one_of_its_own_drivers(self):
        library = self.embedder(transponders=[transponder("A"),
                                              transponder("B", device={"address": "own"})])
        library.ctl("create", "p", "B", "C")
        self.assertEqual([found["reachable"] for found in
                          library.ctl("transponders")["transponders"]], [True, True])
        self.assertEqual(library.stop(), 0, library.log)
        self.assertIn("B-t receives -17", library.log)

    def test_it_updates_locks_out_and_tells_what_has_happened(self):
        told = self.succeeds(BIN / "library-operator", self.write("network.json", square()),
                             self.folder / "state")
        self.assertEqual(told.splitlines(), [
            "hops: 3", "update hits: 0", "backup: AB", "reroute hits: 1", "name taken: 1",
            "found: 1", "forced: 1", "locked out: 1", "reported: 1", "acknowledged: 1", "down: p",
            "cleared: 1", "created by: library", "outages: 1", "reloaded: 1"])

    def test_it_serves_circuits_and_shares_their_store_with_the_daemon(self):
        def create(server, name, gbps):
            return server.ctl("circuit", "create", name, *"AB", "--rate-gbps", gbps)["lightpaths"]

        library = self.embedder()
        first = create(library, "first", 60)
        second = create(library, "second", 60)
        self.assertNotEqual(second, first)
        self.assertEqual(library.stop(), 0, library.log)

        daemon = self.daemon()
        self.assertEqual(create(daemon, "third", 40), first)
        circuits = daemon.ctl("circuit", "list")
        self.assertEqual(daemon.stop(), 0, daemon.log)

        library = self.embedder()
        self.assertEqual(library.ctl("circuit", "list"), circuits)
        library.ctl("reload")
        library.ctl("circuit", "delete", "first", "third")
        self.assertEqual([found["name"] for found in library.ctl("list")["lightpaths"]], second)
        self.assertEqual(library.stop(), 0, library.log)
