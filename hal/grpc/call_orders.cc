#include "hal/grpc/call_orders.h"

#include <algorithm>

#include <fmt/core.h>

namespace lightpath {

absl::Status CallOrders::AdmitWrite(const std::string& device, const v1::CallOrder& order) {
  if (order.run() == 0 && order.term() == 0) return absl::OkStatus();
  if (latest_.size() > max_names_) latest_.clear();
  v1::CallOrder& latest = latest_[device];
  const uint64_t term = std::max(latest.term(), order.term());
  if (order.term() != 0 && order.term() < term) {
    return absl::PermissionDeniedError(
        fmt::format("term {} is over: a leader of term {} has called", order.term(), term));
  }
  if (order.run() == latest.run() && order.sequence() < latest.sequence()) {
    return absl::AbortedError("a later call has overtaken this one");
  }
  latest = order;
  latest.set_term(term);
  return absl::OkStatus();
}

absl::Status CallOrders::AdmitRead(const std::string& device, const v1::CallOrder& order) {
  const absl::Status status = AdmitWrite(device, order);
  return absl::IsAborted(status) ? absl::OkStatus() : status;
}

}  // namespace lightpath
