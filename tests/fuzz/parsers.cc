// libFuzzer's target. LIGHTPATH_PARSER names the parser that gets each input.
#include <cstdlib>
#include <functional>
#include <map>

#include "config/gml.h"
#include "config/gnpy_equipment.h"
#include "config/link_list.h"
#include "config/min_rwa.h"
#include "config/sndlib.h"
#include "config/text_file.h"

namespace lightpath {
namespace {

absl::Status AsNetwork(const absl::StatusOr<NetworkFile>& file) {
  return file.ok() ? Network::Build(file->spec).status() : file.status();
}

absl::Status AsDemands(const std::string& text) {
  static const auto network = Network::Build(ParseNetwork("a,b\nA,B\nB,C\n")->spec).value();
  auto file =
      ParseDemands(text, *network, text.size() % 2 == 0 ? MatrixOf::kGbps : MatrixOf::kLightpaths);
  return file.ok() ? CountLightpaths(100, *file) : file.status();
}

absl::Status AsEquipment(const std::string& text) {
  const auto equipment = ParseGnpyEquipment(text, {});
  if (!equipment.ok()) return equipment.status();
  constexpr const char* kNetwork = R"({"elements": [
    {"uid": "A", "type": "Roadm"}, {"uid": "B", "type": "Roadm"},
    {"uid": "f", "type": "Fiber", "type_variety": "plain", "params": {"length": 200, "loss_coef": 0.2}}],
    "connections": [{"from_node": "A", "to_node": "f"}, {"from_node": "f", "to_node": "B"},
                    {"from_node": "B", "to_node": "A"}]})";
  return ParseNetwork(kNetwork, &*equipment).status();
}

absl::Status Parse(const std::string& bytes) {
  using Text = const std::string&;
  static const std::map<std::string, std::function<absl::Status(Text)>> parsers = {
      {"gml", [](Text text) { return AsNetwork(ReadGml(text)); }},
      {"sndlib", [](Text text) { return AsNetwork(ReadSndlibNative(text)); }},
      {"links", [](Text text) { return AsNetwork(ReadLinkList(text)); }},
      {"min-rwa", [](Text text) { return AsNetwork(ReadMinRwa(text)); }},
      {"documents", [](Text text) { return ParseNetwork(text).status(); }},
      {"equipment", AsEquipment},
      {"demands", AsDemands}};
  // NOLINTNEXTLINE(concurrency-mt-unsafe): one thread.
  static const auto& parser = parsers.at(std::getenv("LIGHTPATH_PARSER"));
  std::vector<std::string> warnings;
  const absl::StatusOr<std::string> text = DecodeText(bytes, &warnings);
  return text.ok() ? parser(*text) : text.status();
}

}  // namespace
}  // namespace lightpath

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, size_t size) {
  const absl::Status status = lightpath::Parse({bytes, size});
  if (!status.ok() && !absl::IsInvalidArgument(status)) std::abort();
  return 0;
}
