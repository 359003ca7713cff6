// One NETCONF call on a thread of its own, so that neither waiting for a long answer nor parsing it
// holds up the device's thread.
#pragma once

#include <thread>

#include <absl/status/statusor.h>

#include "hal/netconf/session.h"

namespace lightpath::netconf {

class BackgroundCall {
 public:
  // It clears `ended`, and sets it when the call has ended. Nobody else may use the session until
  // Finish or the destructor returns.
  BackgroundCall(Session& session, Rpc rpc, Duration timeout, const EventFd& ended);
  BackgroundCall(const BackgroundCall&) = delete;
  BackgroundCall& operator=(const BackgroundCall&) = delete;
  // If the call is still running, this breaks the session.
  ~BackgroundCall();

  const Rpc& rpc() const { return rpc_; }
  // Waits for the reply, which may be a refusal. Call it once at most.
  absl::StatusOr<Reply> Finish();

 private:
  absl::StatusOr<Reply> Run(Time deadline);

  Session& session_;
  const Rpc rpc_;
  const EventFd& ended_;
  absl::StatusOr<Reply> reply_;  // The thread's, until it is joined.
  std::thread thread_;
};

}  // namespace lightpath::netconf
