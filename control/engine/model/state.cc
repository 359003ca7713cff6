#include "control/engine/model/state.h"

#include <utility>

#include "control/base/check.h"
#include "control/optics/tuning.h"

namespace lightpath::engine {

State::State(std::shared_ptr<const Network> initial, const Settings& chosen, Listener& observer)
    : network(std::move(initial)),
      settings(chosen),
      listener(observer),
      lightpaths(*network),
      conditions(*network),
      holds(conditions),
      ledger(*network),
      health(*network, settings.wait_to_restore),
      reconciler(*network, conditions),
      sessions(reconciler, network->node_count(), settings.audit_interval),
      lasers(*network),
      transponder_sessions(lasers, network->transponder_count(), settings.audit_interval),
      jobs(ledger, conditions, settings) {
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
  if (const Lightpath* own =
          demand.retuning == Retuning::kFixed ? lightpaths.Find(request.name) : nullptr) {
    KeepTuning(*network, RouteOf(*own, RouteRole::kWorking), demand);
    KeepMode(*network, own->modes[RouteRole::kWorking], demand);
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
                  lightpath.request.destination_port, lightpath.request.priority);
  FindTransceivers(lightpath);
  Schedule(lightpath);
  return lightpath;
}

void State::SetRequest(Lightpath& lightpath, LightpathRequest request) {
  const std::string old_name = lightpath.request.name;
  lightpaths.SetRequest(lightpath, std::move(request));
  reconciler.SetPriority(lightpath.id, lightpath.request.priority);
  FindTransceivers(lightpath);
  Schedule(lightpath);
  Touch(lightpath);

  const auto followers = lightpaths.followers().find(old_name);
  if (lightpath.request.name == old_name || followers == lightpaths.followers().end()) return;
  for (const LightpathId id : absl::btree_set<LightpathId>(followers->second)) {
    LightpathRequest following = lightpaths[id].request;
    std::ranges::replace(following.constraints.diverse_from, old_name, lightpath.request.name);
    lightpaths.SetRequest(lightpaths[id], std::move(following));
    Touch(lightpaths[id]);
  }
}

void State::Schedule(const Lightpath& lightpath) {
  const LightpathRequest& request = lightpath.request;
  std::optional<Date> due =
      lightpath.stage() == Stage::kBooked ? request.start_time : request.end_time;
  if (lightpath.departing()) due.reset();
  bookings.Set(lightpath.id, due);
}

void State::FindTransceivers(Lightpath& lightpath) const {
  // A tombstone may outlast its nodes.
  const auto at = [&](NodeId node, const std::string& port) {
    return network->retired(node) ? TransceiverRef() : network->TransceiverAt(node, port);
  };
  const std::array ends = {at(lightpath.source, lightpath.request.source_port),
                           at(lightpath.destination, lightpath.request.destination_port)};
  if (!lightpath.departing()) lightpath.retuning = RetuningOf(*network, lightpath.request);
  if (!ends[0].valid() && !ends[1].valid()) return lightpath.signal.reset();
  if (!lightpath.signal) lightpath.signal = std::make_unique<SignalMonitor>();
  lightpath.signal->ends = ends;
}

void State::Remove(Lightpath& lightpath) {
  LP_CHECK(RouteOf(lightpath, RouteRole::kWorking).empty());
  LP_CHECK(lasers.PortsOf(lightpath.id).empty());
  // The record already says "deleted", so erasing it can wait for some later write.
  writes.Touch(lightpath.serial, lightpath.id, now + std::chrono::seconds(1));
  NoteChange(lightpath.id);
  reconciler.Close(lightpath.id);
  agenda.CancelTimer(lightpath.id);
  lightpaths.Remove(lightpath);
}

void State::Touch(const Lightpath& lightpath) {
  writes.Touch(lightpath.serial, lightpath.id, now + Agenda::kBackgroundDelay);
  NoteChange(lightpath.id);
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

Event& State::Emit(Event::Kind kind, const std::string& subject, std::string detail) {
  return events.emplace_back(Event{kind, subject, std::move(detail)});
}

}  // namespace lightpath::engine
