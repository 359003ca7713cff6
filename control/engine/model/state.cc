#include "control/engine/model/state.h"

#include <utility>

#include "control/base/check.h"

namespace lightpath::engine {

State::State(std::shared_ptr<const Network> initial, const Settings& chosen, Listener& observer)
    : network(std::move(initial)),
      settings(chosen),
      listener(observer),
      lightpaths(*network),
      conditions(*network),
      holds(conditions),
      ledger(*network),
      router(ledger, conditions, settings.policy),
      health(*network),
      reconciler(*network, conditions),
      sessions(reconciler, network->node_count(), settings.audit_interval) {
  for (const LinkId link : network->links())
    conditions.restrictions[link].device_unreachable = true;
}

Demand State::DemandFor(const LightpathRequest& request) const {
  Demand demand = DemandOf(*network, request);
  for (const std::string& name : request.constraints.diverse_from) {
    if (const Lightpath* peer = lightpaths.Find(name)) {
      AvoidPeer(*network, ledger[peer->id], demand);
    }
  }
  const LightpathTable::Followers& followers = lightpaths.followers();
  if (const auto found = followers.find(request.name); found != followers.end()) {
    for (const LightpathId id : found->second) AvoidFollower(*network, ledger[id], demand);
  }
  return demand;
}

Lightpath& State::Add(Serial serial, LightpathRequest request, Reservation reservation,
                      Stage stage) {
  const bool has_routes = !reservation[RouteRole::kWorking].empty();
  Lightpath& lightpath = lightpaths.Add(serial, std::move(request), stage, has_routes);
  lightpath.needs_provisioning = true;
  ledger.Set(lightpath.id, std::move(reservation));
  reconciler.Open(lightpath.id, lightpath.source, lightpath.request.source_port,
                  lightpath.request.destination_port);
  return lightpath;
}

void State::Remove(Lightpath& lightpath) {
  LP_CHECK(RouteOf(lightpath, RouteRole::kWorking).empty());
  // The record already says "deleted", so erasing it can wait for some later write.
  writes.Touch(lightpath.serial, lightpath.id, now + std::chrono::seconds(1));
  reconciler.Close(lightpath.id);
  agenda.CancelTimer(lightpath.id);
  lightpaths.Remove(lightpath);
}

void State::Touch(const Lightpath& lightpath) {
  writes.Touch(lightpath.serial, lightpath.id, now + Agenda::kBackgroundDelay);
  listener.OnLightpathChanged(lightpath.id);
}

void State::Store(Lightpath& lightpath, AfterStore then) {
  ++lightpath.unstored;  // This keeps it from being removed, so the reference below stays valid.
  Touch(lightpath);
  writes.After([this, &lightpath, then = std::move(then)](const absl::Status& result) {
    --lightpath.unstored;
    then(*this, lightpath, result);
    agenda.EvaluateNow(lightpath.id);
  });
}

void State::Emit(Event::Kind kind, const std::string& subject, std::string detail) {
  events.push_back({kind, subject, std::move(detail)});
}

}  // namespace lightpath::engine
