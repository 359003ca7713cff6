#include "config/gnpy_services.h"

#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/strings/match.h>

#include "config/gnpy.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/v1/plan.pb.h"

namespace lightpath {
namespace {

const Value& ServicesIn(const Value& document) {
  const Value& inner = document["gnpy-path-computation:services"];
  return inner.is_null() ? document : inner;
}

class ServicesReader {
 public:
  explicit ServicesReader(const Network& network) : network_(network) {
    for (const NodeId id : network.nodes()) {
      const auto [site, fresh] = sites_.emplace(GnpySite(network.node(id).name), id);
      if (!fresh) site->second = NodeId();
    }
  }

  absl::StatusOr<GnpyServices> Read(const Value& services) {
    for (const Value& request : services["path-request"].children) {
      LP_RETURN_IF_ERROR(Within(fmt::format("line {}", request.line), AddRequest(request)));
    }
    for (const Value& group : services["synchronization"].children) {
      LP_RETURN_IF_ERROR(Within(fmt::format("line {}", group.line), AddGroup(group["svec"])));
    }
    for (size_t i = 0; i < terms_.size(); ++i) {
      file_.demands[i].terms = std::make_shared<const v1::Demand>(std::move(terms_[i]));
    }
    return GnpyServices{std::move(file_), std::move(requests_)};
  }

 private:
  // Our network has no transceivers, so "trx Brest" is taken to mean "roadm Brest".
  NodeId NodeOf(const std::string& uid) const {
    const auto site = sites_.find(GnpySite(uid));
    const NodeId named = network_.FindNode(uid);
    return named.valid() || site == sites_.end() ? named : site->second;
  }

  absl::Status AddRequest(const Value& request) {
    DemandSpec demand{request["request-id"].text, NodeOf(request["source"].text),
                      NodeOf(request["destination"].text), 1,
                      request["bidirectional"].text == "true"};
    LP_RETURN_IF_ERROR(CheckName("the request-id", demand.name));
    if (!demand.source.valid() || !demand.destination.valid()) {
      return Invalid("no node goes with {}; \"trx X\" is looked for as \"roadm X\" or \"X\"",
                     Quoted(request[demand.source.valid() ? "destination" : "source"].text));
    }
    if (demand.source == demand.destination) return Invalid("the request ends where it starts");
    if (!indexes_.emplace(demand.name, indexes_.size()).second) {
      return Invalid("two requests have the id {}", Quoted(demand.name));
    }
    v1::Demand& terms = terms_.emplace_back();
    terms.set_protection(v1::PROTECTION_NONE);
    const Value& wanted = request["path-constraints"]["te-bandwidth"];
    requests_.push_back({.source = request["source"].text,
                         .destination = request["destination"].text,
                         .transceiver = wanted["trx_type"].text,
                         .mode = wanted["trx_mode"].text,
                         .spacing_ghz = wanted["spacing"].Number().value_or(0) / 1e9,
                         .power_watts = wanted["output-power"].Number()});
    if (!wanted["tx_power"].is_null()) {
      file_.warnings.push_back(
          fmt::format("the tx_power of request {} is not used", Quoted(demand.name)));
    }
    LP_RETURN_IF_ERROR(ReadSignal(wanted, demand, terms));
    LP_RETURN_IF_ERROR(AddModes(requests_.back(), terms));
    std::vector<const Value*> hops;
    for (const Value& hop :
         request["explicit-route-objects"]["route-object-include-exclude"].children) {
      hops.push_back(&hop);
    }
    std::ranges::stable_sort(hops, {}, [](const Value* hop) { return (*hop)["index"].Number(); });
    for (const Value* hop : hops) LP_RETURN_IF_ERROR(ReadHop(*hop, demand, terms));
    file_.demands.push_back(std::move(demand));
    return absl::OkStatus();
  }

  absl::Status ReadSignal(const Value& wanted, DemandSpec& demand, v1::Demand& terms) {
    const std::vector<Value>& slots = wanted["effective-freq-slot"].children;
    if (slots.size() > 1) return Invalid("it names several slots; make a request for each");
    const Value& slot = slots.empty() ? wanted["effective-freq-slot"] : slots.front();
    for (const Value* number : {&wanted["spacing"], &wanted["path_bandwidth"], &slot["M"]}) {
      if (number->is_null() || number->Number().value_or(-1) >= 0) continue;
      return Invalid("{} is {}, not a number from 0 up", number->key, Quoted(number->text));
    }
    if (!slot["N"].is_null() && !slot["N"].Number()) return Invalid("N is not a number");
    demand.gbps = wanted["path_bandwidth"].Number().value_or(0) / 1e9;
    const double width_ghz = slot["M"].Number() ? *slot["M"].Number() * Gigahertz(kWidthStepMhz)
                                                : wanted["spacing"].Number().value_or(0) / 1e9;
    if (slot["M"].Number()) requests_.back().slot_ghz = width_ghz;
    if (width_ghz > 0) terms.mutable_signal()->set_width_ghz(width_ghz);
    if (const std::optional<double> n = slot["N"].Number()) {
      terms.mutable_signal()->set_centre_thz((kAnchorMhz + *n * kCentreStepMhz) / kMhzPerThz);
    }
    return absl::OkStatus();
  }

  // A network without GNPy's equipment knows no transceivers, and leaves the mode open.
  absl::Status AddModes(const GnpyRequest& request, v1::Demand& terms) const {
    const auto is_gnpys = [](const Mode& mode) {
      return mode.transceiver && mode.name.find('/') != std::string::npos;
    };
    if (request.transceiver.empty() || std::ranges::none_of(network_.modes(), is_gnpys))
      return absl::OkStatus();
    const std::string name = request.transceiver + "/" + request.mode;
    for (const Mode& mode : network_.modes()) {
      if (request.mode.empty() ? mode.name.starts_with(name) : mode.name == name)
        terms.mutable_signal()->add_modes(mode.name);
    }
    if (!terms.signal().modes().empty()) return absl::OkStatus();
    return Invalid("the equipment has no transceiver {}{}", Quoted(request.transceiver),
                   request.mode.empty() ? "" : " with a mode " + Quoted(request.mode));
  }

  absl::Status ReadHop(const Value& hop, const DemandSpec& demand, v1::Demand& terms) {
    const std::string& uid = hop["num-unnum-hop"]["node-id"].text;
    const bool excluded = absl::StrContains(hop["explicit-route-usage"].text, "exclude");
    const NodeId node = NodeOf(uid);
    if (!node.valid()) {
      if (excluded || hop["num-unnum-hop"]["hop-type"].text != "LOOSE") {
        return Invalid("its route names {}, which is not a ROADM of the network", Quoted(uid));
      }
      file_.warnings.push_back(fmt::format("request {} need not pass {}, which is not a ROADM",
                                           Quoted(demand.name), Quoted(uid)));
    } else if (excluded) {
      terms.mutable_constraints()->mutable_avoid()->add_nodes(network_.node(node).name);
    } else if (node != demand.source && node != demand.destination) {
      terms.mutable_constraints()->add_via_nodes(network_.node(node).name);
    }
    return absl::OkStatus();
  }

  absl::Status AddGroup(const Value& group) {
    constexpr size_t kMostMembers = 17;  // A lightpath can be diverse from 16.
    std::vector<size_t> members;
    for (const Value& id : group["request-id-number"].children) {
      const auto found = indexes_.find(id.text);
      if (found == indexes_.end()) return Invalid("no request has the id {}", Quoted(id.text));
      members.push_back(found->second);
    }
    if (members.size() > kMostMembers) {
      return Invalid("the group has {} requests; the limit is {}", members.size(), kMostMembers);
    }
    for (const size_t later : members) {
      for (const size_t earlier : members) {
        if (earlier >= later) continue;
        v1::Constraints& constraints = *terms_[later].mutable_constraints();
        const std::string& peer = file_.demands[earlier].name;
        if (std::ranges::count(constraints.diverse_from(), peer) == 0)
          constraints.add_diverse_from(peer);
        if (absl::StrContains(group["disjointness"].text, "node"))
          constraints.set_node_diverse(true);
      }
    }
    return absl::OkStatus();
  }

  const Network& network_;
  absl::flat_hash_map<std::string, NodeId> sites_;
  absl::flat_hash_map<std::string, size_t> indexes_;
  DemandsFile file_;
  std::vector<v1::Demand> terms_;
  std::vector<GnpyRequest> requests_;
};

}  // namespace

bool IsGnpyServices(const Value& document) {
  return ServicesIn(document)["path-request"].kind == Value::Kind::kList;
}

absl::StatusOr<DemandsFile> ReadGnpyServices(const Value& document, const Network& network) {
  LP_ASSIGN_OR_RETURN(GnpyServices services, ReadGnpyRequests(document, network));
  return std::move(services.file);
}

absl::StatusOr<GnpyServices> ReadGnpyRequests(const Value& document, const Network& network) {
  return ServicesReader(network).Read(ServicesIn(document));
}

}  // namespace lightpath
