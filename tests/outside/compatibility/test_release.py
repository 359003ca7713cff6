"""What a release has promised: its API, its commands, and the files that it wrote."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from google.protobuf import descriptor_pb2

from cluster import Cluster
from lab import BIN, ROOT, Case

HERE = Path(__file__).parent


def promises(scope, element):
    """Each name, number and type in a file's descriptor, with where it stands."""
    if isinstance(element, descriptor_pb2.MethodDescriptorProto):
        yield scope, "streams", (element.client_streaming, element.server_streaming)
    if isinstance(element, descriptor_pb2.DescriptorProto):
        for field in element.field:
            within = field.HasField("oneof_index") and element.oneof_decl[field.oneof_index].name
            yield f"{scope}/{field.name}", "oneof", within
    for field, value in element.ListFields():
        if field.name in ("dependency", "oneof_index"):  # These follow the order in the file.
            continue
        if field.type != field.TYPE_MESSAGE:
            yield scope, field.name, str(value)
        elif field.label == field.LABEL_REPEATED:
            for child in value:
                yield from promises(f"{scope}/{getattr(child, 'name', '')}", child)


def read_descriptors(file):
    return descriptor_pb2.FileDescriptorSet.FromString(file.read_bytes()).file


def all_promises(files):
    return {promise for file in files for promise in promises(file.name, file)}


class Release(Case):
    def test_the_api_and_the_records_have_all_that_they_had(self):
        for fixture in ("api-v1.binpb", "format-1/records.binpb"):
            released = read_descriptors(HERE / fixture)
            self.succeeds("protoc", "-o", self.folder / "present",
                          *(file.name for file in released), cwd=ROOT / "proto")
            present = read_descriptors(self.folder / "present")
            self.assertEqual(all_promises(released) - all_promises(present), set())

    def test_each_command_has_the_flags_that_it_had(self):
        for command, flags in json.loads((HERE / "flags.json").read_text()).items():
            program, *words = command.split()
            usage = self.succeeds(BIN / program, *words, "--help")
            self.assertIn(command, usage)
            self.assertEqual(set(flags.split()) - set(re.findall(r"--[-\w]+", usage)), set(),
                             command)

    def test_a_plan_and_a_design_can_still_be_read(self):
        network = HERE / "plans/network.yaml"
        for plan in ("rwa.json", "protect.json"):
            self.succeeds(BIN / "lightpath-plan", "verify", network, HERE / "plans" / plan,
                          "--demands", HERE / "plans/demands.csv")
        for file, count in [("protect.json", 2), ("design.json", 1)]:
            server = self.daemon(network=network, state=file)
            self.assertEqual(server.try_ctl("apply", HERE / "plans" / file).returncode, 0)
            self.assertEqual(len(server.ctl("list")["lightpaths"]), count)

    def assert_within(self, old, new, place):
        """Later versions may add fields."""
        if isinstance(old, dict):
            for key, value in old.items():
                self.assert_within(value, new[key], f"{place}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new), place)
            for i, pair in enumerate(zip(old, new)):
                self.assert_within(*pair, f"{place}[{i}]")
        else:
            self.assertEqual(old, new, place)

    def test_a_state_folder_of_format_1_opens_whole(self):
        shutil.copytree(HERE / "format-1/state", self.folder / "state")
        self.assert_is_whole(self.daemon(network=HERE / "format-1/network.yaml"))

    def test_the_records_of_format_1_open_whole_in_etcd(self):
        """The keys are spelled here as the release spelled them, and not by today's code."""
        cluster = Cluster(self, HERE / "format-1/network.yaml", members=1)
        self.eventually(lambda: cluster.etcdctl("put", "/lightpath/head", "1"), "OK\n")
        shutil.copytree(HERE / "format-1/state", self.folder / "state")
        with closing(sqlite3.connect(self.folder / "state/lightpath.db")) as store:
            for key, value in store.execute("SELECT key, value FROM records"):
                cluster.put(f"/lightpath/records/{key >> 48:02x}/{key % 2**48:012x}/0000", value)
        self.assert_is_whole(self.daemon(*cluster.flags, network=HERE / "format-1/network.yaml",
                                         state="history"))

    def test_a_history_of_format_1_and_the_records_beside_it_open_whole(self):
        shutil.copytree(HERE / "history-1/state", self.folder / "state")
        with closing(sqlite3.connect(self.folder / "state/history.db")) as history:
            with history:  # Its events would pass the retention in a year.
                history.execute("CREATE TRIGGER kept BEFORE DELETE ON events "
                                "BEGIN SELECT RAISE(FAIL, 'kept'); END")
        server = self.daemon(network=HERE / "format-1/network.yaml")
        answers = json.loads((HERE / "history-1/answers.json").read_text())
        for command, answer in answers.items():
            lines = server.try_ctl("--json", *command.split()).stdout
            found = ([json.loads(line) for line in lines.splitlines()]
                     if command.startswith("history") else json.loads(lines))
            self.assert_within(answer, found, command)

    def assert_is_whole(self, server):
        answers = json.loads((HERE / "format-1/answers.json").read_text())
        self.eventually(lambda: {it["state"] for it in server.ctl("list")["lightpaths"]}, {"UP"})
        for command, answer in answers.items():
            self.assert_within(answer, server.ctl(*command.split()), command)
