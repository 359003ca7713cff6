// The agent API's messages, and gRPC's statuses, as our own types.
#pragma once

#include <string>
#include <utility>

#include <absl/status/status.h>
#include <grpcpp/support/status.h>

#include "control/network/inventory.h"
#include "lightpath/device.h"
#include "lightpath/transponder.h"
#include "lightpath/v1/agent.pb.h"
#include "lightpath/v1/transponder.pb.h"

namespace lightpath {

inline void Fill(v1::CrossConnect& message, CrossConnect cross_connect) {
  message.set_id(std::move(cross_connect.id));
  message.set_in_port(std::move(cross_connect.in_port));
  message.set_out_port(std::move(cross_connect.out_port));
  message.set_lower_mhz(cross_connect.band.lower_mhz);
  message.set_upper_mhz(cross_connect.band.upper_mhz);
}

inline CrossConnect TakeFrom(v1::CrossConnect& message) {
  return {std::move(*message.mutable_id()),
          std::move(*message.mutable_in_port()),
          std::move(*message.mutable_out_port()),
          {message.lower_mhz(), message.upper_mhz()}};
}

void Fill(v1::Inventory& message, const Inventory& inventory);
Inventory InventoryOf(const v1::Inventory& message);

void Fill(v1::Tuning& message, const Tuning& tuning);
Tuning TuningOf(const v1::Tuning& message);
void Fill(v1::Receiver& message, const Receiver& receiver);
// An unknown state is loss of signal. A reading that cannot be true, such as NaN, is left out.
Receiver ReceiverOf(const v1::Receiver& message);

inline absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

inline grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

}  // namespace lightpath
