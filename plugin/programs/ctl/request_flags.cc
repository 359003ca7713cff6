#include "plugin/programs/ctl/request_flags.h"

#include <limits>

#include "config/duration.h"
#include "plugin/programs/common/classes.h"

namespace lightpath::programs {

void RequestFlags::AddTo(Command& command) {
  command.Choice("--protection", ClassNames(), protection, "Its class of protection");
  command.Number("--rate-gbps", "RATE", rate_gbps, "Take a mode that carries this");
  command.Number("--width-ghz", "WIDTH", width_ghz, "Take a slot this wide");
  command.Number("--centre-thz", "FREQUENCY", centre_thz, "Keep to this frequency");
  command.Texts("--mode", "NAME", modes, "Only this transceiver mode; may be repeated");
  command.Amount("--margin-db", "MARGIN", margin_db,
                 "Signal quality that every route must have to spare");
  command.Count("--priority", priority, 0, std::numeric_limits<uint32_t>::max(),
                "Higher is restored first");
  command.Span("--hold-off", hold_off, "Its hold-off time, in place of the daemon's");
  command.Span("--wait-to-restore", wait_to_restore,
               "Its wait-to-restore time, in place of the daemon's");
  command.Flag("--non-revertive", non_revertive, "Stay on the backup after a repair");
  command.Flag("--node-diverse", node_diverse, "Diversity covers transit nodes too");
  command.Texts("--diverse-from", "NAME", diverse_from, "A lightpath to share no risk with");
  avoid.AddTo(command, "avoid-", "to keep off");
  command.Texts("--via", "NODE", via, "A node to pass, in the order given");
  command.Number("--max-length-km", "KM", max_length_km, "For every route");
  command.Span("--max-latency", max_latency, "For every route, one way");
  command.Flag("--pin", pinned, "No maintenance window may move it");
  command.Texts("--label", "KEY=VALUE", labels, "A label, such as customer=bank");
  command.Moment("--start", Command::From::kFuture, start, "Book it, and light it at");
  command.Moment("--end", Command::From::kFuture, end, "Delete it at");
}

const std::vector<std::pair<std::string, std::string>>& RequestFlags::Fields() {
  static const std::vector<std::pair<std::string, std::string>> fields = {
      {"protection", "protection"},
      {"rate-gbps", "signal.rate_gbps"},
      {"width-ghz", "signal.width_ghz"},
      {"centre-thz", "signal.centre_thz"},
      {"mode", "signal.modes"},
      {"margin-db", "signal.margin_db"},
      {"priority", "priority"},
      {"hold-off", "hold_off"},
      {"wait-to-restore", "wait_to_restore"},
      {"non-revertive", "non_revertive"},
      {"node-diverse", "constraints.node_diverse"},
      {"diverse-from", "constraints.diverse_from"},
      {"avoid-link", "constraints.avoid.links"},
      {"avoid-node", "constraints.avoid.nodes"},
      {"avoid-risk-group", "constraints.avoid.risk_groups"},
      {"via", "constraints.via_nodes"},
      {"max-length-km", "constraints.max_length_km"},
      {"max-latency", "constraints.max_latency"},
      {"pin", "pinned"},
      {"start", "start_time"},
      {"end", "end_time"}};
  return fields;
}

v1::Lightpath RequestFlags::Message() const {
  v1::Lightpath wanted;
  if (!protection.empty()) wanted.set_protection(ClassNamed(protection));
  wanted.set_non_revertive(non_revertive);
  wanted.set_pinned(pinned);
  wanted.set_priority(priority);
  if (rate_gbps != 0) wanted.mutable_signal()->set_rate_gbps(rate_gbps);
  if (width_ghz != 0) wanted.mutable_signal()->set_width_ghz(width_ghz);
  if (centre_thz != 0) wanted.mutable_signal()->set_centre_thz(centre_thz);
  if (margin_db != 0) wanted.mutable_signal()->set_margin_db(margin_db);
  for (const std::string& mode : modes) wanted.mutable_signal()->add_modes(mode);
  if (hold_off) *wanted.mutable_hold_off() = MessageOf(*hold_off);
  if (wait_to_restore) *wanted.mutable_wait_to_restore() = MessageOf(*wait_to_restore);
  if (start) *wanted.mutable_start_time() = MessageOf(*start);
  if (end) *wanted.mutable_end_time() = MessageOf(*end);

  v1::Constraints& constraints = *wanted.mutable_constraints();
  constraints.set_node_diverse(node_diverse);
  constraints.mutable_diverse_from()->Assign(diverse_from.begin(), diverse_from.end());
  constraints.mutable_via_nodes()->Assign(via.begin(), via.end());
  *constraints.mutable_avoid() = avoid.Message();
  constraints.set_max_length_km(max_length_km);
  if (max_latency) *constraints.mutable_max_latency() = MessageOf(*max_latency);
  return wanted;
}

}  // namespace lightpath::programs
