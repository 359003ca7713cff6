#include "plugin/store/window_codec.h"

#include <utility>

#include "lightpath/store/records.pb.h"
#include "plugin/wire/survey_message.h"
#include "plugin/wire/window_message.h"

namespace lightpath::store {

std::string Encode(const engine::Window& window) {
  WindowRecord record;
  wire::Fill(*record.mutable_window(), window);
  record.set_approved(window.approved);
  record.set_stepping(window.stepping);
  record.set_seen_count(window.seen_count);
  record.set_seen_serial(window.seen_serial);
  record.set_moves_revisited(window.moves_revisited);
  return record.SerializeAsString();
}

std::string Encode(const engine::WindowPlan& plan) {
  google::protobuf::Arena arena;
  auto& record = *google::protobuf::Arena::CreateMessage<WindowPlanRecord>(&arena);
  for (const migration::Move& move : plan.moves)
    wire::Fill(*record.add_moves(), *plan.network, move);
  wire::Fill(*record.mutable_spectrum(), plan);
  record.mutable_proposed_lightpaths()->Assign(plan.proposed_lightpaths.begin(),
                                               plan.proposed_lightpaths.end());
  record.mutable_proposed_outages()->Assign(plan.proposed_outages.begin(),
                                            plan.proposed_outages.end());
  return record.SerializeAsString();
}

std::optional<engine::Window> DecodeWindow(std::string_view bytes) {
  WindowRecord record;
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return std::nullopt;
  absl::StatusOr<engine::Window> window = wire::WindowOf(record.window());
  if (!window.ok()) return std::nullopt;
  window->approved = record.approved();
  window->stepping = record.stepping();
  window->seen_count = record.seen_count();
  window->seen_serial = record.seen_serial();
  window->moves_revisited = record.moves_revisited();
  if (!window->opens && !window->tentative()) return std::nullopt;
  return *std::move(window);
}

std::shared_ptr<const engine::WindowPlan> DecodePlan(
    std::string_view bytes, const std::shared_ptr<const Network>& network) {
  google::protobuf::Arena arena;
  auto& record = *google::protobuf::Arena::CreateMessage<WindowPlanRecord>(&arena);
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return nullptr;
  engine::WindowPlan plan{
      .network = network,
      .before = wire::SpectrumOf(network, record.spectrum().before()),
      .after = wire::SpectrumOf(network, record.spectrum().after()),
      .proposed_lightpaths = {record.proposed_lightpaths().begin(),
                              record.proposed_lightpaths().end()},
      .proposed_outages = {record.proposed_outages().begin(), record.proposed_outages().end()}};
  for (const v1::Move& message : record.moves()) {
    if (message.kind() < v1::Move::SWITCH || message.kind() > v1::Move::OUTAGE) return nullptr;
    migration::Move& move = plan.moves.emplace_back(
        wire::MoveOf(*network, message)
            .value_or(migration::Move{message.step(), message.lightpath()}));
    move.kind = static_cast<migration::Move::Kind>(message.kind());
    move.parking = message.parking();
  }
  return std::make_shared<const engine::WindowPlan>(std::move(plan));
}

}  // namespace lightpath::store
