// Circuits as API messages and as the store's records.
#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/grooming/groomer.h"
#include "lightpath/v1/circuit.pb.h"
#include "plugin/store/store.h"

namespace lightpath::runtime {

absl::StatusOr<uint64_t> MbpsOf(std::string_view field, double gbps);
absl::StatusOr<grooming::CircuitRequest> RequestOf(const v1::Circuit& message);
absl::StatusOr<grooming::Carrier> CarrierOf(const v1::CreateCircuitRequest::Leg& message);
void Fill(v1::Circuit& message, const grooming::Circuit& circuit, grooming::Health health);

std::vector<store::Store::Change> Encode(const grooming::CircuitWrite& write);
// Adds each record that it is given to `circuits`.
store::Store::Visit CircuitLoader(std::vector<grooming::Circuit>& circuits);

}  // namespace lightpath::runtime
