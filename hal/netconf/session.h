// One NETCONF session, on libnetconf2.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "hal/netconf/ssh.h"
#include "hal/netconf/xml.h"

struct ly_ctx;
struct nc_rpc;
struct nc_session;

namespace lightpath::netconf {

enum class Datastore : uint8_t { kRunning, kCandidate };

// The operations of RFC 6241 and RFC 5277 that we use. Filters are subtrees.
class Rpc {
 public:
  static Rpc Get(const std::string& filter);
  static Rpc GetConfig(const std::string& filter);
  static Rpc Edit(Datastore target, const std::string& config, bool roll_back_on_error);
  static Rpc Lock(Datastore target);
  static Rpc Unlock(Datastore target);
  static Rpc Commit();
  static Rpc Discard();
  static Rpc Kill(uint32_t session);
  // To the default stream, if none is named.
  static Rpc Subscribe(const std::string& stream);
  // Any other operation, from a model that the device has.
  static Rpc Other(const std::string& xml);

  const char* name() const { return name_; }
  nc_rpc* get() const { return rpc_.get(); }

 private:
  Rpc(const char* name, nc_rpc* rpc);

  const char* name_;
  std::shared_ptr<nc_rpc> rpc_;
};

struct Reply {
  // FAILED_PRECONDITION, in the device's words, if it holds an <rpc-error> that is no mere warning.
  absl::Status refusal;
  uint32_t lock_holder = 0;
  pugi::xml_document document;

  XmlNode data() const { return document.first_child().child("data"); }
};

// Only Open waits for an answer; the Try methods poll. After any error the session is unusable.
class Session {
 public:
  // Fetches the device's YANG models, unless a `sibling` session has them. `stop` must outlive the
  // session.
  static absl::StatusOr<std::unique_ptr<Session>> Open(const Target& target, const EventFd& stop,
                                                       const Session* sibling = nullptr);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  uint32_t id() const;
  // The socket becomes readable when TryReply or TryNotification may have something new.
  int socket() const { return ssh_->socket(); }
  // Whether the device has a standard capability, such as "candidate".
  bool Offers(std::string_view capability) const;
  // Nothing if the device does not have the module.
  std::optional<std::string> RevisionOf(const std::string& module) const;

  absl::Status Send(const Rpc& rpc);
  // The reply to the last request, if it has arrived. A reply that has begun to arrive is awaited
  // until the deadline.
  absl::StatusOr<std::optional<Reply>> TryReply(const Rpc& rpc, Time deadline);
  // The next notification, if one has arrived. An empty document stands for one that could not be
  // parsed.
  absl::StatusOr<std::optional<pugi::xml_document>> TryNotification();

 private:
  Session(std::unique_ptr<SshConnection> ssh, Duration timeout, const EventFd& stop);
  absl::Status Failure(const Watchdog& watchdog) const;

  const std::unique_ptr<SshConnection> ssh_;
  const Duration timeout_;
  const EventFd& stop_;
  std::shared_ptr<ly_ctx> models_;
  nc_session* session_ = nullptr;
  uint64_t message_id_ = 0;
};

}  // namespace lightpath::netconf
