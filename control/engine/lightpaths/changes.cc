#include "control/engine/lightpaths/changes.h"

#include <utility>

#include "absl/strings/str_join.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/commands.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/lightpaths/views.h"

namespace lightpath::engine {
namespace {

void ReportChange(State& state, Lightpath& lightpath, const LightpathRequest& before) {
  std::vector<std::string> fields = ChangedFields(before, lightpath.request);
  const std::string detail =
      fields.empty() ? "rerouted" : "updated: " + absl::StrJoin(fields, ", ");
  if (lightpath.reported()) {
    ReportRoutes(state, lightpath, detail);
  } else {
    state.Emit(Event::Kind::kLightpathChanged, lightpath.request.name, detail).caller =
        CallerOf(lightpath);
  }
  Event& event = state.events.back();
  event.changed_fields = std::move(fields);
  if (before.name != lightpath.request.name) event.previous_name = before.name;
}

// Whether the fibres or the mode of the traffic would change.
bool Interrupts(const State& state, const Lightpath& lightpath, const Assignment& after) {
  if (lightpath.stage() != Stage::kEstablished || !lightpath.up()) return false;
  if (after == AssignmentOf(state, lightpath)) return false;
  const bool keeps_routes = after.reservation == state.ledger[lightpath.id];
  const RouteRole goal = keeps_routes ? after.selected : RouteRole::kWorking;
  return after.reservation[goal] != state.RouteOf(lightpath, lightpath.selected()) ||
         after.modes.value_or(RouteModes())[goal] != lightpath.modes[lightpath.selected()];
}

}  // namespace

void MakeChange(State& state, const Change& change, Answer answer) {
  absl::StatusOr<Assignment> after = FindAssignment(state, change);
  if (!after.ok()) return answer(after.status());
  Lightpath& lightpath = *state.lightpaths.Find(change.name);
  if (change.update && after->request == lightpath.request) return answer(ViewOf(state, lightpath));

  const bool changes_routes = !change.update || AffectsRoutes(lightpath.request, after->request);
  const bool is_command = changes_routes && lightpath.stage() == Stage::kEstablished;
  const bool moves = is_command && (!change.update || Interrupts(state, lightpath, *after));
  if (is_command) lightpath.protection_state.IssueCommand(ProtectionState::Command::kRevert);
  state.Await(lightpath, moves ? Waiter::For::kMove : Waiter::For::kChange, std::move(answer));
  if (after->request.name != change.name) state.lightpaths.HoldName(change.name);

  const auto on_stored = [before = lightpath.request, changes_routes, is_command](
                             State& s, Lightpath& changed, const absl::Status& result) {
    if (!result.ok() && !changes_routes) s.SetRequest(changed, before);
    s.lightpaths.ReleaseName(before.name);
    if (is_command) OnCommandStored(s, changed, result);
    if (!result.ok()) AnswerAll(changed, Waiter::For::kChange, result);
    // A failure may have made it use its new routes, and then it keeps its new request too.
    if (!changed.departing() && (result.ok() || changed.request != before))
      ReportChange(s, changed, before);
    if (changed.stage() == Stage::kWaiting) s.agenda.Review(changed.id, s.now);
  };
  if (changes_routes) return Reassign(state, lightpath, *std::move(after), on_stored);
  state.SetRequest(lightpath, std::move(after->request));
  state.Store(lightpath, on_stored);
}

absl::StatusOr<ChangeView> PreviewChange(State& state, const Change& change) {
  LP_ASSIGN_OR_RETURN(Assignment after, FindAssignment(state, change));
  const Lightpath& lightpath = *state.lightpaths.Find(change.name);
  ChangeView view{.before = ViewOf(state, lightpath),
                  .interrupts_traffic = Interrupts(state, lightpath, after)};
  view.after = view.before;
  if (!change.update || AffectsRoutes(lightpath.request, after.request)) {
    const bool keeps_working =
        after.reservation[RouteRole::kWorking] == state.RouteOf(lightpath, RouteRole::kWorking);
    after.reservation[RouteRole::kDetour].clear();
    view.after.reservation = std::move(after.reservation);
    view.after.modes = after.modes.value_or(RouteModes());
    if (lightpath.stage() == Stage::kEstablished && (view.before.active || !keeps_working)) {
      view.after.state = LightpathState::kUp;
      view.after.active = RouteRole::kWorking;
      view.after.exposed = view.after.manually_switched = view.after.forced = false;
      view.after.faults = {};
      view.after.cause.clear();
      view.after.reverts_in.reset();
    }
  }
  view.after.request = std::move(after.request);
  return view;
}

}  // namespace lightpath::engine
