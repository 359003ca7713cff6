"""The Debian package, unpacked outside the checkout."""

import os
import re

from lab import BIN, BUILD, Case, run

PROGRAMS = ["lightpath-agent", "lightpath-demo", "lightpath-onos-bridge", "lightpath-plan",
            "lightpathctl", "lightpathd"]
SLOW = {"timeout": 500}


class Package(Case):
    def test_it_holds_all_that_it_promises(self):
        self.succeeds("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder, **SLOW)
        [package] = self.folder.glob("*.deb")
        self.assertIn("libgrpc++", self.succeeds("dpkg-deb", "--field", package, "Depends"))
        self.succeeds("dpkg-deb", "--extract", package, self.folder / "root")
        self.usr = self.folder / "root/usr"
        self.network = self.usr / "share/lightpath/examples/national-mesh.yaml"
        self.examples = self.usr / "share/doc/lightpath/examples"
        for check in (self.demo, self.library, self.python, self.manuals, self.service, self.glpk):
            with self.subTest(check.__name__):
                check()

    def demo(self):
        shown = self.succeeds(self.usr / "bin/lightpath-demo", cwd="/", **SLOW)
        self.assertIn(str(self.network.with_name("continental-mesh.yaml")), shown)
        self.assertIn("window", shown)

    def library(self):
        build = self.folder / "embedded"
        self.succeeds("cmake", "-G", "Ninja", "-S", self.examples / "embedded", "-B", build,
                      f"-DCMAKE_PREFIX_PATH={self.usr}", "-DCMAKE_CXX_FLAGS=-Wall -Werror", **SLOW)
        self.assertIn(str(self.usr), (build / "build.ninja").read_text())
        self.succeeds("cmake", "--build", build, **SLOW)
        shown = self.succeeds(build / "embedded", self.network, self.folder / "embedded-state",
                              "Leeds", "Birmingham", **SLOW)
        self.assertRegex(shown, r"lit: (.+)\nafter the cut: (?!\1\n).+\nthe window is done")

    def python(self):
        server = self.daemon(network=self.network)
        modules = {**os.environ, "PYTHONPATH": str(self.usr / "lib/python3/dist-packages")}
        client = ["/usr/bin/python3", self.examples / "client.py", server.address]
        shown = self.succeeds(*client, "Leeds", "Birmingham", env=modules)
        self.assertRegex(shown, r"lit: (.+)\nafter \d+ µs: (?!\1\n)")
        self.assertIn("Atlantis", run(*client, "Leeds", "Atlantis", env=modules).stderr)

    def manuals(self):
        self.assertEqual(sorted(file.name for file in (self.usr / "bin").iterdir()), PROGRAMS)
        for program in PROGRAMS:
            page = self.succeeds("zcat", self.usr / f"share/man/man1/{program}.1.gz")
            set_page = run("groff", "-man", "-ww", "-k", "-Tascii", "-P-cbu", "-rLL=500n",
                           input=page)
            self.assertEqual(set_page.stderr, "")
            usage = self.succeeds(self.usr / "bin" / program, "--help", env={})
            for flag in set(re.findall(r"--[a-z][-a-z]+", usage)) - {"--help", "--version"}:
                self.assertIn(flag, set_page.stdout, program)
        completed = self.succeeds(
            "bash", "-c", 'source "$0"; COMP_WORDS=(lightpathctl window cre); COMP_CWORD=2; '
            '$(complete -p lightpathctl | sed "s/.*-F //; s/ .*//") lightpathctl cre window; '
            'echo "${COMPREPLY[@]}"', self.usr / "share/bash-completion/completions/lightpathctl")
        self.assertEqual(completed, "create\n")

    def service(self):
        unit = (self.usr / "lib/systemd/system/lightpathd.service").read_text()
        command = re.search(r"^ExecStart=(.*)", unit, re.M)[1].split()
        (self.folder / "root/etc/lightpath/network.yaml").write_bytes(self.network.read_bytes())
        self.assertIn("are sound", self.succeeds(
            *(re.sub("^/", f"{self.folder}/root/", word) for word in command), "--check",
            "--emulate"))

    def glpk(self):
        binaries = [*(self.usr / "bin").iterdir(), *self.usr.glob("lib/*/liblightpath.so")]
        self.assertEqual(len(binaries), len(PROGRAMS) + 1)
        self.assertEqual([file.name for file in binaries if "glpk" in run("ldd", file).stdout],
                         [(BIN / "lightpath-plan").name])
