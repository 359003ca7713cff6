#include "plugin/library/statuses.h"

#include <utility>
#include <vector>

#include "plugin/wire/lightpath_message.h"

namespace lightpath {
namespace {

RouteStatus Publish(const v1::Route& route) {
  RouteStatus status{.length_km = route.length_km(),
                     .mode = route.mode(),
                     .signal_fault = static_cast<SignalFault>(route.signal_fault()),
                     .infeasible = route.infeasible()};
  if (route.has_gsnr_db()) status.gsnr_db = route.gsnr_db();
  if (route.has_margin_db()) status.margin_db = route.margin_db();
  for (const v1::Hop& hop : route.hops()) {
    status.hops.push_back({hop.link(), hop.from_node(), hop.to_node(),
                           static_cast<int>(hop.channel()), static_cast<int>(hop.width()),
                           Band{hop.lower_mhz(), hop.upper_mhz()}, hop.relay()});
  }
  return status;
}

}  // namespace

LightpathStatus Publish(const engine::LightpathView& view) {
  v1::Lightpath message;
  wire::Fill(message, view);
  std::vector<TransceiverStatus> transceivers;
  transceivers.reserve(view.transceivers.size());
  for (const engine::TransceiverView& end : view.transceivers) {
    const TransponderSpec& spec = view.network->transponder(end.at.transponder);
    transceivers.push_back({spec.node, spec.name, end.tuning, end.receiver});
  }
  return {.request = view.request,
          .state = view.state,
          .working = Publish(message.working()),
          .backup = Publish(message.backup()),
          .active = Publish(message.active()),
          .active_role = view.active,
          .exposed = view.exposed,
          .manually_switched = view.manually_switched,
          .transceivers = std::move(transceivers),
          .fixed_frequency = view.fixed_frequency,
          .locked_out = view.locked_out,
          .forced = view.forced,
          .cause = view.cause,
          .preempted_by = view.preempted_by,
          .reverts_in = view.reverts_in,
          .availability = view.availability};
}

ChangePreview Publish(const engine::ChangeView& view) {
  return {Publish(view.before), Publish(view.after), view.interrupts_traffic,
          ChangedFields(view.before.request, view.after.request)};
}

WindowStatus Publish(const engine::Window& window) {
  return {.request = window.request,
          .state = window.state,
          .detail = window.detail,
          .moves_planned = window.plan ? window.plan->moves.size() : 0,
          .moves_made = window.moves_made,
          .channels_before = window.before.channels,
          .channels_after = window.after.channels,
          .draining = window.draining,
          .stranded = window.stranded,
          .hits = window.hits,
          .bystanders = window.bystanders,
          .moved_back = window.moved_back,
          .warnings = window.warnings};
}

}  // namespace lightpath
