#include "hal/netconf/client.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/base/check.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::netconf {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

// How long to wait for a lock. Another client holds one either briefly, or for longer than a
// protection switch can wait.
constexpr Duration kLockPatience = milliseconds(1000);
constexpr Duration kLockRetry = milliseconds(50);
constexpr int kNotificationsAtOnce = 64;
constexpr size_t kOrphansKept = 16;

absl::Status Closed() { return absl::CancelledError("the device has been closed"); }
absl::Status Lost() { return absl::UnavailableError("the connection has been lost"); }

absl::StatusOr<Reply> Accepted(const Rpc& rpc, Reply reply) {
  LP_RETURN_IF_ERROR(reply.refusal);
  // A reply without data must not be mistaken for a device without cross-connects.
  if (std::string_view(rpc.name()).starts_with("get") && reply.data().empty()) {
    return absl::FailedPreconditionError(fmt::format("{}: the answer holds no data", rpc.name()));
  }
  return reply;
}

}  // namespace

absl::Status Client::Connect() {
  Disconnect();
  LP_ASSIGN_OR_RETURN(auto session, Session::Open(target_, stop_));
  if (!session->Offers("candidate") && !session->Offers("writable-running")) {
    return absl::UnimplementedError("the device has no datastore that can be written");
  }
  edited_ = session->Offers("candidate") ? Datastore::kCandidate : Datastore::kRunning;
  calls_ = std::move(session);
  LP_ASSIGN_OR_RETURN(identity_, Identify(*calls_, calls_->id()));
  return absl::OkStatus();
}

void Client::Disconnect() {
  listener_ = nullptr;
  poll_.reset();
  poll_result_.reset();
  spare_.reset();
  notifications_.reset();
  calls_.reset();
}

absl::Status Client::Subscribe(const std::string& stream, Listener listener) {
  if (!calls_->Offers("notification")) {
    return absl::FailedPreconditionError("the device sends no notifications");
  }
  absl::StatusOr<std::unique_ptr<Session>> opened = Session::Open(target_, stop_, calls_.get());
  if (!opened.ok()) {
    Disconnect();
    return Within("the second session, for alarms", opened.status());
  }
  notifications_ = *std::move(opened);
  LP_ASSIGN_OR_RETURN(Reply reply, Exchange(*notifications_, Rpc::Subscribe(stream)));
  if (!reply.refusal.ok()) {
    LP_ASSIGN_OR_RETURN(reply, Exchange(*notifications_, Rpc::Subscribe("")));
  }
  if (reply.refusal.ok()) listener_ = std::move(listener);
  return reply.refusal;
}

absl::StatusOr<Reply> Client::Call(const Rpc& rpc) {
  if (!connected()) return Lost();
  LP_ASSIGN_OR_RETURN(Reply reply, Exchange(*calls_, rpc));
  return Accepted(rpc, std::move(reply));
}

void Client::OpenPollSession() {
  if (!connected() || poll_ended_.descriptor() < 0) return;
  absl::StatusOr<std::unique_ptr<Session>> opened = Session::Open(target_, stop_, calls_.get());
  if (!opened.ok()) return;
  const absl::StatusOr<Identity> identity = Identify(**opened, (*opened)->id());
  if (!identity.ok()) return;
  spare_ = *std::move(opened);
  spare_identity_ = *identity;
}

void Client::StartPoll(const Rpc& rpc) {
  LP_CHECK(!polling());
  if (spare_) {
    poll_ = std::make_unique<BackgroundCall>(*spare_, rpc, target_.timeout, poll_ended_);
  } else {
    poll_result_ = Call(rpc);
  }
}

std::optional<absl::StatusOr<Reply>> Client::TakePoll() {
  if (poll_result_) return std::exchange(poll_result_, std::nullopt);
  if (!poll_ || !poll_ended_.is_set()) return std::nullopt;
  const std::unique_ptr<BackgroundCall> poll = std::move(poll_);
  absl::StatusOr<Reply> reply = poll->Finish();
  if (!reply.ok()) {
    Disconnect();
    return Within(poll->rpc().name(), reply.status());
  }
  std::swap(calls_, spare_);
  std::swap(identity_, spare_identity_);
  return Accepted(poll->rpc(), *std::move(reply));
}

absl::StatusOr<Reply> Client::Exchange(Session& session, const Rpc& rpc) {
  absl::StatusOr<Reply> reply = AwaitReply(session, rpc);
  if (reply.ok()) return reply;
  Disconnect();
  return Within(rpc.name(), reply.status());
}

absl::StatusOr<Reply> Client::AwaitReply(Session& session, const Rpc& rpc) {
  LP_RETURN_IF_ERROR(session.Send(rpc));
  const Time deadline = steady_clock::now() + target_.timeout;
  for (;;) {
    LP_ASSIGN_OR_RETURN(const bool busy, PassNotifications());
    LP_ASSIGN_OR_RETURN(std::optional<Reply> reply, session.TryReply(rpc, deadline));
    if (reply) return *std::move(reply);
    if (stop_.is_set()) return Closed();
    if (steady_clock::now() >= deadline) {
      return absl::DeadlineExceededError("no answer came in time");
    }
    if (busy) continue;
    Await({session.socket(), listener_ ? notifications_->socket() : -1, stop_.descriptor()},
          deadline);
  }
}

absl::StatusOr<bool> Client::PassNotifications() {
  if (!listener_) return false;
  for (int passed = 0; passed < kNotificationsAtOnce; ++passed) {
    LP_ASSIGN_OR_RETURN(const auto notification, notifications_->TryNotification());
    if (!notification) return passed > 0;
    const XmlNode content = notification->first_child();
    if (std::string_view(content.name()) == "notificationComplete") {
      return absl::UnavailableError("the device has ended the subscription");
    }
    listener_(content);
  }
  return true;
}

absl::Status Client::Listen(const EventFd& wake, Time deadline) { return Wait(wake, -1, deadline); }

absl::Status Client::ListenOrPoll(const EventFd& wake, Time deadline) {
  if (poll_result_) return absl::OkStatus();
  return Wait(wake, poll_ ? poll_ended_.descriptor() : -1, deadline);
}

absl::Status Client::Wait(const EventFd& wake, int other_descriptor, Time deadline) {
  // A change can succeed, and the connection then be lost while the datastores are unlocked.
  if (!connected()) return Lost();
  const auto listen = [&]() -> absl::Status {
    // Nothing should come on these sessions, but reading them answers SSH's keep-alives.
    const bool spare_idle = spare_ && !poll_;
    LP_RETURN_IF_ERROR(calls_->TryNotification().status());
    if (spare_idle) LP_RETURN_IF_ERROR(spare_->TryNotification().status());
    LP_ASSIGN_OR_RETURN(const bool any, PassNotifications());
    if (any) return absl::OkStatus();
    Await({calls_->socket(), listener_ ? notifications_->socket() : -1,
           spare_idle ? spare_->socket() : -1, wake.descriptor(), other_descriptor,
           stop_.descriptor()},
          deadline);
    return stop_.is_set() ? Closed() : absl::OkStatus();
  };
  absl::Status status = listen();
  if (!status.ok()) Disconnect();
  return status;
}

// Looks the session up by NETCONF monitoring (RFC 6022). The login is empty if the device does not
// report it.
absl::StatusOr<Client::Identity> Client::Identify(Session& session, uint32_t id) {
  Identity identity{id, ""};
  if (!calls_->RevisionOf("ietf-netconf-monitoring")) return identity;
  LP_ASSIGN_OR_RETURN(
      const Reply reply,
      Exchange(session, Rpc::Get(R"(<netconf-state xmlns=")"
                                 R"(urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring">)"
                                 "<sessions><session/></sessions></netconf-state>")));
  for (const XmlNode each : reply.data().first_element_by_path("netconf-state/sessions")) {
    if (each.child("session-id").text().as_uint() == id && !TextAt(each, "login-time").empty()) {
      identity.login = TextAt(each, "login-time") + " " + TextAt(each, "username");
    }
  }
  return identity;
}

absl::StatusOr<bool> Client::EndIfOurs(uint32_t holder) {
  if (std::ranges::count(orphans_, holder, &Identity::id) == 0) return false;
  LP_ASSIGN_OR_RETURN(const Identity identity, Identify(*calls_, holder));
  if (identity.login.empty() || std::ranges::count(orphans_, identity) == 0) return false;
  LP_ASSIGN_OR_RETURN(const Reply reply, Exchange(*calls_, Rpc::Kill(holder)));
  if (reply.refusal.ok()) std::erase(orphans_, identity);
  return reply.refusal.ok();
}

absl::Status Client::Lock(Datastore datastore) {
  const Time deadline = steady_clock::now() + std::min(kLockPatience, target_.timeout);
  const char* name = datastore == Datastore::kCandidate ? "candidate" : "running";
  for (;;) {
    LP_ASSIGN_OR_RETURN(const Reply reply, Exchange(*calls_, Rpc::Lock(datastore)));
    if (reply.refusal.ok()) return absl::OkStatus();
    LP_ASSIGN_OR_RETURN(const bool ended, EndIfOurs(reply.lock_holder));
    if (!ended && steady_clock::now() >= deadline) {
      return absl::FailedPreconditionError(
          reply.lock_holder != 0 ? fmt::format("session {} holds the lock of the {} datastore",
                                               reply.lock_holder, name)
                                 : fmt::format("the {} datastore cannot be locked{}: {}", name,
                                               datastore == Datastore::kCandidate
                                                   ? ", perhaps for somebody's uncommitted changes"
                                                   : "",
                                               MessageOf(reply.refusal)));
    }
    LP_RETURN_IF_ERROR(Listen(stop_, steady_clock::now() + kLockRetry));
  }
}

absl::Status Client::WithLocks(absl::FunctionRef<absl::Status()> work) {
  if (!connected()) return Lost();
  std::vector<Datastore> locked;
  absl::Status status;
  // Running is locked even where it is not edited, or another client could change it meanwhile.
  for (const Datastore datastore : {Datastore::kRunning, Datastore::kCandidate}) {
    if (!status.ok() || (datastore == Datastore::kCandidate && edited_ != datastore)) break;
    status = Lock(datastore);
    if (status.ok()) locked.push_back(datastore);
  }
  // A commit copies the whole candidate, which is out of date if others have written to running.
  // Discarding loses nobody's work: the lock would have been denied if there were any.
  if (status.ok() && edited_ == Datastore::kCandidate && calls_->Offers("writable-running")) {
    status = Call(Rpc::Discard()).status();
  }
  if (status.ok()) status = work();
  for (; !locked.empty() && connected(); locked.pop_back()) {
    if (!Call(Rpc::Unlock(locked.back())).ok()) Disconnect();
  }
  if (!connected()) orphans_.push_back(identity_);
  if (orphans_.size() > kOrphansKept) orphans_.pop_front();
  return status;
}

absl::Status Client::Edit(const std::string& config) {
  const bool roll_back = edited_ == Datastore::kRunning && calls_->Offers("rollback-on-error");
  absl::Status status = Call(Rpc::Edit(edited_, config, roll_back)).status();
  if (edited_ == Datastore::kRunning) return status;
  if (status.ok()) status = Call(Rpc::Commit()).status();
  if (status.ok() || !connected()) return status;
  const absl::Status discarded = Call(Rpc::Discard()).status();
  if (discarded.ok()) return status;
  Disconnect();
  return absl::UnavailableError(MessageOf(status) + "; then " + MessageOf(discarded));
}

}  // namespace lightpath::netconf
