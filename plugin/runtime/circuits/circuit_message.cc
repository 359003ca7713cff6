#include "plugin/runtime/circuits/circuit_message.h"

#include <cmath>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/store/circuit_record.pb.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::runtime {
namespace {

constexpr double kMbpsPerGbps = 1000;

void Fill(v1::Circuit& message, const grooming::CircuitRequest& request) {
  message.set_name(request.name);
  message.set_source(request.source);
  message.set_destination(request.destination);
  message.set_rate_gbps(static_cast<double>(request.mbps) / kMbpsPerGbps);
  message.set_protection(wire::ProtectionMessage(request.protection));
  message.set_unidirectional(request.unidirectional);
}

std::string Encode(const grooming::Circuit& circuit) {
  store::CircuitRecord record;
  Fill(*record.mutable_request()->mutable_circuit(), circuit.request);
  for (const grooming::Carrier& carrier : circuit.carriers) {
    v1::CreateCircuitRequest::Leg& leg = *record.mutable_request()->add_legs();
    leg.set_lightpath(carrier.name);
    leg.set_source(carrier.source);
    leg.set_destination(carrier.destination);
    leg.set_unidirectional(carrier.unidirectional);
    leg.set_capacity_gbps(static_cast<double>(carrier.capacity) / kMbpsPerGbps);
  }
  return record.SerializeAsString();
}

absl::StatusOr<grooming::Circuit> Decode(uint64_t serial, std::string_view bytes) {
  store::CircuitRecord record;
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    return absl::DataLossError("");
  grooming::Circuit circuit{serial};
  LP_ASSIGN_OR_RETURN(circuit.request, RequestOf(record.request().circuit()));
  for (const v1::CreateCircuitRequest::Leg& leg : record.request().legs()) {
    LP_ASSIGN_OR_RETURN(circuit.carriers.emplace_back(), CarrierOf(leg));
  }
  return circuit;
}

}  // namespace

absl::StatusOr<uint64_t> MbpsOf(std::string_view field, double gbps) {
  constexpr double kMostGbps = 1e9;
  if (gbps >= 1 / kMbpsPerGbps && gbps <= kMostGbps) return std::llround(gbps * kMbpsPerGbps);
  return Invalid("{} is {}; it must be from 0.001 to {:.0f}", field, gbps, kMostGbps);
}

absl::StatusOr<grooming::CircuitRequest> RequestOf(const v1::Circuit& message) {
  LP_RETURN_IF_ERROR(wire::CheckKnown(message));
  LP_ASSIGN_OR_RETURN(const Protection protection, wire::ProtectionOf(message.protection()));
  LP_ASSIGN_OR_RETURN(const uint64_t mbps, MbpsOf("rate_gbps", message.rate_gbps()));
  return grooming::CircuitRequest{message.name(), message.source(), message.destination(),
                                  mbps,           protection,       message.unidirectional()};
}

absl::StatusOr<grooming::Carrier> CarrierOf(const v1::CreateCircuitRequest::Leg& message) {
  LP_RETURN_IF_ERROR(wire::CheckKnown(message));
  LP_ASSIGN_OR_RETURN(const uint64_t capacity, MbpsOf("capacity_gbps", message.capacity_gbps()));
  return grooming::Carrier{message.lightpath(), message.source(), message.destination(),
                           message.unidirectional(), capacity};
}

void Fill(v1::Circuit& message, const grooming::Circuit& circuit, grooming::Health health) {
  Fill(message, circuit.request);
  message.set_state(health == grooming::Health::kDown ? v1::Circuit::DOWN : v1::Circuit::UP);
  message.set_exposed(health == grooming::Health::kExposed ||
                      health == grooming::Health::kInfeasible);
  for (const grooming::Carrier& carrier : circuit.carriers) message.add_lightpaths(carrier.name);
}

std::vector<store::Store::Change> Encode(const grooming::CircuitWrite& write) {
  std::vector<store::Store::Change> changes;
  changes.reserve(write.size());
  for (const auto& [serial, circuit] : write) {
    changes.push_back({{store::Store::Key::Kind::kCircuit, serial},
                       circuit ? std::optional(Encode(*circuit)) : std::nullopt});
  }
  return changes;
}

store::Store::Visit CircuitLoader(std::vector<grooming::Circuit>& circuits) {
  return [&circuits](store::Store::Key key, std::string_view bytes) {
    absl::StatusOr<grooming::Circuit> circuit = Decode(key.id, bytes);
    if (!circuit.ok())
      return absl::DataLossError(fmt::format("circuit {} cannot be understood", key.id));
    circuits.push_back(*std::move(circuit));
    return absl::OkStatus();
  };
}

}  // namespace lightpath::runtime
