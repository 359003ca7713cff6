#include "config/gnpy.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include "config/gnpy_optics.h"
#include "config/graph.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// Infinite, so that a link's length is unknown if that of either direction is.
constexpr double kUnknownKm = std::numeric_limits<double>::infinity();

const Value& Unwrapped(const Value& document) {
  const Value& inner = document["gnpy-network-topology:topology"];
  return inner.is_null() ? document : inner;
}

std::string ShortName(const std::string& uid) {
  return Printable(GnpySite(uid), kMaxNameBytes / 2 - 12);
}

constexpr std::array kTypes = {"Roadm", "Transceiver",         "Fiber", "RamanFiber",
                               "Edfa",  "Multiband_amplifier", "Fused"};

class TopologyReader {
 public:
  absl::StatusOr<NetworkFile> Read(const Value& topology, const GnpyEquipment* equipment) {
    file_.spec.name = topology["network_name"].text;
    const auto is_roadm = [](const Value& element) { return GnpyTypeOf(element) == "Roadm"; };
    if (std::ranges::none_of(topology["elements"].children, is_roadm)) {
      node_type_ = "Transceiver";
      Warn(
          "there is no ROADM, so transceivers are the nodes, and each line is taken as a fibre "
          "pair");
    }
    for (const Value& element : topology["elements"].children) {
      LP_RETURN_IF_ERROR(AddElement(element));
    }
    if (file_.spec.nodes.empty()) {
      return Invalid(
          "this GNPy network has no element of type Roadm or Transceiver, so it has no nodes");
    }
    if (topology["connections"].kind != Value::Kind::kList)
      return Invalid("this GNPy network has no list of connections");
    for (const Value& connection : topology["connections"].children) {
      LP_ASSIGN_OR_RETURN(const size_t from, Find(connection, "from_node"));
      LP_ASSIGN_OR_RETURN(const size_t to, Find(connection, "to_node"));
      std::vector<size_t>& next = elements_[from].next;
      if (connected_.emplace(from, to).second) next.push_back(to);
    }
    for (size_t roadm = 0; roadm < elements_.size(); ++roadm) {
      if (elements_[roadm].type != node_type_) continue;
      for (const size_t first : elements_[roadm].next)
        LP_RETURN_IF_ERROR(FollowChain(roadm, first));
    }
    for (auto& [ends, chains] : chains_) AddLinks(ends, chains);
    if (equipment != nullptr) LP_RETURN_IF_ERROR(AddGnpyOptics(*equipment, nodes_, links_, file_));
    CompleteForeign(file_);
    return std::move(file_);
  }

 private:
  struct Element {
    std::string uid;
    std::string type;
    double km = 0;  // NaN for a fibre of unknown length.
    int line = 0;
    std::vector<size_t> next;
    bool in_chain = false;
    const Value* value = nullptr;
  };
  using Ends = std::pair<size_t, size_t>;
  struct Chain {
    double km;
    GnpyChain parts;
  };
  using Chains = std::array<std::vector<Chain>, 2>;  // In each direction.

  void Warn(const std::string& warning) { file_.warnings.push_back(warning); }

  absl::Status AddElement(const Value& value) {
    Element element{
        .uid = value["uid"].text, .type = GnpyTypeOf(value), .line = value.line, .value = &value};
    if (element.uid.empty() || element.type.empty()) {
      return Invalid("line {}: an element needs a uid and a type", value.line);
    }
    if (!indexes_.emplace(element.uid, elements_.size()).second) {
      return Invalid("line {}: two elements have the uid {}", value.line, Quoted(element.uid));
    }
    if (element.type == "Fiber" || element.type == "RamanFiber") {
      LP_ASSIGN_OR_RETURN(element.km, LengthOf(element.uid, value["params"]));
    }
    if (std::ranges::count(kTypes, element.type) == 0) {
      Warn(fmt::format("element {} is of the unknown type {}, and of unknown length",
                       Quoted(element.uid), Quoted(element.type)));
      element.km = std::nan("");
    }
    if (element.type == node_type_) {
      AddNode(element.uid, value["metadata"]["location"]);
      nodes_.push_back(&value);
    }
    elements_.push_back(std::move(element));
    return absl::OkStatus();
  }

  absl::StatusOr<double> LengthOf(const std::string& uid, const Value& params) {
    const Value& length = params["length"];
    const Value& unit = params["length_units"];
    if (length.is_null()) {
      Warn(fmt::format("fibre {} has no length", Quoted(uid)));
      return std::nan("");
    }
    const double number = length.Number().value_or(-1);
    if (number < 0) {
      return Invalid("line {}: the length of fibre {} is {}, not a number of 0 or more",
                     length.line, Quoted(uid), Quoted(length.text));
    }
    if (unit.is_null()) Warn(fmt::format("fibre {} has no length_units; taking km", Quoted(uid)));
    if (unit.is_null() || unit.text == "km") return number;
    if (unit.text == "m") return number / 1000;
    return Invalid("line {}: length_units is {}; it must be km or m", unit.line, Quoted(unit.text));
  }

  void AddNode(const std::string& uid, const Value& location) {
    Node& node = file_.spec.nodes.emplace_back();
    node.name = uid;
    const std::optional<double> latitude = location["latitude"].Number();
    const std::optional<double> longitude = location["longitude"].Number();
    if (!latitude || !longitude) return;
    if (std::abs(*latitude) <= 90 && std::abs(*longitude) <= 180) {
      node.location = {*latitude, *longitude};
    } else {
      Warn(fmt::format("the location of {} is not in degrees, and is dropped", Quoted(uid)));
    }
  }

  absl::StatusOr<size_t> Find(const Value& connection, std::string_view end) const {
    const auto found = indexes_.find(connection[end].text);
    if (found != indexes_.end()) return found->second;
    return Invalid("line {}: {} is {}, and no element has that uid", connection.line, end,
                   Quoted(connection[end].text));
  }

  absl::Status FollowChain(size_t roadm, size_t at) {
    double km = 0;
    GnpyChain parts{elements_[roadm].value};
    for (; elements_[at].type != node_type_; at = elements_[at].next.front()) {
      Element& element = elements_[at];
      if (element.type == "Transceiver") return absl::OkStatus();
      if (element.next.size() > 1 || std::exchange(element.in_chain, true)) {
        return Invalid("line {}: the line forks or merges at {}, which only a Roadm can do",
                       element.line, Quoted(element.uid));
      }
      if (element.next.empty()) {
        Warn(fmt::format("the line that ends at {} reaches no ROADM, and is dropped",
                         Quoted(element.uid)));
        return absl::OkStatus();
      }
      km += element.km;
      parts.elements.push_back(element.value);
    }
    if (at == roadm) {
      Warn(fmt::format("a line from {} to itself is dropped", Quoted(elements_[at].uid)));
    } else {
      parts.to = elements_[at].value;
      chains_[std::minmax(roadm, at)][roadm < at ? 0 : 1].push_back(
          {std::isnan(km) ? kUnknownKm : km, std::move(parts)});
    }
    return absl::OkStatus();
  }

  // The file does not say which directions belong together, so they are paired by length.
  void AddLinks(Ends ends, Chains& chains) {
    const std::string& a = elements_[ends.first].uid;
    const std::string& b = elements_[ends.second].uid;
    if (node_type_ != "Roadm" && (chains[0].empty() || chains[1].empty())) {
      chains[0] = chains[1] = chains[chains[0].empty() ? 1 : 0];
    }
    for (std::vector<Chain>& one_way : chains) std::ranges::stable_sort(one_way, {}, &Chain::km);
    const size_t pairs = std::min(chains[0].size(), chains[1].size());
    if (chains[0].size() != chains[1].size()) {
      Warn(fmt::format("between {} and {}, lines with no line back are dropped", Quoted(a),
                       Quoted(b)));
    }
    const std::string stem = ShortName(a) + "-" + ShortName(b);
    for (size_t i = 0; i < pairs; ++i) {
      const int copy = ++stems_[stem];
      const double km = std::round(1000 * std::max(chains[0][i].km, chains[1][i].km)) / 1000;
      links_.push_back({std::move(chains[0][i].parts), std::move(chains[1][i].parts)});
      file_.spec.links.push_back(
          {copy == 1 ? stem : fmt::format("{}#{}", stem, copy), a, b, km == kUnknownKm ? 0 : km});
    }
  }

  NetworkFile file_;
  std::string node_type_ = "Roadm";
  std::vector<Element> elements_;
  absl::flat_hash_map<std::string, size_t> indexes_;
  absl::flat_hash_set<Ends> connected_;
  std::map<Ends, Chains> chains_;
  // In the order of the file's nodes and links.
  std::vector<const Value*> nodes_;
  std::vector<std::array<GnpyChain, 2>> links_;
  absl::flat_hash_map<std::string, int> stems_;
};

}  // namespace

std::string GnpyTypeOf(const Value& element) {
  const std::string& given = element["type"].text;
  for (const char* type : kTypes) {
    if (absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(given), type)) return type;
  }
  return given;
}

std::string GnpySite(const std::string& uid) {
  for (const char* prefix : {"roadm ", "roadm_", "trx ", "trx_"}) {
    const size_t size = std::string_view(prefix).size();
    if (uid.size() > size && absl::StartsWithIgnoreCase(uid, prefix)) return uid.substr(size);
  }
  return uid;
}

bool IsGnpy(const Value& document) {
  return Unwrapped(document)["elements"].kind == Value::Kind::kList;
}

absl::StatusOr<NetworkFile> ReadGnpy(const Value& document, const GnpyEquipment* equipment) {
  return TopologyReader().Read(Unwrapped(document), equipment);
}

}  // namespace lightpath
