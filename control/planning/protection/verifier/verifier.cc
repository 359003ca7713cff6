#include "control/planning/protection/verifier/verifier.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/protection/verifier/route_checks.h"

namespace lightpath::planning::protection {
namespace {

using verifier::Failure;

// Something that can carry one signal at a time.
struct Resource {
  enum class Kind : uint8_t { kFibreChannel, kRelay, kAddChannel, kDropChannel };

  Kind kind;
  uint32_t place;   // The arc, the shelf of relays, or the node of an add/drop group.
  uint16_t group;   // The add/drop group's number at its node.
  uint16_t number;  // The channel, or the relay's number on its shelf.

  friend bool operator==(const Resource&, const Resource&) = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Resource& r) {
    return Hash::combine(std::move(hash), r.kind, r.place, r.group, r.number);
  }
};

// The lightpath that has each resource.
using Owners = absl::flat_hash_map<Resource, const PlannedLightpath*>;

absl::Status Wrong(const PlannedLightpath& lightpath, const std::string& fault) {
  return absl::FailedPreconditionError(
      fmt::format("lightpath {}: {}", Quoted(lightpath.request.name), fault));
}

class Verifier {
 public:
  explicit Verifier(const ProtectedPlan& plan) : plan_(plan), network_(*plan.network) {
    for (const NodeId node : network_.nodes()) {
      const std::vector<AddDropGroup>& groups = network_.node(node).add_drop_groups;
      for (size_t group = 0; group < groups.size(); ++group) {
        for (const std::string& port : groups[group].ports) group_of_port_[{node, port}] = group;
      }
    }
  }

  absl::StatusOr<Findings> Run() {
    for (const PlannedLightpath& lightpath : plan_.lightpaths) {
      if (!by_name_.emplace(lightpath.request.name, &lightpath).second)
        return Wrong(lightpath, "another has the same name");
      const std::string fault = verifier::FaultOf(plan_, lightpath);
      if (!fault.empty()) return Wrong(lightpath, fault);
      LP_RETURN_IF_ERROR(TakePorts(lightpath));
    }
    for (const auto pass : {&Verifier::CheckPeers, &Verifier::Light, &Verifier::ReserveBackup}) {
      for (const PlannedLightpath& lightpath : plan_.lightpaths)
        LP_RETURN_IF_ERROR((this->*pass)(lightpath));
    }
    for (const auto& [failure, cut] : shared_cut_by_) LP_RETURN_IF_ERROR(Play(failure, cut));
    return Measure();
  }

 private:
  // At a node with add/drop groups, a lightpath needs a port in one. A one-way lightpath takes only
  // the port's add side at its source, and its drop side at its destination.
  absl::Status TakePorts(const PlannedLightpath& lightpath) {
    const LightpathRequest& request = lightpath.request;
    for (const bool at_source : {true, false}) {
      const std::string& name = at_source ? request.source : request.destination;
      const std::string& port = at_source ? request.source_port : request.destination_port;
      const NodeId node = network_.FindNode(name);
      if (!node.valid()) return Wrong(lightpath, "no node is named " + Quoted(name));
      if (network_.node(node).add_drop_groups.empty()) continue;
      if (group_of_port_.contains({node, port}) &&
          port_sides_.emplace(node, port, at_source).second &&
          (request.unidirectional || port_sides_.emplace(node, port, !at_source).second)) {
        continue;
      }
      return Wrong(lightpath,
                   "it needs a port of its own in an add/drop group of node " + Quoted(name));
    }
    return absl::OkStatus();
  }

  // Nothing that cuts the working route of a lightpath in diverse_from may cut either route of this
  // one. Under node diversity that includes the other's two ends.
  absl::Status CheckPeers(const PlannedLightpath& lightpath) {
    const Constraints& constraints = lightpath.request.constraints;
    for (const std::string& name : constraints.diverse_from) {
      const auto peer = by_name_.find(name);
      if (peer == by_name_.end() || peer->second->working.empty()) continue;
      std::set<Failure> cut_peer = verifier::FailuresCutting(network_, peer->second->working);
      cut_peer.insert({Failure::Kind::kNode, peer->second->request.source});
      cut_peer.insert({Failure::Kind::kNode, peer->second->request.destination});
      for (const Route* route : {&lightpath.working, &lightpath.backup}) {
        for (const Failure& failure : verifier::FailuresCutting(network_, *route)) {
          if (failure.kind == Failure::Kind::kNode && !constraints.node_diverse) continue;
          if (!cut_peer.contains(failure)) continue;
          return Wrong(lightpath, fmt::format("it shares a risk with {}: {}", Quoted(name),
                                              failure.ToString()));
        }
      }
    }
    return absl::OkStatus();
  }

  // With nothing failed, the working routes and the backups of 1+1 lightpaths are lit.
  absl::Status Light(const PlannedLightpath& lightpath) {
    LP_RETURN_IF_ERROR(Take(lit_, lightpath, lightpath.working, "its working route"));
    if (lightpath.request.protection != Protection::kOnePlusOne) return absl::OkStatus();
    return Take(lit_, lightpath, lightpath.backup, "its backup");
  }

  // An idle backup may lie under extra traffic, which it pre-empts, and under no other light. A
  // dedicated one must be free even if every other backup is in use.
  absl::Status ReserveBackup(const PlannedLightpath& lightpath) {
    const Protection protection = lightpath.request.protection;
    if (lightpath.backup.empty() || protection == Protection::kOnePlusOne) return absl::OkStatus();
    for (const Resource& resource : ResourcesOf(lightpath, lightpath.backup)) {
      const auto lit = lit_.find(resource);
      if (lit != lit_.end() && lit->second != &lightpath &&
          lit->second->request.protection != Protection::kPreemptible) {
        return Clash(lightpath, "its backup", *lit->second, resource);
      }
      const PlannedLightpath& first = *idle_.emplace(resource, &lightpath).first->second;
      if (&first != &lightpath && (protection == Protection::kDedicated ||
                                   first.request.protection == Protection::kDedicated)) {
        return Clash(lightpath, "its backup", first, resource);
      }
    }
    if (protection != Protection::kShared) return absl::OkStatus();
    for (const Failure& failure : verifier::FailuresCutting(network_, lightpath.working))
      shared_cut_by_[failure].push_back(&lightpath);
    return absl::OkStatus();
  }

  // The failure switches these lightpaths to their shared backups, which must then all fit.
  //
  // Only node-diverse lightpaths are promised a backup after a node fails. The others still switch,
  // so they must leave the backups of the former alone, but may contend among themselves.
  absl::Status Play(const Failure& failure, const std::vector<const PlannedLightpath*>& cut) const {
    const auto is_promised = [&](const PlannedLightpath& lightpath) {
      return failure.kind != Failure::Kind::kNode || lightpath.request.constraints.node_diverse;
    };
    Owners activated;
    for (const PlannedLightpath* lightpath : cut) {
      for (const Resource& resource : ResourcesOf(*lightpath, lightpath->backup)) {
        const PlannedLightpath& first = *activated.emplace(resource, lightpath).first->second;
        if (&first == lightpath || !(is_promised(first) || is_promised(*lightpath))) continue;
        return Clash(*lightpath, fmt::format("if {} fails, its backup", failure.ToString()), first,
                     resource);
      }
    }
    return absl::OkStatus();
  }

  Findings Measure() const {
    Findings findings;
    const auto count = [&](const Resource& resource) {
      if (resource.kind != Resource::Kind::kFibreChannel) return 0;
      findings.wavelengths = std::max(findings.wavelengths, resource.number + 1);
      ++findings.channel_links;
      return 1;
    };
    for (const auto& [resource, owner] : lit_) count(resource);
    for (const auto& [resource, owner] : idle_) {
      if (!lit_.contains(resource)) findings.spare_channel_links += count(resource);
    }
    for (const PlannedLightpath& lightpath : plan_.lightpaths) {
      const LightpathRequest& request = lightpath.request;
      if (verifier::IsProtectedClass(request.protection) && !lightpath.working.empty() &&
          lightpath.backup.empty())
        ++findings.unprotected;
      if (request.protection != Protection::kOnePlusOne) continue;
      for (const Hop& hop : lightpath.backup)
        findings.spare_channel_links += hop.slot.width * (request.unidirectional ? 1 : 2);
    }
    return findings;
  }

  std::vector<Resource> ResourcesOf(const PlannedLightpath& lightpath, const Route& route) const {
    using enum Resource::Kind;
    if (route.empty()) return {};
    const LightpathRequest& request = lightpath.request;
    std::vector<Resource> resources;
    const auto add = [&](Resource::Kind kind, size_t place, size_t group, Slot slot) {
      for (int number = slot.channel; number < slot.end(); ++number) {
        resources.push_back({kind, static_cast<uint32_t>(place), static_cast<uint16_t>(group),
                             static_cast<uint16_t>(number)});
      }
    };
    for (const Hop& hop : route) {
      add(kFibreChannel, hop.arc.index(), 0, hop.slot);
      if (!request.unidirectional) add(kFibreChannel, Reverse(hop.arc).index(), 0, hop.slot);
      if (hop.relay.valid()) add(kRelay, hop.relay.shelf().index(), 0, {hop.relay.unit(), 1});
    }
    const auto add_end = [&](NodeId node, const std::string& port, Slot slot, bool at_source) {
      const auto group = group_of_port_.find({node, port});
      if (group == group_of_port_.end()) return;
      if (at_source || !request.unidirectional) add(kAddChannel, node.index(), group->second, slot);
      if (!at_source || !request.unidirectional)
        add(kDropChannel, node.index(), group->second, slot);
    };
    add_end(network_.tail(route.front().arc), request.source_port, route.front().slot, true);
    add_end(network_.head(route.back().arc), request.destination_port, route.back().slot, false);
    return resources;
  }

  // A lightpath's two routes end on the same ports, so it may take a group's channel twice.
  absl::Status Take(Owners& owners, const PlannedLightpath& lightpath, const Route& route,
                    const std::string& subject) const {
    for (const Resource& resource : ResourcesOf(lightpath, route)) {
      const PlannedLightpath& first = *owners.emplace(resource, &lightpath).first->second;
      if (&first != &lightpath) return Clash(lightpath, subject, first, resource);
    }
    return absl::OkStatus();
  }

  absl::Status Clash(const PlannedLightpath& lightpath, const std::string& subject,
                     const PlannedLightpath& other, const Resource& resource) const {
    return Wrong(lightpath, fmt::format("{} clashes with {} on {}", subject,
                                        Quoted(other.request.name), Describe(resource)));
  }

  std::string Describe(const Resource& resource) const {
    if (resource.kind == Resource::Kind::kFibreChannel) {
      return fmt::format("channel {} of link {}", resource.number,
                         Quoted(network_.link(LinkOf(ArcId(resource.place))).name));
    }
    if (resource.kind == Resource::Kind::kRelay) {
      const LinkId shelf(resource.place);
      return fmt::format("{} of node {}", network_.NameOf({shelf, resource.number}),
                         Quoted(network_.node(network_.head(ForwardArc(shelf))).name));
    }
    const Node& node = network_.node(NodeId(resource.place));
    return fmt::format("channel {} of add/drop group {} of node {}", resource.number,
                       Quoted(node.add_drop_groups[resource.group].name), Quoted(node.name));
  }

  const ProtectedPlan& plan_;
  const Network& network_;
  std::map<std::pair<NodeId, std::string>, size_t> group_of_port_;
  absl::flat_hash_map<std::string, const PlannedLightpath*> by_name_;
  std::set<std::tuple<NodeId, std::string, bool>> port_sides_;  // True for the add side.
  Owners lit_;
  Owners idle_;  // The first idle backup on each resource.
  // The lightpaths with a shared backup whose working route each failure cuts.
  std::map<Failure, std::vector<const PlannedLightpath*>> shared_cut_by_;
};

}  // namespace

absl::StatusOr<Findings> Verify(const ProtectedPlan& plan) { return Verifier(plan).Run(); }

}  // namespace lightpath::planning::protection
