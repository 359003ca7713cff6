#include "plugin/api/tapi/points.h"

#include <algorithm>
#include <set>

#include <absl/strings/escaping.h>
#include <absl/strings/str_join.h>

#include "control/base/text.h"
#include "plugin/api/http/route.h"
#include "plugin/base/access/tls.h"
#include "plugin/wire/survey_message.h"

namespace lightpath::api::tapi {
namespace {

// How many points a node shows: the first if its ports are unlimited, and up to the second if the
// file gives only their number.
constexpr size_t kUsualPoints = 8;
constexpr size_t kMostNumberedPoints = 256;
constexpr size_t kNumberDigits = 12;

std::string UuidFor(const std::string& node, const std::string& port, int attempt) {
  const std::string digest = Sha256(fmt::format("{}\n{}\n{}", node, port, attempt));
  const std::string hex = absl::BytesToHexString(digest);
  uint64_t number = 0;
  for (const unsigned char byte : digest.substr(24)) number = number << 8 | byte;
  constexpr uint64_t kLeast = 100'000'000'000;
  // Version 8, which RFC 9562 leaves to the maker.
  return fmt::format("{}-{}-8{}-8{}-{}", hex.substr(0, 8), hex.substr(8, 4), hex.substr(12, 3),
                     hex.substr(15, 3), kLeast + number % (9 * kLeast));
}

std::vector<std::string> PortsAt(const Network& network, NodeId node) {
  std::vector<std::string> ports = network.ListedPorts(node);
  if (!ports.empty()) return ports;
  const size_t count =
      std::min(network.node(node).add_drop_port_count.value_or(kUsualPoints), kMostNumberedPoints);
  for (size_t i = 0; i < count; ++i) ports.push_back(NumberedPort(i));
  return ports;
}

std::string RangeJson(const Grid& grid, Slot slot) {
  const Band band = grid.BandOf(slot);
  std::string step = fmt::format("{}", Gigahertz(grid.step_mhz));
  std::ranges::replace(step, '.', '_');
  return fmt::format(R"({{"lower-frequency":{},"upper-frequency":{},"frequency-constraint":)"
                     R"({{"grid-type":"{}","adjustment-granularity":"G_{}GHZ"}}}})",
                     band.lower_mhz, band.upper_mhz, grid.flexible ? "FLEX" : "DWDM", step);
}

// The spectrum that is free on at least one working link of the node.
std::vector<Slot> AvailableAt(const engine::NetworkView& view, NodeId node) {
  const Grid& grid = view.network->grid();
  std::vector<Word> free(view.lit.words());
  for (const ArcId arc : view.network->ArcsFrom(node)) {
    if (!view.links[LinkOf(arc)].up) continue;
    const std::vector<Word> on_link = wire::FreeChannels(view, LinkOf(arc));
    for (size_t i = 0; i < free.size(); ++i) free[i] |= on_link[i];
  }
  // ONOS reads these grids alone, and miscounts a range of several channels or one below the
  // anchor.
  const bool for_onos = !grid.flexible && grid.step_mhz <= 50'000;
  std::vector<Slot> slots;
  ForChannels(free, [&](int channel) {
    const Slot slot{static_cast<uint16_t>(channel), 1};
    if (for_onos && grid.BandOf(slot).upper_mhz <= kAnchorMhz) return;
    if (grid.flexible && !slots.empty() && slots.back().end() == channel) {
      ++slots.back().width;
    } else {
      slots.push_back(slot);
    }
  });
  return slots;
}

}  // namespace

Points::Points(std::shared_ptr<const Network> network) : network_(std::move(network)) {
  std::set<std::string> numbers;
  for (const NodeId node : network_->nodes()) {
    const std::string& name = network_->node(node).name;
    for (std::string& port : PortsAt(*network_, node)) {
      std::string uuid = UuidFor(name, port, 0);
      for (int attempt = 1; !numbers.insert(uuid.substr(uuid.size() - kNumberDigits)).second;) {
        uuid = displaced_[{name, port}] = UuidFor(name, port, attempt++);
      }
      by_uuid_[uuid] = points_.size();
      points_.push_back({std::move(uuid), node, std::move(port)});
    }
  }
}

const Point* Points::Find(const std::string& uuid) const {
  const auto found = by_uuid_.find(absl::AsciiStrToLower(uuid));
  return found == by_uuid_.end() ? nullptr : &points_[found->second];
}

std::string Points::UuidAt(const std::string& node, const std::string& port) const {
  const auto found = displaced_.find({node, port});
  return found == displaced_.end() ? UuidFor(node, port, 0) : found->second;
}

std::string PoolJson(const engine::NetworkView& view, NodeId node) {
  const Grid& grid = view.network->grid();
  std::vector<std::string> ranges;
  for (const Slot slot : AvailableAt(view, node)) ranges.push_back(RangeJson(grid, slot));
  // ONOS throws on an empty list.
  const std::string available =
      ranges.empty() ? ""
                     : fmt::format(R"(,"available-spectrum":[{}])", absl::StrJoin(ranges, ","));
  return fmt::format(R"({{"supportable-spectrum":[{}]{}}})",
                     RangeJson(grid, {0, static_cast<uint16_t>(grid.channels)}), available);
}

std::string PointJson(const engine::NetworkView& view, const Point& point,
                      const std::string& pool) {
  const std::string& node = view.network->node(point.node).name;
  return fmt::format(
      R"({{"uuid":"{}","name":[{{"value-name":"local-name","value":{}}},)"
      R"({{"value-name":"node","value":{}}},{{"value-name":"port","value":{}}}],)"
      R"("layer-protocol-name":"{}","supported-layer-protocol-qualifier":["{}"],)"
      R"("direction":"BIDIRECTIONAL","administrative-state":"UNLOCKED","operational-state":"{}",)"
      R"("lifecycle-state":"INSTALLED",)"
      R"("tapi-photonic-media:media-channel-service-interface-point-spec":{{"mc-pool":{}}}}})",
      point.uuid, JsonString(node + "/" + point.port), JsonString(node), JsonString(point.port),
      kLayer, kQualifier, view.nodes[point.node].reachable ? "ENABLED" : "DISABLED", pool);
}

}  // namespace lightpath::api::tapi
