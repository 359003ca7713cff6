#include "control/engine/model/lightpath_table.h"

#include <utility>

#include "control/base/check.h"
#include "control/base/refusal.h"
#include "control/base/text.h"

namespace lightpath::engine {
namespace {

bool MayFollow(Stage from, Stage to) {
  using enum Stage;
  switch (to) {
    case kWaiting:
    case kBooked:
    case kSettingUp:
      return from == kStoring;
    case kStoring:
      return from == kWaiting;
    case kEstablished:
      // A lightpath that has waited is not rolled back, so it skips kSettingUp. At a restart it may
      // be found lit already, and then it skips kStoring too.
      return from < kEstablished;
    case kTearingDown:
      return from < kTearingDown;
    case kTombstone:
      return from == kTearingDown;
  }
  return false;
}

}  // namespace

void LightpathTable::SetNetwork(const Network& network, Ports& ports,
                                std::span<const LightpathId> recabled) {
  for (const LightpathId id : recabled) ReleasePorts((*this)[id]);
  network_ = &network;
  ports_.SwapLists(ports);
  for (const bool departing : {false, true}) {
    for (const LightpathId id : recabled) {
      if ((*this)[id].departing() == departing) TakePorts((*this)[id]);
    }
  }
}

const Lightpath* LightpathTable::Find(const std::string& name) const {
  const auto found = names_.find(name);
  return found == names_.end() ? nullptr : Find(found->second);
}

Lightpath* LightpathTable::Find(const std::string& name) {
  const auto found = names_.find(name);
  return found == names_.end() ? nullptr : Find(found->second);
}

absl::StatusOr<LightpathId> LightpathTable::Named(const std::string& name) const {
  if (const Lightpath* lightpath = Find(name)) return lightpath->id;
  return absl::NotFoundError(fmt::format("no lightpath is named {}", Quoted(name)));
}

Lightpath& LightpathTable::operator[](LightpathId id) {
  LP_CHECK(id.index() < slots_.size() && slots_[id] != nullptr);
  return *slots_[id];
}

const Lightpath& LightpathTable::operator[](LightpathId id) const {
  LP_CHECK(id.index() < slots_.size() && slots_[id] != nullptr);
  return *slots_[id];
}

Lightpath& LightpathTable::Add(Serial serial, LightpathRequest request, Stage stage,
                               bool has_routes) {
  if (free_ids_.empty()) free_ids_.push_back(slots_.Add(nullptr));
  const LightpathId id = free_ids_.back();
  free_ids_.pop_back();
  slots_[id] = std::make_unique<Lightpath>();
  Lightpath& lightpath = *slots_[id];
  lightpath.id = id;
  lightpath.serial = serial;
  lightpath.source = network_->FindNode(request.source);
  lightpath.destination = network_->FindNode(request.destination);
  LP_CHECK(lightpath.source.valid() && lightpath.destination.valid());
  lightpath.stage_ = stage;
  lightpath.blocked_ = !has_routes;
  ReserveSerial(serial);

  lightpath.request = std::move(request);
  if (stage != Stage::kTombstone) List(lightpath);
  AddToCounts(lightpath, +1);
  return lightpath;
}

void LightpathTable::SetStage(Lightpath& lightpath, Stage stage) {
  LP_CHECK(MayFollow(lightpath.stage_, stage));
  AddToCounts(lightpath, -1);
  lightpath.stage_ = stage;
  lightpath.blocked_ = stage == Stage::kWaiting;
  AddToCounts(lightpath, +1);
  if (stage == Stage::kTombstone) Unlist(lightpath);
}

void LightpathTable::SetReported(Lightpath& lightpath, const Reported& reported) {
  AddToCounts(lightpath, -1);
  lightpath.reported_ = reported;
  AddToCounts(lightpath, +1);
}

void LightpathTable::SetRequest(Lightpath& lightpath, LightpathRequest request) {
  const bool listed = lightpath.stage_ != Stage::kTombstone;
  if (listed) Unlist(lightpath);
  lightpath.request = std::move(request);
  if (listed) List(lightpath);
}

absl::Status LightpathTable::CheckNotHeld(const std::string& name) const {
  if (!held_names_.contains(name)) return absl::OkStatus();
  return Refuse(Reason::kInterrupted,
                fmt::format("lightpath {} is being renamed; try again", Quoted(name)));
}

void LightpathTable::Remove(Lightpath& lightpath) {
  LP_CHECK(lightpath.stage_ == Stage::kTombstone);
  LP_CHECK(lightpath.unstored == 0 && lightpath.waiters.empty());
  ReleasePorts(lightpath);
  free_ids_.push_back(lightpath.id);
  slots_[free_ids_.back()].reset();
}

void LightpathTable::TakePorts(Lightpath& lightpath) {
  const LightpathRequest& request = lightpath.request;
  lightpath.holds_ports_ =
      ports_.IsFree(lightpath.source, request.source_port, lightpath.source_sides()) &&
      ports_.IsFree(lightpath.destination, request.destination_port, lightpath.destination_sides());
  if (!lightpath.holds_ports_) return;
  ports_.Take(lightpath.source, request.source_port, lightpath.source_sides());
  ports_.Take(lightpath.destination, request.destination_port, lightpath.destination_sides());
}

void LightpathTable::ReleasePorts(Lightpath& lightpath) {
  if (!std::exchange(lightpath.holds_ports_, false)) return;
  ports_.Release(lightpath.source, lightpath.request.source_port, lightpath.source_sides());
  ports_.Release(lightpath.destination, lightpath.request.destination_port,
                 lightpath.destination_sides());
}

void LightpathTable::RetakePorts() {
  ports_ = Ports(*network_);
  for (const bool departing : {false, true}) {
    for (Lightpath& lightpath : all()) {
      if (lightpath.departing() == departing) TakePorts(lightpath);
    }
  }
}

void LightpathTable::List(const Lightpath& lightpath) {
  const bool name_was_free = names_.emplace(lightpath.request.name, lightpath.id).second;
  LP_CHECK(name_was_free);
  for (const std::string& peer : lightpath.request.constraints.diverse_from)
    followers_[peer].insert(lightpath.id);
}

void LightpathTable::Unlist(const Lightpath& lightpath) {
  names_.erase(lightpath.request.name);
  for (const std::string& peer : lightpath.request.constraints.diverse_from) {
    followers_[peer].erase(lightpath.id);
    if (followers_[peer].empty()) followers_.erase(peer);
  }
}

void LightpathTable::AddToCounts(const Lightpath& lightpath, int change) {
  if (lightpath.stage_ == Stage::kTombstone) return;
  const LightpathState state = lightpath.StateIf(lightpath.up());
  counts_.by_state[static_cast<size_t>(state)] += change;
  if (state != LightpathState::kUp) return;
  if (lightpath.reported_->exposed) counts_.exposed += change;
  if (lightpath.reported_->active != RouteRole::kWorking) counts_.diverted += change;
}

}  // namespace lightpath::engine
