// What the rig observes, and the rules that it holds the engine to.
#include <algorithm>

#include <absl/strings/str_join.h>

#include "control/base/text.h"
#include "control/optics/tuning.h"
#include "tests/support/oracle.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

bool IsWhole(const Network& network, const LightpathRequest& request, const Route& route) {
  NodeId at = network.FindNode(request.source);
  std::set<NodeId> passed{at};
  for (const Hop& hop : route) {
    if (network.tail(hop.arc) != at || network.reserved().HasAny(hop.arc, hop.slot)) {
      return false;
    }
    at = network.head(hop.arc);
    if (!passed.insert(at).second) return false;
  }
  return at == network.FindNode(request.destination);
}

// What is wrong with one lightpath's routes; empty if nothing. Only a route that is older than a
// revision of the network may lack signal quality. After an update, a route may be wider than it
// need be, and the detour may be the route of the request before.
std::string FaultIn(const Network& network, const engine::LightpathView& view,
                    const std::set<std::pair<std::string, std::string>>& older_routes,
                    bool is_updated) {
  const Reservation& reservation = view.reservation;
  // Lasers that are slow to retune, or cannot be, keep a wide slot on a route that needs less.
  const oracle::Width width =
      RetuningOf(network, view.request) == Retuning::kExternal && !is_updated
          ? oracle::Width::kNarrowest
          : oracle::Width::kAtLeast;
  for (const RouteRole role : kAllRoles) {
    const Route& route = reservation[role];
    if (route.empty()) continue;
    if (!IsWhole(network, view.request, route)) return "has a broken route";
    if (is_updated && role == RouteRole::kDetour) continue;
    const bool is_older = network.quality() != nullptr &&
                          older_routes.contains({IdentityOf(view), Links(network, route)});
    if (!oracle::CanBeLit(network, view.request, route, is_older ? oracle::Width::kAtLeast : width,
                          is_older ? oracle::Noise::kIgnored : oracle::Noise::kHeeded))
      return "has a route that its light cannot take";
    const Mode* mode = network.FindMode(view.modes[role]);
    if (mode != nullptr && !oracle::HasQuality(network, view.request, *mode, route)) {
      if (!is_older) return "has a route in a mode that does not work";
      if (view.state == LightpathState::kUp && !view.exposed) return "has an unmarked aged route";
    }
    if (!oracle::Obeys(network, DemandOf(network, view.request), route))
      return "breaks a constraint";
  }
  if (oracle::ShareRisk(network, reservation[RouteRole::kWorking], reservation[RouteRole::kBackup],
                        reservation.sharing.node_diverse)) {
    return "can lose both routes to one accident";
  }
  return "";
}

std::string FaultBetween(const Network& network, const engine::LightpathView& a,
                         const engine::LightpathView& b) {
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
    if (!oracle::MayCoexist(network, a.reservation, role, b.reservation))
      return "holds a channel of";
    if (std::ranges::count(a.request.constraints.diverse_from, b.request.name) > 0 &&
        oracle::ShareRisk(network, a.reservation[role], b.reservation[RouteRole::kWorking],
                          false)) {
      return "shares a risk with";
    }
  }
  return "";
}

}  // namespace

std::vector<engine::LightpathView> Rig::All() {
  std::vector<engine::LightpathView> all;
  engine::Page page;
  do {
    page = engine_->List(page.resume_after, SIZE_MAX, {});
    std::ranges::move(page.lightpaths, std::back_inserter(all));
  } while (!page.resume_after.empty());
  return all;
}

void Rig::CheckReservations() {
  const std::vector<engine::LightpathView> all = All();
  for (const engine::LightpathView& a : all) {
    if (const std::string fault =
            FaultIn(network(), a, older_routes_, updated_.contains(IdentityOf(a)));
        !fault.empty()) {
      violations.push_back(a.request.name + " " + fault);
    }
    for (const engine::LightpathView& b : all) {
      const std::string fault = &a == &b ? "" : FaultBetween(network(), a, b);
      if (!fault.empty()) violations.push_back(a.request.name + " " + fault + " " + b.request.name);
    }
  }
}

void Rig::CheckCounts() {
  engine::LightpathCounts counted;
  for (const engine::LightpathView& view : All()) {
    ++counted.by_state[static_cast<size_t>(view.state)];
    if (view.state != LightpathState::kUp) continue;
    if (view.exposed) ++counted.exposed;
    if (view.active != RouteRole::kWorking) ++counted.diverted;
  }
  const engine::LightpathCounts kept = engine_->Count();
  if (kept.by_state != counted.by_state || kept.exposed != counted.exposed ||
      kept.diverted != counted.diverted) {
    violations.push_back(
        fmt::format("the counts of lightpaths are wrong: {} exposed for {}, {} diverted for {}, by "
                    "state {} for {}",
                    kept.exposed, counted.exposed, kept.diverted, counted.diverted,
                    absl::StrJoin(kept.by_state, " "), absl::StrJoin(counted.by_state, " ")));
  }
}

void Rig::DescribeState() {
  for (const Link& link : spec_.links) story.push_back(link.name + " " + link.a + "-" + link.b);
  for (const engine::LightpathView& view : All()) {
    std::string& line = story.emplace_back(view.request.name + " " + view.request.source);
    for (const Route& route : view.reservation.routes) {
      line += " / " + (route.empty() ? "" : LinksAndChannel(network(), route));
    }
    line += ": " + view.cause;
  }
  for (const Node& node : spec_.nodes) {
    std::string& line =
        story.emplace_back(node.name + (node.limits.whole_fibres ? " (fibres):" : ":"));
    const auto table = plant.Read(node.name);
    for (const auto& [id, in, out, band] : *table) {
      line += fmt::format(" {} {}>{}@{}", id, in, out, spec_.grid.Covering(band).channel);
    }
  }
}

absl::Status Rig::Apply(const std::string& node, const Batch& batch) {
  for (const std::string& id : batch.remove_ids) {
    if (foreign.contains({node, id})) violations.push_back("removed " + id + ", which is not ours");
  }
  std::string& line = story.emplace_back("at " + node + ":");
  for (const std::string& id : batch.remove_ids) line += " -" + id;
  for (const CrossConnect& added : batch.add) {
    line += fmt::format(" +{} {}>{}@{}", added.id, added.in_port, added.out_port,
                        spec_.grid.Covering(added.band).channel);
  }
  absl::Status result = plant.Apply(node, batch);
  const auto blames_foreign = [&](const auto& entry) {
    return MessageOf(result).find(Quoted(entry.second)) != std::string::npos;
  };
  if (!result.ok() && std::ranges::none_of(foreign, blames_foreign)) {
    violations.push_back("at " + node + ", " + MessageOf(result));
  }
  CheckReceivers();
  if (result.ok() && on_switch) on_switch(node);
  return result;
}

// It also learns from the record whose light the new drop ports are meant to get.
void Rig::CheckStoredFirst(const std::string& node, const Batch& batch) {
  const NodeId id = network().FindNode(node);
  for (const CrossConnect& added : batch.add) {
    if (network().ArcAtPort(id, added.out_port).valid() ||
        network().RelayAtPort(id, added.out_port).valid())
      continue;
    const Port drop{node, added.out_port};
    std::optional<Port> sender;
    for (const auto& [serial, record] : stored) {
      const Port a{record.request.source, record.request.source_port};
      const Port z{record.request.destination, record.request.destination_port};
      if (z == drop) sender = a;
      if (a == drop && !record.request.unidirectional) sender = z;
    }
    if (sender) {
      senders_[drop] = *sender;
    } else {
      violations.push_back("connected " + node + " " + added.out_port + " before it was stored");
    }
  }
}

void Rig::CheckReceivers() {
  std::set<Port> add_ports;
  for (const auto& [drop, add] : senders_) add_ports.insert(add);
  for (const Port& add : add_ports) {
    for (const Beam& beam : plant.Trace(add.first, add.second).value_or(std::vector<Beam>())) {
      const auto meant = senders_.find({beam.node, beam.port});
      if (beam.fate == Beam::Fate::kReceived && meant != senders_.end() && meant->second != add) {
        violations.push_back(fmt::format("the light of {} {} reached {} {}", add.first, add.second,
                                         beam.node, beam.port));
      }
    }
  }
}

std::vector<Beam> Rig::Arrivals(const LightpathRequest& request, bool backward) const {
  Port from{request.source, request.source_port};
  Port to{request.destination, request.destination_port};
  if (backward) std::swap(from, to);
  std::vector<Beam> beams = plant.Trace(from.first, from.second).value();
  std::erase_if(beams, [&](const Beam& beam) {
    return beam.fate != Beam::Fate::kReceived || Port{beam.node, beam.port} != to;
  });
  return beams;
}

bool Rig::IsLit(const LightpathRequest& request) const {
  return !Arrivals(request, false).empty() &&
         (request.unidirectional || !Arrivals(request, true).empty());
}

bool Rig::IsLitOn(const LightpathRequest& request, const Route& route) const {
  return IsLit(request) && std::ranges::any_of(Arrivals(request, false), [&](const Beam& beam) {
           return absl::StrJoin(beam.links, " ") == Links(network(), route) &&
                  (beam.band == kAllSpectrum ||
                   (beam.band == network().grid().BandOf(route.front().slot) &&
                    beam.last_band == network().grid().BandOf(route.back().slot)));
         });
}

std::string Rig::Light(const std::string& name) {
  const LightpathRequest request = Get(name).request;
  if (!IsLit(request)) return "dark";
  std::vector<std::string> ways;
  for (const Beam& beam : Arrivals(request, false)) {
    ways.push_back(fmt::format("{} @{}", absl::StrJoin(beam.links, " "),
                               network().grid().Covering(beam.band).channel));
  }
  return absl::StrJoin(ways, " and ");
}

size_t Rig::CrossConnects() const {
  size_t count = 0;
  for (const Node& node : spec_.nodes) count += plant.Read(node.name)->size();
  return count;
}

}  // namespace lightpath
