// Circuits as API messages and as the store's records.
#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/grooming/groomer.h"
#include "lightpath/v1/circuit.pb.h"
#include "plugin/store/store.h"

namespace lightpath {

absl::StatusOr<uint64_t> MbpsOf(std::string_view field, double gbps);
absl::StatusOr<CircuitRequest> RequestOf(const v1::Circuit& message);
absl::StatusOr<Carrier> CarrierOf(const v1::CreateCircuitRequest::Leg& message);
void Fill(v1::Circuit& message, const Circuit& circuit, Wellness wellness);

std::vector<Store::Change> Encode(const CircuitWrite& write);
// Adds each record that it is given to `circuits`.
Store::Visit CircuitLoader(std::vector<Circuit>& circuits);

}  // namespace lightpath
