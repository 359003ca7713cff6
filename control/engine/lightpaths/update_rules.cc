#include "control/engine/lightpaths/update_rules.h"

#include <algorithm>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::engine {
namespace {

absl::Status CheckNewName(const State& state, const std::string& name) {
  if (state.lightpaths.Find(name) != nullptr)
    return absl::AlreadyExistsError(fmt::format("lightpath {} exists", Quoted(name)));
  if (state.lightpaths.followers().contains(name)) {
    return absl::FailedPreconditionError(fmt::format(
        "other lightpaths still have {} in their diverse_from; update those first", Quoted(name)));
  }
  return state.lightpaths.CheckNotHeld(name);
}

absl::Status CheckNewTimes(const State& state, const Lightpath& lightpath,
                           const LightpathRequest& after) {
  const LightpathRequest& before = lightpath.request;
  if (after.start_time != before.start_time && lightpath.stage() != Stage::kBooked)
    return Invalid("start_time can change only while the lightpath is booked");
  if (!after.start_time && before.start_time)
    return Invalid("start_time cannot be cleared; set it to the present to start now");
  if (after.end_time != before.end_time && after.end_time && *after.end_time <= state.today())
    return Invalid("end_time has passed; delete the lightpath to end it now");
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<LightpathRequest> UpdatedRequest(const State& state, const Lightpath& lightpath,
                                                const LightpathUpdate& update) {
  const LightpathRequest& before = lightpath.request;
  LightpathRequest after = before;
  if (update.edit) update.edit(after);
  for (const std::string& field : ChangedFields(before, after)) {
    if (field.starts_with("source") || field.starts_with("destination") ||
        field == "unidirectional")
      return Invalid("{} cannot change; create another lightpath", field);
  }
  const bool avoids_the_same = after.constraints.avoid == before.constraints.avoid;
  LP_RETURN_IF_ERROR(
      CheckRequest(*state.network, after,
                   avoids_the_same ? Network::Unknown::kSkip : Network::Unknown::kRefuse));
  for (const std::string& peer : after.constraints.diverse_from) {
    if (peer == before.name) return Invalid("a lightpath cannot be diverse from itself");
    if (std::ranges::count(before.constraints.diverse_from, peer) == 0 &&
        state.lightpaths.Find(peer) == nullptr) {
      return Invalid("diverse_from: no lightpath is named {}", Quoted(peer));
    }
  }
  if (lightpath.stage() == Stage::kWaiting && !after.wait_for_room)
    return Invalid("wait_for_room cannot be cleared while it waits; delete the lightpath");
  LP_RETURN_IF_ERROR(CheckNewTimes(state, lightpath, after));
  const bool renames = after.name != before.name;
  if (renames) LP_RETURN_IF_ERROR(CheckNewName(state, after.name));
  LP_RETURN_IF_ERROR(state.listener.CheckMayUpdate(before.name, renames));
  return after;
}

}  // namespace lightpath::engine
