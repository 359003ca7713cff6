"""What a release has promised: its API, and the state that it stored."""

import importlib
import json
import shutil
from pathlib import Path

from google.protobuf import descriptor_pb2

from lab import Case

HERE = Path(__file__).parent


def promises(scope, element):
    """Each name, number and type in a file's descriptor, with where it stands."""
    for field, value in element.ListFields():
        if field.type != field.TYPE_MESSAGE:
            yield scope, field.name, str(value)
        elif field.label == field.LABEL_REPEATED:
            for child in value:
                yield from promises(f"{scope}/{getattr(child, 'name', '')}", child)


def without_order(file):
    return {promise for promise in promises(file.name, file)
            if promise[1] not in ("dependency", "oneof_index", "json_name")}


class Release(Case):
    def test_the_api_has_all_that_it_had(self):
        released = descriptor_pb2.FileDescriptorSet.FromString((HERE / "api-v1.binpb").read_bytes())
        self.assertGreater(len(released.file), 10)
        for file in released.file:
            module = importlib.import_module(file.name.replace("/", ".").replace(".proto", "_pb2"))
            present = descriptor_pb2.FileDescriptorProto.FromString(module.DESCRIPTOR.serialized_pb)
            self.assertEqual(without_order(file) - without_order(present), set())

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
        server = self.daemon(network=HERE / "format-1/network.yaml")
        answers = json.loads((HERE / "format-1/answers.json").read_text())
        self.eventually(lambda: {it["state"] for it in server.ctl("list")["lightpaths"]}, {"UP"})
        for command, answer in answers.items():
            self.assert_within(answer, server.ctl(*command.split()), command)
