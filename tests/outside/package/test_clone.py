from lab import ROOT, Case


class Clone(Case):
    def test_a_fresh_clone_runs_the_demo(self):
        if not (ROOT / ".git").exists():
            self.skipTest("this is not a git checkout")
        clone = self.folder / "clone"
        self.succeeds("git", "clone", "--quiet", ROOT.as_uri(), clone)
        shown = self.succeeds(clone / "run", "demo", cwd=self.folder, timeout=1500)
        self.assertIn(str(clone), shown)
        self.assertIn("window", shown)
