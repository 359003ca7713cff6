#include "hal/netconf/background_call.h"

#include <sys/socket.h>

#include <optional>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath::netconf {

BackgroundCall::BackgroundCall(Session& session, Rpc rpc, Duration timeout, const EventFd& ended)
    : session_(session), rpc_(std::move(rpc)), ended_(ended) {
  ended_.Clear();
  thread_ = std::thread([this, deadline = std::chrono::steady_clock::now() + timeout] {
    reply_ = Run(deadline);
    ended_.Set();
  });
}

BackgroundCall::~BackgroundCall() {
  if (!thread_.joinable()) return;
  if (!ended_.is_set()) shutdown(session_.socket(), SHUT_RDWR);
  thread_.join();
}

absl::StatusOr<Reply> BackgroundCall::Finish() {
  thread_.join();
  return std::move(reply_);
}

absl::StatusOr<Reply> BackgroundCall::Run(Time deadline) {
  LP_RETURN_IF_ERROR(session_.Send(rpc_));
  for (;;) {
    LP_ASSIGN_OR_RETURN(std::optional<Reply> reply, session_.TryReply(rpc_, deadline));
    if (reply) return *std::move(reply);
    if (std::chrono::steady_clock::now() >= deadline) {
      return absl::DeadlineExceededError("no answer came in time");
    }
    Await({session_.socket()}, deadline);
  }
}

}  // namespace lightpath::netconf
