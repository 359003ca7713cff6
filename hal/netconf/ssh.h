// The SSH connection under a NETCONF session.
#pragma once

#include <functional>
#include <memory>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "control/network/device_access.h"
#include "hal/netconf/waiting.h"

struct ssh_session_struct;

namespace lightpath::netconf {

struct Target {
  HostPort where;
  Login login;
  Duration timeout;
  std::function<bool()> may_write;  // Asked before each edit, if there is one.
};

// INVALID_ARGUMENT for what could never work, such as a file that cannot be read.
absl::Status CheckLogin(const Login& login);

class SshConnection {
 public:
  // No secret is sent before the host's key has been checked. PERMISSION_DENIED for a key that is
  // not the known one, UNAUTHENTICATED for a login that the device refuses, and ABORTED for a
  // password that got no verdict.
  static absl::StatusOr<std::unique_ptr<SshConnection>> Open(const Target& target,
                                                             const EventFd& stop);
  SshConnection(const SshConnection&) = delete;
  SshConnection& operator=(const SshConnection&) = delete;
  ~SshConnection();

  // Our own descriptor of the socket, which stays open whatever the libraries do with theirs.
  int socket() const { return socket_; }
  // Hands the libssh session over to the caller, who must free it.
  ssh_session_struct* Release();

 private:
  SshConnection();
  absl::Status Dial(const Target& target);

  ssh_session_struct* session_;
  int socket_ = -1;
};

}  // namespace lightpath::netconf
