#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "hal/netconf/background_call.h"
#include "hal/netconf/session.h"

namespace lightpath::netconf {

// The NETCONF connection to one device: blocking calls, transactions and notifications. It is for
// one thread.
//
// Notifications come on a second session, since RFC 5277 lets a device refuse every call on a
// session that has subscribed. They are delivered whenever a method waits.
//
// Routine reads go on a third session, since a device answers the calls of one session in order. A
// slow read of the inventory would otherwise hold up a protection switch.
//
// FAILED_PRECONDITION means that the device refused. After any other error, the client is no longer
// connected().
class Client {
 public:
  // An empty node stands for a notification that could not be understood.
  using Listener = std::function<void(XmlNode notification)>;

  // `stop` ends every wait, and must outlive the client.
  Client(Target target, const EventFd& stop) : target_(std::move(target)), stop_(stop) {}

  absl::Status Connect();
  void Disconnect();
  bool connected() const { return calls_ != nullptr; }
  const Session& session() const { return *calls_; }

  // Subscribes to `stream`, or to the default stream if the device has none of that name.
  absl::Status Subscribe(const std::string& stream, Listener listener);
  absl::StatusOr<Reply> Call(const Rpc& rpc);
  // Waits until the device sends something, `wake` is set, or the deadline passes.
  absl::Status Listen(const EventFd& wake, Time deadline);

  // Opens the session for polls. If the device refuses it, StartPoll blocks as Call does.
  void OpenPollSession();
  // Starts a read that holds up no other call. One poll runs at a time.
  void StartPoll(const Rpc& rpc);
  // True from StartPoll until its result has been taken, or the client is disconnected.
  bool polling() const { return poll_ != nullptr || poll_result_.has_value(); }
  // The poll's result, with the errors of Call; nothing while it runs. Not for use under the locks.
  std::optional<absl::StatusOr<Reply>> TakePoll();
  // As Listen, but the end of a poll ends the wait too.
  absl::Status ListenOrPoll(const EventFd& wake, Time deadline);

  // Runs `work` with the datastores locked. Whatever happens, the locks are released or the session
  // that holds them is ended.
  absl::Status WithLocks(absl::FunctionRef<absl::Status()> work);
  // Makes one edit take effect; call it under the locks. After a refusal, the candidate is clean,
  // but a device that has only a running datastore may have made part of the edit.
  absl::Status Edit(const std::string& config);

 private:
  // A session's id with its login time and user, since a device may reuse an id.
  struct Identity {
    uint32_t id = 0;
    std::string login;

    friend bool operator==(const Identity&, const Identity&) = default;
  };

  absl::Status Wait(const EventFd& wake, int other_descriptor, Time deadline);
  // The reply, even if it is a refusal.
  absl::StatusOr<Reply> Exchange(Session& session, const Rpc& rpc);
  absl::StatusOr<Reply> AwaitReply(Session& session, const Rpc& rpc);
  // Delivers a bounded number of the notifications that have arrived. Returns whether there were
  // any.
  absl::StatusOr<bool> PassNotifications();
  absl::StatusOr<Identity> Identify(Session& session, uint32_t id);
  absl::Status Lock(Datastore datastore);
  // Kills the session that holds a lock, if it is one of orphans_. Returns whether it did.
  absl::StatusOr<bool> EndIfOurs(uint32_t holder);

  const Target target_;
  const EventFd& stop_;
  const EventFd poll_ended_;
  std::unique_ptr<Session> calls_;
  std::unique_ptr<Session> notifications_;
  // The session for polls. It changes places with calls_ after each, so that a device's idle timer
  // ends neither, and the polls are a keep-alive for both.
  std::unique_ptr<Session> spare_;
  std::unique_ptr<BackgroundCall> poll_;              // It uses spare_.
  std::optional<absl::StatusOr<Reply>> poll_result_;  // Without spare_.
  Listener listener_;
  Datastore edited_ = Datastore::kRunning;
  Identity identity_;
  Identity spare_identity_;
  // Our latest sessions that broke while they may have held locks. The device may not have noticed.
  std::deque<Identity> orphans_;
};

}  // namespace lightpath::netconf
