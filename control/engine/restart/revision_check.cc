#include "control/engine/restart/revision_check.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/optics/tuning.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

// This many changed lightpaths are entered and checked without a pause, so that the check ends even
// while lightpaths keep changing.
constexpr size_t kLastAtOnce = 16;

absl::Status CheckSurvives(const State& state, const Lightpath& lightpath, const Network& revised,
                           const Ports& ports) {
  Record record{lightpath.request};
  FillRoutes(state, lightpath, record);
  LP_ASSIGN_OR_RETURN(const Reservation after, ResolveRecord(revised, ports, record));
  const Reservation& before = state.ledger[lightpath.id];
  // The ledger keeps the routes by their ids, which must mean the same in the revised network.
  for (const Route& route : before.routes) {
    for (const Hop& hop : route) {
      if (revised.retired(LinkOf(hop.arc)) || hop.slot.end() > revised.grid().channels) {
        return Invalid("link {} has changed under it", Quoted(revised.link(LinkOf(hop.arc)).name));
      }
    }
  }
  if (RoutesOf(after) != RoutesOf(before)) {
    return Invalid("its regenerators or converters would be renumbered");
  }
  if (const std::string& mode = lightpath.modes[lightpath.selected()];
      lightpath.signal && !mode.empty() && !record.detour_predates_request &&
      ChooseModes(revised, lightpath.request, after, after, lightpath.modes,
                  lightpath.selected())[lightpath.selected()] != mode) {
    return Invalid("its lasers run in mode {}, and would have to be retuned", Quoted(mode));
  }
  // A detour that is still being released is not in the record.
  return CheckHeldRoutes(revised, lightpath.request, before, lightpath.detour_predates_request);
}

}  // namespace

RevisionCheck::RevisionCheck(State& state, const Network& revised, NewRisks new_risks)
    : state_(state), revised_(revised), new_risks_(new_risks), ports_(revised), ledger_(revised) {
  state_.changed = &changed_;
}

absl::Status RevisionCheck::Run() {
  FindRecabledNodes();
  const size_t count = state_.lightpaths.id_limit();
  for (const LightpathId id : IdRange<LightpathId>(count)) {
    Enter(id);
    work::Checkpoint(4);
  }
  // Conflicts are sought only while the second ledger is up to date, so each is a real one.
  WorkList<LightpathId> unchecked;
  for (size_t next = 0; next < count || !changed_.empty() || !unchecked.empty();) {
    if (const auto changed = changed_.Pop()) {
      Enter(*changed);
      if (changed->index() < next || changed->index() >= count) unchecked.Add(*changed);
    } else if (contradictions_.any_by_itself()) {
      break;
    } else if (const Lightpath* lightpath = state_.lightpaths.Find(
                   next < count ? LightpathId(next++) : unchecked.Pop().value())) {
      contradictions_.AddConflicts(state_, ledger_, *lightpath);
      FindNewRisks(*lightpath);
    }
    if (next < count || changed_.size() + unchecked.size() > kLastAtOnce) work::Checkpoint(4);
  }
  LP_RETURN_IF_ERROR(contradictions_.status());
  return CheckSwitches();
}

std::vector<LightpathId> RevisionCheck::affected() const {
  std::vector<LightpathId> ids;
  std::ranges::set_union(affected_, at_risk_, std::back_inserter(ids));
  return ids;
}

void RevisionCheck::FindNewRisks(const Lightpath& lightpath) {
  ForEachNewRisk(state_, ledger_, lightpath,
                 [&](LightpathId id, RouteRole role, const std::string& why) {
                   at_risk_.insert(id);
                   const Lightpath& whose = state_.lightpaths[id];
                   // A route that is at risk already has been accepted.
                   if (new_risks_ == NewRisks::kRefuse && NewRiskOf(state_, whose, role).empty())
                     contradictions_.AddNewRisk(whose.request.name, why);
                 });
}

void RevisionCheck::FindRecabledNodes() {
  const Network& present = *state_.network;
  recabled_.resize(revised_.node_count());
  for (const TransponderId id : IdRange<TransponderId>(revised_.transponder_count())) {
    const TransponderSpec none;
    const TransponderSpec& before =
        id.index() < present.transponder_count() ? present.transponder(id) : none;
    const TransponderSpec& after = revised_.transponder(id);
    if (before != after) {
      for (const NodeId node : {present.FindNode(before.node), revised_.FindNode(after.node)}) {
        if (node.valid()) recabled_[node] = 1;
      }
    }
    work::Checkpoint(4 + std::ssize(after.ports));
  }
}

void RevisionCheck::Enter(LightpathId id) {
  affected_.erase(id);
  at_risk_.erase(id);
  const Lightpath* lightpath = state_.lightpaths.Find(id);
  if (lightpath == nullptr) return ledger_.Set(id, {});
  Reservation reservation = state_.ledger[id];
  for (const Route& route : reservation.routes) work::Count(16 + 8 * std::ssize(route));
  if (!lightpath->departing()) {
    if (absl::Status survives = CheckSurvives(state_, *lightpath, revised_, ports_);
        !survives.ok()) {
      return contradictions_.Add(lightpath->request.name, survives);
    }
    // Its ports may have joined or left add/drop groups.
    reservation.sharing = SharingClassOf(revised_, lightpath->request);
  }
  ledger_.Set(id, std::move(reservation));
  if (IsAffected(*lightpath)) affected_.insert(id);
}

bool RevisionCheck::IsAffected(const Lightpath& lightpath) const {
  const Reservation& reservation = ledger_[lightpath.id];
  const auto is_recabled = [&](const Hop& hop) {
    return hop.relay.valid() && recabled_[revised_.tail(hop.arc)] != 0;
  };
  if (lightpath.departing() || !reservation[RouteRole::kDetour].empty() ||
      recabled_[lightpath.source] != 0 || recabled_[lightpath.destination] != 0 ||
      reservation.sharing != state_.SharingClassOf(lightpath) ||
      lightpath.retuning != RetuningOf(revised_, lightpath.request) ||
      state_.reconciler.IsAffected(lightpath.id, revised_)) {
    return true;
  }
  return std::ranges::any_of(
             reservation.routes,
             [&](const Route& route) { return std::ranges::any_of(route, is_recabled); }) ||
         WouldReviseModes(revised_, lightpath, reservation);
}

absl::Status RevisionCheck::CheckSwitches() const {
  for (const NodeId node : state_.network->nodes()) {
    if (revised_.SwitchesFibres(node) != state_.network->SwitchesFibres(node) &&
        !revised_.retired(node) && state_.reconciler.was_read(node) &&
        !state_.reconciler.owners(node).empty()) {
      return absl::FailedPreconditionError(fmt::format(
          "node {} cannot change between channels and whole fibres while lightpaths are lit there",
          Quoted(revised_.node(node).name)));
    }
  }
  return absl::OkStatus();
}

}  // namespace lightpath::engine
