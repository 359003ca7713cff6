#pragma once

#include <cstddef>
#include <string>

#include <absl/container/flat_hash_map.h>
#include <absl/status/status.h>

#include "lightpath/v1/agent.pb.h"

namespace lightpath {

// The latest call that an agent has seen for each of its devices; see CallOrder in agent.proto. It
// keeps a late call, or one from a deposed leader, from undoing a newer one.
class CallOrders {
 public:
  // Callers choose the names, so it starts afresh once it holds more than `max_names`.
  explicit CallOrders(size_t max_names) : max_names_(max_names) {}

  // These record the call. PERMISSION_DENIED if a newer leader has called. ABORTED for a write that
  // a later call of the same daemon has overtaken; a late read does no harm.
  absl::Status AdmitWrite(const std::string& device, const v1::CallOrder& order);
  absl::Status AdmitRead(const std::string& device, const v1::CallOrder& order);

 private:
  const size_t max_names_;
  absl::flat_hash_map<std::string, v1::CallOrder> latest_;
};

}  // namespace lightpath
