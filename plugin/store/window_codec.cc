#include "plugin/store/window_codec.h"

#include <utility>

#include "lightpath/store/records.pb.h"
#include "plugin/wire/survey_message.h"
#include "plugin/wire/window_message.h"

namespace lightpath {

std::string Encode(const Window& window) {
  store::WindowRecord record;
  Fill(*record.mutable_window(), window);
  record.set_approved(window.approved);
  record.set_stepping(window.stepping);
  record.set_seen_count(window.seen_count);
  record.set_seen_serial(window.seen_serial);
  return record.SerializeAsString();
}

std::string Encode(const WindowPlan& plan) {
  google::protobuf::Arena arena;
  auto& record = *google::protobuf::Arena::CreateMessage<store::WindowPlanRecord>(&arena);
  for (const Move& move : plan.moves) Fill(*record.add_moves(), *plan.network, move);
  Fill(*record.mutable_spectrum(), plan);
  record.mutable_proposed_lightpaths()->Assign(plan.proposed_lightpaths.begin(),
                                               plan.proposed_lightpaths.end());
  record.mutable_proposed_outages()->Assign(plan.proposed_outages.begin(),
                                            plan.proposed_outages.end());
  return record.SerializeAsString();
}

std::optional<Window> DecodeWindow(std::string_view bytes) {
  store::WindowRecord record;
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return std::nullopt;
  absl::StatusOr<Window> window = WindowOf(record.window());
  if (!window.ok()) return std::nullopt;
  window->approved = record.approved();
  window->stepping = record.stepping();
  window->seen_count = record.seen_count();
  window->seen_serial = record.seen_serial();
  if (!window->opens && !window->tentative()) return std::nullopt;
  return *std::move(window);
}

std::shared_ptr<const WindowPlan> DecodePlan(std::string_view bytes,
                                             const std::shared_ptr<const Network>& network) {
  google::protobuf::Arena arena;
  auto& record = *google::protobuf::Arena::CreateMessage<store::WindowPlanRecord>(&arena);
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return nullptr;
  WindowPlan plan{
      .network = network,
      .before = SpectrumOf(network, record.spectrum().before()),
      .after = SpectrumOf(network, record.spectrum().after()),
      .proposed_lightpaths = {record.proposed_lightpaths().begin(),
                              record.proposed_lightpaths().end()},
      .proposed_outages = {record.proposed_outages().begin(), record.proposed_outages().end()}};
  for (const v1::Move& message : record.moves()) {
    if (message.kind() < v1::Move::SWITCH || message.kind() > v1::Move::OUTAGE) return nullptr;
    Move& move = plan.moves.emplace_back(
        MoveOf(*network, message).value_or(Move{message.step(), message.lightpath()}));
    move.kind = static_cast<Move::Kind>(message.kind());
    move.parking = message.parking();
  }
  return std::make_shared<const WindowPlan>(std::move(plan));
}

}  // namespace lightpath
