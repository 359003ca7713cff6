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
  // One of a model that the device has.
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

// Only Open waits for the device. Any error means that the session is of no more use.
class Session {
 public:
  // It fetches the device's models, unless a `sibling` has them. `stop` must outlive it.
  static absl::StatusOr<std::unique_ptr<Session>> Open(const Target& target, const Bell& stop,
                                                       const Session* sibling = nullptr);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  uint32_t id() const;
  // It can be read when the methods that start with Try may have something new.
  int socket() const { return ssh_->socket(); }
  // Such as "candidate".
  bool Offers(std::string_view capability) const;
  // Nothing if the device does not have the module.
  std::optional<std::string> RevisionOf(const std::string& module) const;

  absl::Status Send(const Rpc& rpc);
  // To the last one sent. One that has begun to come is waited for until the deadline.
  absl::StatusOr<std::optional<Reply>> TryReply(const Rpc& rpc, Time deadline);
  // An empty document stands for one that could not be understood.
  absl::StatusOr<std::optional<pugi::xml_document>> TryNotification();

 private:
  Session(std::unique_ptr<SshConnection> ssh, Duration timeout, const Bell& stop);
  absl::Status Failure(const Watchdog& watchdog) const;

  const std::unique_ptr<SshConnection> ssh_;
  const Duration timeout_;
  const Bell& stop_;
  std::shared_ptr<ly_ctx> models_;
  nc_session* session_ = nullptr;
  uint64_t message_id_ = 0;
};

}  // namespace lightpath::netconf
