#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <string>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "hal/netconf/session.h"

namespace lightpath::netconf {

// The connection to one device, for one thread: calls that wait for their answers, transactions,
// and notifications.
//
// Those come on a session of their own, since RFC 5277 lets a device refuse every call on a session
// that has subscribed. They are passed on while any method waits.
//
// FAILED_PRECONDITION is the device's refusal. After any other error, it is no longer connected().
class Client {
 public:
  // An empty node stands for a notification that could not be understood.
  using Listener = std::function<void(XmlNode notification)>;

  // `stop` ends every wait, and must outlive the client.
  Client(Target target, const Bell& stop) : target_(std::move(target)), stop_(stop) {}

  absl::Status Connect();
  void Disconnect();
  bool connected() const { return calls_ != nullptr; }
  const Session& session() const { return *calls_; }

  // To `stream`, or to the default one if the device has none of that name.
  absl::Status Subscribe(const std::string& stream, Listener listener);
  absl::StatusOr<Reply> Call(const Rpc& rpc);
  // Until something has come from the device, the bell has rung, or the deadline has passed.
  absl::Status Listen(const Bell& wake, Time deadline);

  // Runs `work` with the datastores locked. Whatever happens, the locks are released or the session
  // that holds them is ended.
  absl::Status WithLocks(absl::FunctionRef<absl::Status()> work);
  // Makes one edit take effect; call it under the locks. After a refusal, the candidate is clean,
  // but a device that has only a running datastore may have made part of the edit.
  absl::Status Edit(const std::string& config);

 private:
  // What tells a session from a later one with its id.
  struct Identity {
    uint32_t id = 0;
    std::string login;

    friend bool operator==(const Identity&, const Identity&) = default;
  };

  // The reply, even if it is a refusal.
  absl::StatusOr<Reply> Exchange(Session& session, const Rpc& rpc);
  absl::StatusOr<Reply> AwaitReply(Session& session, const Rpc& rpc);
  // Some of those that have come. Returns whether there were any.
  absl::StatusOr<bool> PassNotifications();
  absl::StatusOr<Identity> Identify(uint32_t id);
  absl::Status Lock(Datastore datastore);
  // Returns whether it did.
  absl::StatusOr<bool> EndIfOurs(uint32_t holder);

  const Target target_;
  const Bell& stop_;
  std::unique_ptr<Session> calls_;
  std::unique_ptr<Session> notifications_;
  Listener listener_;
  Datastore edited_ = Datastore::kRunning;
  Identity identity_;
  // The last sessions of ours that broke while they may have held locks, unnoticed by the device.
  std::deque<Identity> orphans_;
};

}  // namespace lightpath::netconf
