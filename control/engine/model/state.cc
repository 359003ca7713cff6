#include "control/engine/model/state.h"

#include <algorithm>
#include <utility>

#include "control/base/text.h"

namespace lightpath::engine {

State::State(std::shared_ptr<const Network> initial, const Settings& chosen)
    : network(std::move(initial)),
      settings(chosen),
      conditions(*network),
      ledger(*network),
      router(ledger, conditions, settings.policy),
      ports(*network),
      health(*network),
      reconciler(*network, conditions),
      sessions(reconciler, network->node_count(), settings.audit_interval) {
  for (const LinkId link : network->links())
    conditions.restrictions[link].device_unreachable = true;
}

Lightpath* State::Find(const std::string& name) const {
  const auto found = names.find(name);
  return found == names.end() ? nullptr : Find(found->second);
}

absl::StatusOr<Lightpath*> State::Named(const std::string& name) const {
  if (Lightpath* lightpath = Find(name)) return lightpath;
  return absl::NotFoundError(fmt::format("no lightpath is named {}", Quoted(name)));
}

Lightpath& State::Add(Serial serial, LightpathRequest request, Reservation reservation,
                      Stage stage) {
  if (free_ids.empty()) free_ids.push_back(lightpaths.Add(nullptr));
  const LightpathId id = free_ids.back();
  free_ids.pop_back();
  lightpaths[id] = std::make_unique<Lightpath>();
  Lightpath& lightpath = *lightpaths[id];
  lightpath.id = id;
  lightpath.serial = serial;
  lightpath.source = network->FindNode(request.source);
  lightpath.destination = network->FindNode(request.destination);
  lightpath.stage = stage;
  last_serial = std::max(last_serial, serial);

  ledger.Set(id, std::move(reservation));
  reconciler.Open(id, lightpath.source, request.source_port, request.destination_port);
  if (stage != Stage::kTombstone) {
    names.emplace(request.name, id);
    for (const std::string& peer : request.constraints.diverse_from) followers[peer].insert(id);
  }
  lightpath.request = std::move(request);
  return lightpath;
}

void State::Unlist(const Lightpath& lightpath) {
  names.erase(lightpath.request.name);
  for (const std::string& peer : lightpath.request.constraints.diverse_from) {
    followers[peer].erase(lightpath.id);
    if (followers[peer].empty()) followers.erase(peer);
  }
}

void State::Remove(Lightpath& lightpath) {
  if (lightpath.holds_ports) {
    ports.Release(lightpath.source, lightpath.request.source_port, lightpath.source_sides());
    ports.Release(lightpath.destination, lightpath.request.destination_port,
                  lightpath.destination_sides());
  }
  const LightpathId id = lightpath.id;
  // The record only says "deleted", so its erasure can ride on some later write.
  writes.Touch(lightpath.serial, id, now + std::chrono::seconds(1));
  reconciler.Close(id);
  agenda.timers.Set(id, kNever);
  lightpaths[id].reset();
  free_ids.push_back(id);
}

void State::TakePorts(Lightpath& lightpath) {
  const LightpathRequest& request = lightpath.request;
  lightpath.holds_ports =
      ports.IsFree(lightpath.source, request.source_port, lightpath.source_sides()) &&
      ports.IsFree(lightpath.destination, request.destination_port, lightpath.destination_sides());
  if (!lightpath.holds_ports) return;
  ports.Take(lightpath.source, request.source_port, lightpath.source_sides());
  ports.Take(lightpath.destination, request.destination_port, lightpath.destination_sides());
}

void State::RetakePorts() {
  ports = Ports(*network);
  for (const bool departing : {false, true}) {
    for (const auto& lightpath : lightpaths) {
      if (lightpath && lightpath->departing() == departing) TakePorts(*lightpath);
    }
  }
}

Demand State::DemandFor(const LightpathRequest& request) const {
  Demand demand = DemandOf(*network, request);
  for (const std::string& name : request.constraints.diverse_from) {
    if (const Lightpath* peer = Find(name)) AvoidPeer(*network, ledger[peer->id], demand);
  }
  if (const auto found = followers.find(request.name); found != followers.end()) {
    for (const LightpathId id : found->second) AvoidFollower(*network, ledger[id], demand);
  }
  return demand;
}

void State::Touch(const Lightpath& lightpath) {
  writes.Touch(lightpath.serial, lightpath.id, now + Agenda::kBackgroundDelay);
  if (maintenance.run && maintenance.run->draft) maintenance.run->draft->changed.Add(lightpath.id);
}

void State::Store(Lightpath& lightpath, AfterStore then) {
  ++lightpath.unstored;  // Which also keeps it from being removed meanwhile.
  Touch(lightpath);
  writes.After([this, &lightpath, then = std::move(then)](const absl::Status& result) {
    --lightpath.unstored;
    then(*this, lightpath, result);
    agenda.urgent.Add(lightpath.id);
  });
}

void State::Emit(Event::Kind kind, const std::string& subject, std::string detail) {
  events.push_back({kind, subject, std::move(detail)});
}

}  // namespace lightpath::engine
